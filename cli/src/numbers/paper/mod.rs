//! `minham paper`: computes each checkable statement of the paper.

mod averages;
mod finding;
mod primes;
mod printed;
mod theorems;
mod values;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::bail;

use self::finding::{Finding, Verdict};
pub use self::printed::LAST_LEVEL;
use super::levels::{self, Row};
use super::limit;
use super::output::{self, Format};
use crate::parallel::Threads;

/// Levels computed on the spot: past the paper's, and within a second or two.
const COMPUTED_LEVELS: u32 = 22;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham paper
  minham paper --db minham.db --format json")]
pub struct Args {
    /// Also use every finished level of this checkpoint [default: compute levels 1 to 22]
    #[arg(long, value_name = "FILE")]
    db: Option<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    threads: Threads,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let rows = self.rows()?;
        let mut findings = values::check()?;
        findings.extend(theorems::check());
        findings.extend(primes::check(&rows));
        findings.extend(averages::check(&rows, &limit::quick_bound()?));
        let mut out = io::stdout().lock();
        match self.format {
            Format::Text => write_text(&mut out, &findings)?,
            Format::Json => output::write_json(&mut out, &findings)?,
        }
        Ok(ExitCode::SUCCESS)
    }

    /// The longer of the stored and the computed levels, which must agree where they overlap.
    fn rows(&self) -> anyhow::Result<Vec<Row>> {
        let stored = self
            .db
            .as_deref()
            .map(levels::read)
            .transpose()?
            .unwrap_or_default();
        let computed = levels::compute(COMPUTED_LEVELS, self.threads.count())?;
        if let Some((row, _)) = stored
            .iter()
            .zip(&computed)
            .find(|(a, b)| a.digest != b.digest)
        {
            bail!(
                "level {} of the checkpoint differs from a fresh computation; run `minham verify`",
                row.k
            );
        }
        Ok(std::cmp::max_by_key(stored, computed, Vec::len))
    }
}

fn write_text(out: &mut impl Write, findings: &[Finding]) -> io::Result<()> {
    for Finding {
        verdict,
        statement,
        evidence,
    } in findings
    {
        writeln!(out, "{verdict:8} {statement}\n{:10} {evidence}", "")?;
    }
    let total = |verdict| {
        let count = findings
            .iter()
            .filter(|finding| finding.verdict == verdict)
            .count();
        format!("{count} {verdict}")
    };
    writeln!(
        out,
        "\n{}",
        finding::list([Verdict::Held, Verdict::Refuted, Verdict::Open].map(total))
    )
}

fn is_prime(n: u64) -> bool {
    n.try_into()
        .is_ok_and(|positive| minham_solver::factorize(positive) == [(n, 1)])
}
