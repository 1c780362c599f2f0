//! `minham paper`: computes each checkable statement of the paper.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::anyhow;
use minham_analysis::Error;
use minham_analysis::paper::{self, COMPUTED_LEVELS, Finding, Verdict};

use super::levels;
use super::limit::LimitFile;
use super::output::{self, Format};
use crate::parallel::Threads;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham paper
  minham paper --db minham.db --format json")]
pub struct Args {
    /// Also use every finished level of this checkpoint; with level 30, fit the share of weight 2 [default: compute levels 1 to 22]
    #[arg(long, value_name = "FILE")]
    db: Option<PathBuf>,
    #[command(flatten)]
    limit: LimitFile,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    threads: Threads,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let stored = self.db.as_deref().map(levels::read_results).transpose()?;
        if stored
            .as_ref()
            .is_some_and(|stored| !stored.kind.has_all_numbers())
        {
            output::note(format_args!(
                "note: the checkpoint holds the primes only. The statements on averages need \
                 all n, so they use levels 1 to {COMPUTED_LEVELS}"
            ));
        }
        let known = stored.map(|stored| stored.levels).unwrap_or_default();
        let limit = self.limit.read()?;
        let findings = paper::check(&known, &limit.bound, limit.effort, self.threads.count())
            .map_err(|error| match error {
                Error::LevelDiffers(k) => anyhow!(
                    "level {k} of the checkpoint differs from a fresh computation; run `minham verify`"
                ),
                other => other.into(),
            })?;
        let mut out = io::stdout().lock();
        match self.format {
            Format::Text => write_text(&mut out, &findings)?,
            Format::Json => output::write_json(&mut out, &findings)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn write_text(out: &mut impl Write, findings: &[Finding]) -> io::Result<()> {
    for Finding {
        verdict,
        statement,
        evidence,
        ..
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
        [Verdict::Held, Verdict::Refuted, Verdict::Open]
            .map(total)
            .join(", ")
    )
}
