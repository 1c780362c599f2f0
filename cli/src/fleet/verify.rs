//! `minham verify`: checks a checkpoint after the fact.

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::bail;
use indicatif::{ProgressBar, ProgressFinish};
use minham_coordinator::{Audit, Finding, Sample};
use minham_solver::Solver;

use crate::logging::BARS;
use crate::numbers::{Db, Threads};

/// A second or two of breadth-first search.
const BFS_NUMBERS: usize = 32;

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
    ) -> io::Result<Vec<Finding>> {
        let bar =
            BARS.add(ProgressBar::new(items.len() as u64).with_finish(ProgressFinish::AndClear));
        let (next, first) = (AtomicUsize::new(0), Solver::new());
        let work = |mut solver: Solver| {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let taken = indices.map_while(|index| Some((index, items.get(index)?)));
            let checked = taken.map(|(index, item)| Some((index, check(item, &mut solver)?)));
            checked
                .inspect(|_| bar.inc(1))
                .flatten()
                .collect::<Vec<_>>()
        };
        let mut findings = thread::scope(|scope| {
            let start = |_| {
                let (solver, work) = (first.sibling(), &work);
                thread::Builder::new().spawn_scoped(scope, move || work(solver))
            };
            let threads: Vec<_> = (0..self.threads.count().min(items.len()))
                .map(start)
                .collect::<io::Result<_>>()?;
            let found = threads
                .into_iter()
                .flat_map(|thread| thread.join().expect("a solver thread panicked"));
            io::Result::Ok(found.collect::<Vec<_>>())
        })?;
        findings.sort_by_key(|&(index, _)| index);
        Ok(findings.into_iter().map(|(_, finding)| finding).collect())
    }
}
