//! `minham estimate`: what a run would cost, from a sample of each level that it lacks.

mod sample;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use minham_coordinator::{Backlog, Policy};
use minham_shared::Kind;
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
  minham estimate --up-to 2^45 --primes --db primes.db
  minham estimate --from 2^37 --up-to 2^38 --double-check 1 --db results/record.db")]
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
    /// Odd numbers, in a run of primes too. One that is to be computed twice counts twice.
    missing: u64,
    /// The part of those that needs another machine.
    elsewhere: u64,
    nanoseconds_each: f64,
    core_hours: f64,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let mut policy = self.goal.policy()?;
        policy.double_check = self.goal.double_check.unwrap_or(0.0);
        let backlog = Backlog::of(self.db.as_deref(), policy.clone())?;
        let estimate = self.measure(&policy, &backlog);
        let mut out = io::stdout().lock();
        match self.format {
            Format::Text => write_text(&mut out, &estimate, &policy)?,
            Format::Json => writeln!(out, "{}", serde_json::to_string_pretty(&estimate)?)?,
        }
        Ok(ExitCode::SUCCESS)
    }

    fn measure(&self, policy: &Policy, backlog: &[Backlog]) -> Estimate {
        let bar = logging::progress("sampling", backlog.len() as u64);
        let mut sampler = Sampler::new(policy.kind, self.sample_time);
        let cost = |backlog: &Backlog| {
            let seconds_each = sampler.cost(backlog.level);
            LevelCost {
                k: backlog.level.k(),
                missing: backlog.count,
                elsewhere: backlog.elsewhere,
                nanoseconds_each: seconds_each * 1e9,
                core_hours: seconds_each * backlog.count as f64 / HOUR,
            }
        };
        let levels: Vec<_> = bar.wrap_iter(backlog.iter()).map(cost).collect();
        Estimate {
            kind: policy.kind,
            last_level: policy.last_level.k(),
            core_hours: levels.iter().fold(0.0, |sum, level| sum + level.core_hours),
            levels,
        }
    }
}

fn write_text(out: &mut impl Write, estimate: &Estimate, policy: &Policy) -> io::Result<()> {
    let (total, last) = (estimate.core_hours, estimate.last_level);
    let from = match policy.first_level.k() - 1 {
        0 => String::new(),
        first => format!("from 2^{first} "),
    };
    if estimate.levels.is_empty() {
        return writeln!(out, "nothing is missing {from}up to 2^{last}");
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
    let checks = match policy.independent || policy.double_check > 0.0 {
        true => "that includes the checks",
        false => "computing each chunk twice doubles it",
    };
    writeln!(
        out,
        "about {} core-hours {from}to 2^{last}, or {} on one core like this one; {checks}",
        rounded(total),
        time(total * HOUR)
    )?;
    let seconds = |level: &LevelCost| level.elsewhere as f64 * level.nanoseconds_each / 1e9;
    let elsewhere: f64 = estimate.levels.iter().map(seconds).sum();
    if elsewhere > 0.0 {
        writeln!(
            out,
            "another machine must do {} of those core-hours",
            rounded(elsewhere / HOUR)
        )?;
    }
    Ok(())
}

/// To two significant digits, which is as many as a sample gives.
fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.1e}").parse().unwrap_or(value);
    value.to_string()
}
