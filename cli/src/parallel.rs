//! The `--threads` option, and the work that it spreads.

use std::num::NonZeroUsize;
use std::thread;

use anyhow::Context;
use minham_shared::{Caller, Team};
use minham_solver::{Base, Budget, Solver};

/// The `--threads` option.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Threads {
    /// How many threads to use [default: all available cores]
    #[arg(long, env = "MINHAM_THREADS", value_name = "T", value_parser = clap::value_parser!(u16).range(1..=i64::from(Caller::MAX_THREADS)))]
    threads: Option<u16>,
}

impl Threads {
    pub fn count(self) -> usize {
        let cores = || thread::available_parallelism().map_or(1, NonZeroUsize::get);
        self.threads.map_or_else(cores, usize::from)
    }
}

/// [`Team::in_order`] with new solvers in this base.
pub fn in_order<Job, Done: Send, Output>(
    base: Base,
    jobs: impl Iterator<Item = Job> + Send,
    threads: usize,
    backlog: usize,
    work: impl Fn(&mut Solver, &Budget, Job) -> Done + Sync,
    consume: impl FnOnce(&mut (dyn Iterator<Item = Done> + Send)) -> anyhow::Result<Output>,
) -> anyhow::Result<Output> {
    Team::new(Solver::in_base(base), threads)
        .in_order(jobs, backlog, work, consume)
        .with_context(|| format!("cannot start {threads} threads; lower --threads"))?
}
