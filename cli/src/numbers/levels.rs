//! Finished levels as reports, figures and the paper's check see them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use minham_shared::{Averages, FinishedLevel, Level, Tally};
use minham_solver::Budget;
use num_rational::BigRational;

use super::blocks;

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

/// One level. The maps go by weight, and what is said of primes includes the prime 2.
pub struct Row {
    pub k: u32,
    pub c_av: BigRational,
    pub co_av: BigRational,
    pub m_av: BigRational,
    /// Of the odd n.
    pub counts: BTreeMap<u32, u64>,
    pub sturdy_count: u64,
    pub primes: BTreeMap<u32, u64>,
    pub least_primes: BTreeMap<u32, u64>,
    pub sturdy_primes: Vec<u64>,
    pub digest: u64,
    /// How many odd n two computations agree on.
    pub confirmed: u64,
}

impl Row {
    fn new(finished: &FinishedLevel, averages: Averages) -> Self {
        let tally = &finished.tally;
        let with_primes = || tally.by_weight().filter(|(_, class)| class.primes > 0);
        let mut row = Self {
            k: finished.level.k(),
            c_av: averages.c_av,
            co_av: averages.co_av,
            m_av: averages.m_av,
            counts: tally
                .by_weight()
                .map(|(weight, class)| (weight, class.count))
                .collect(),
            sturdy_count: tally.sturdy,
            primes: with_primes()
                .map(|(weight, class)| (weight, class.primes))
                .collect(),
            least_primes: with_primes()
                .filter_map(|(weight, class)| Some((weight, class.least_prime?)))
                .collect(),
            sturdy_primes: tally.sturdy_primes.clone(),
            digest: tally.digest,
            confirmed: finished.confirmed,
        };
        // Tallies cover only odd numbers.
        if row.k == 2 {
            row.primes.insert(1, 1);
            row.least_primes.insert(1, 2);
            row.sturdy_primes.insert(0, 2);
        }
        row
    }

    pub fn odd_count(&self) -> u64 {
        self.counts.values().sum()
    }

    pub fn prime_count(&self) -> u64 {
        self.primes.values().sum()
    }
}

/// The rows of levels 1, 2, 3 and so on, up to the first that is missing.
pub fn rows(levels: &[FinishedLevel]) -> Vec<Row> {
    minham_shared::averages(levels)
        .map(|(finished, averages)| Row::new(finished, averages))
        .collect()
}

/// The sound levels of a checkpoint, and an error that names its damage if it has any.
pub fn salvage(path: &Path) -> anyhow::Result<(Vec<Row>, anyhow::Result<()>)> {
    let stored = minham_coordinator::read_levels(path)?;
    let soundness = match stored.damaged.as_slice() {
        [] => Ok(()),
        [first, others @ ..] => Err(anyhow!(
            "{} is damaged: {first}{}; run `minham verify --repair`, then resume the run",
            path.display(),
            if others.is_empty() { "" } else { ", and more" }
        )),
    };
    Ok((rows(&stored.finished), soundness))
}

/// The finished levels of a checkpoint that has no damage.
pub fn read(path: &Path) -> anyhow::Result<Vec<Row>> {
    let (rows, soundness) = salvage(path)?;
    soundness.map(|()| rows)
}

/// Computes levels 1 to `last` without a checkpoint.
pub fn compute(last: u32, threads: usize) -> anyhow::Result<Vec<Row>> {
    let empty = |level| FinishedLevel {
        level,
        tally: Tally::default(),
        confirmed: 0,
    };
    let mut levels: Vec<_> = Level::new(last)?.and_below().map(empty).collect();
    blocks::for_each(1..1 << last, threads, &Budget::unlimited(), |_, block| {
        block.entries().try_for_each(|entry| {
            levels[entry.n.ilog2() as usize]
                .tally
                .add(entry.n, entry.weight?, entry.prime);
            Ok(())
        })
    })?;
    Ok(rows(&levels))
}
