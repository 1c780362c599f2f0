//! `minham estimate`: what a run would cost, from a sample of each level that it lacks.

mod sample;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::ensure;
use minham_coordinator::read_overview;
use minham_shared::{Kind, Level, LevelStatus};
use serde::Serialize;

use super::goal::Goal;
use super::progress::time;
use crate::logging;
use crate::numbers::Format;
use crate::time::parse_limit;
use sample::Sampler;

const HOUR: f64 = 3600.0;

/// The table leaves out the first levels, which together cost less than this share.
const NEGLIGIBLE: f64 = 0.001;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham estimate --up-to 2^40
  minham estimate --up-to 2^45 --primes --db primes.db")]
pub struct Args {
    #[command(flatten)]
    goal: Goal,
    /// Leave out what this checkpoint holds
    #[arg(long, value_name = "FILE")]
    db: Option<PathBuf>,
    /// How long to sample each level
    #[arg(long, value_name = "TIME", value_parser = parse_limit, default_value = "2s")]
    sample_time: Duration,
    /// How to print the estimate
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// The field names are those of `--format json`.
#[derive(Serialize)]
struct Estimate {
    kind: Kind,
    last_level: u32,
    core_hours: f64,
    levels: Vec<LevelCost>,
}

#[derive(Serialize)]
struct LevelCost {
    k: u32,
    /// Odd numbers, in a run of primes too.
    missing: u64,
    nanoseconds_each: f64,
    core_hours: f64,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let held = match &self.db {
            Some(path) => self.held_by(path)?,
            None => Vec::new(),
        };
        let missing = |level: Level| {
            let done = held.get(level.index()).map_or(0, |held| held.done);
            Some((level, level.span().count().saturating_sub(done))).filter(|&(_, count)| count > 0)
        };
        let estimate = self.measure(
            &self
                .goal
                .up_to
                .and_below()
                .filter_map(missing)
                .collect::<Vec<_>>(),
        );
        let mut out = io::stdout().lock();
        match self.format {
            Format::Text => write_text(&mut out, &estimate)?,
            Format::Json => writeln!(out, "{}", serde_json::to_string_pretty(&estimate)?)?,
        }
        Ok(ExitCode::SUCCESS)
    }

    fn held_by(&self, path: &Path) -> anyhow::Result<Vec<LevelStatus>> {
        let overview = read_overview(path)?;
        ensure!(
            overview.kind == self.goal.kind(),
            "{} is a run over {}; {} --primes",
            path.display(),
            overview.kind,
            if overview.kind == Kind::Primes {
                "give"
            } else {
                "leave out"
            }
        );
        Ok(overview.status.levels)
    }

    fn measure(&self, missing: &[(Level, u64)]) -> Estimate {
        let bar = logging::progress("sampling", missing.len() as u64);
        let mut sampler = Sampler::new(self.goal.kind(), self.sample_time);
        let cost = |&(level, missing): &(Level, u64)| {
            let seconds_each = sampler.cost(level);
            LevelCost {
                k: level.k(),
                missing,
                nanoseconds_each: seconds_each * 1e9,
                core_hours: seconds_each * missing as f64 / HOUR,
            }
        };
        let levels: Vec<_> = bar.wrap_iter(missing.iter()).map(cost).collect();
        Estimate {
            kind: self.goal.kind(),
            last_level: self.goal.up_to.k(),
            core_hours: levels.iter().fold(0.0, |sum, level| sum + level.core_hours),
            levels,
        }
    }
}

fn write_text(out: &mut impl Write, estimate: &Estimate) -> io::Result<()> {
    let (total, last) = (estimate.core_hours, estimate.last_level);
    if estimate.levels.is_empty() {
        return writeln!(out, "nothing is missing up to 2^{last}");
    }
    writeln!(out, " k    missing odd n  ns each  core-hours")?;
    let mut so_far = 0.0;
    for level in &estimate.levels {
        so_far += level.core_hours;
        if so_far >= NEGLIGIBLE * total {
            let (each, hours) = (rounded(level.nanoseconds_each), rounded(level.core_hours));
            writeln!(
                out,
                "{:>2}  {:>15}  {each:>7}  {hours:>10}",
                level.k, level.missing
            )?;
        }
    }
    writeln!(
        out,
        "about {} core-hours to 2^{last}, or {} on one core like this one; computing each chunk twice doubles it",
        rounded(total),
        time(total * HOUR)
    )
}

/// To two significant digits, which is as many as a sample gives.
fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.1e}").parse().unwrap_or(value);
    value.to_string()
}
