//! `minham merge`: combines checkpoints into a new one.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::ensure;
use minham_checkpoint::merge;

use super::status::write_levels;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
The exit status is 1 if the inputs differ. OUT is then written all the same, and a run on it settles the dispute.

Examples:
  minham merge all.db part-1.db part-2.db part-3.db
  minham merge confirmed.db results/record.db mine.db")]
pub struct Args {
    /// The checkpoint to make; it must not exist
    out: PathBuf,
    /// The checkpoints to combine, all of one kind of run; none is changed
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let merged = merge(&self.out, &self.inputs)?;
        let (overview, name) = (&merged.overview, self.out.display());
        let write = || {
            let mut out = io::stdout().lock();
            writeln!(out, "results in {name}: {}", merged.results)?;
            if merged.left_out > 0 {
                writeln!(
                    out,
                    "results left out, as withdrawn or quarantined: {}",
                    merged.left_out
                )?;
            }
            if overview.independent_required {
                writeln!(
                    out,
                    "an input had --independent, so only what two machines agree on is done"
                )?;
            }
            write_levels(&mut out, overview)?;
            (merged.differences.iter()).try_for_each(|span| {
                writeln!(out, "level {}: the results for {span} differ", span.level())
            })
        };
        // A reader that leaves early must not turn a difference into a success.
        let printed = write();
        ensure!(
            merged.differences.is_empty(),
            "ranges on which the results differ: {}, the first of them {}; they are in dispute in {name}, \
             and a run on it by one more machine settles them",
            merged.differences.len(),
            merged.differences[0]
        );
        printed?;
        Ok(ExitCode::SUCCESS)
    }
}
