//! `minham verify`: checks a checkpoint after the fact.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::bail;
use minham_coordinator::{Audit, Finding, Sample};
use minham_solver::Solver;

use crate::logging;
use crate::numbers::Db;
use crate::parallel::{self, Threads};

/// A second or two of breadth-first search.
const BFS_NUMBERS: usize = 32;

/// Finished checks that may wait behind a slow one, for each thread.
const BACKLOG: usize = 64;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
The exit status is 0 if nothing is wrong, or if --repair has put all that was wrong in the queue.

Examples:
  minham verify --db record.db
  minham verify --db record.db --all --repair")]
pub struct Args {
    #[command(flatten)]
    db: Db,
    /// Compute every chunk again
    #[arg(long, conflicts_with = "sample")]
    all: bool,
    /// How many chunks to compute again
    #[arg(long, value_name = "N", default_value_t = 32)]
    sample: usize,
    /// Picks the sample
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Put what is damaged or wrong back in the queue; stop the coordinator first
    #[arg(long)]
    repair: bool,
    #[command(flatten)]
    threads: Threads,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let audit = Audit::open(&self.db.db, self.repair)?;
        let numbers = audit.small_numbers(BFS_NUMBERS, self.seed);
        let spans = audit.chunks(
            if self.all {
                Sample::All
            } else {
                Sample::Chunks(self.sample)
            },
            self.seed,
        );
        let mut findings =
            self.examine(&numbers, |&n, solver| Audit::compare_with_bfs(n, solver))?;
        findings.extend(self.examine(&spans, |&span, solver| audit.recompute(span, solver))?);

        let mut lines: Vec<_> = audit.damage().iter().map(ToString::to_string).collect();
        lines.extend(findings.iter().map(ToString::to_string));
        let faults = lines.len();
        lines.push(format!(
            "checked every row, computed {} of {} chunks again, and compared {} numbers with breadth-first search",
            spans.len(),
            audit.chunks(Sample::All, 0).len(),
            numbers.len()
        ));
        // A reader that leaves early must not turn a failed check into a success.
        let printed = writeln!(io::stdout(), "{}", lines.join("\n"));
        if faults == 0 {
            printed?;
            writeln!(io::stdout(), "nothing is wrong")?;
        } else if !findings.iter().all(Finding::is_repairable) {
            bail!(
                "this program's own solver fails here, so nothing was changed; try another machine or release"
            );
        } else if self.repair {
            audit.repair(&findings)?;
            writeln!(
                io::stdout(),
                "faults put back in the queue: {faults}; resume the run to compute them again"
            )?;
        } else {
            bail!("faults found: {faults}; --repair puts their ranges back in the queue");
        }
        Ok(ExitCode::SUCCESS)
    }

    /// Checks each item on the next free thread, and gives the findings in the items' order.
    fn examine<T: Sync>(
        &self,
        items: &[T],
        check: impl Fn(&T, &mut Solver) -> Option<Finding> + Sync,
    ) -> anyhow::Result<Vec<Finding>> {
        let bar = logging::progress("checking", items.len() as u64);
        parallel::in_order(
            items.iter(),
            self.threads.count(),
            BACKLOG,
            |hand, item| check(item, &mut hand.solver),
            |checked| Ok(checked.inspect(|_| bar.inc(1)).flatten().collect()),
        )
    }
}
