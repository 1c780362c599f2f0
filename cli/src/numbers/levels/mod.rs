//! Reads the finished levels of a checkpoint, or of a report in CSV.

mod csv;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{anyhow, ensure};
use minham_analysis::Row;
use minham_checkpoint::Results;
use minham_shared::{Kind, LevelResult};

use crate::text;

/// How every checkpoint starts.
const SQLITE_MAGIC: &[u8; 15] = b"SQLite format 3";

/// The `--db` option.
#[derive(Debug, clap::Args)]
pub struct Db {
    /// The checkpoint file
    #[arg(
        long,
        env = "MINHAM_DB",
        value_name = "FILE",
        default_value = "minham.db"
    )]
    pub db: PathBuf,
}

/// The levels of one run, rising.
pub struct Levels {
    pub kind: Kind,
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Checkpoint,
    /// It has counts, but not the lists of primes.
    Report,
}

impl Levels {
    pub fn new(kind: Kind, results: &[LevelResult]) -> Self {
        Self {
            kind,
            rows: minham_analysis::rows(results),
        }
    }

    /// The same with the levels above one that is missing, which lack some averages.
    pub fn with_gaps(kind: Kind, results: &[LevelResult]) -> Self {
        Self {
            kind,
            rows: minham_analysis::all_rows(results),
        }
    }

    /// Refuses a run of primes. `what` names the thing that it cannot give.
    pub fn need_all_numbers(&self, path: &Path, what: &str) -> anyhow::Result<()> {
        ensure!(
            self.kind.has_all_numbers(),
            "{} holds the primes only, and {what} needs all n: use a run without --primes",
            path.display()
        );
        Ok(())
    }
}

/// The digest's name as a CSV column.
pub fn digest_name(kind: Kind) -> &'static str {
    match kind {
        Kind::All => "digest",
        Kind::Primes => "prime_digest",
    }
}

/// The sound levels of a checkpoint, and an error that names its damage if it has any.
pub fn salvage(path: &Path) -> anyhow::Result<(Results, anyhow::Result<()>)> {
    let stored = minham_checkpoint::read_results(path)?;
    let soundness = match stored.damaged.as_slice() {
        [] => Ok(()),
        [first, others @ ..] => Err(anyhow!(
            "{} is damaged: {first}{}; run `minham verify --repair`, then resume the run",
            path.display(),
            if others.is_empty() { "" } else { ", and more" }
        )),
    };
    Ok((stored, soundness))
}

/// What a checkpoint holds, if it has no damage.
pub fn read_results(path: &Path) -> anyhow::Result<Results> {
    let (stored, soundness) = salvage(path)?;
    soundness.map(|()| stored)
}

/// The finished levels of a checkpoint that has no damage.
pub fn read(path: &Path) -> anyhow::Result<Levels> {
    read_results(path).map(|stored| Levels::new(stored.kind, &stored.levels))
}

/// The levels of a report in CSV.
pub fn read_report(path: &Path) -> anyhow::Result<Levels> {
    text::read(path, csv::parse)
}

/// Every finished level of a checkpoint or a report, which it tells apart by their content.
pub fn read_either(path: &Path) -> anyhow::Result<(Levels, Source)> {
    let mut start = [0; SQLITE_MAGIC.len()];
    // A look into a pipe would take its first bytes away.
    let is_checkpoint = path.is_file()
        && File::open(path)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok()
        && start == *SQLITE_MAGIC;
    match is_checkpoint {
        true => {
            let stored = read_results(path)?;
            Ok((
                Levels::with_gaps(stored.kind, &stored.levels),
                Source::Checkpoint,
            ))
        }
        false => Ok((read_report(path)?, Source::Report)),
    }
}
