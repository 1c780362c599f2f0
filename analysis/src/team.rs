//! Threads that each keep a solver, and share out jobs that do not depend on each other.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use minham_solver::{Block, Budget, RANGE_LIMIT, Solver};

use crate::Error;

/// Below this span a block's fixed cost outweighs what another thread would gain.
const MIN_SPAN: u64 = 1 << 14;

const _: () = assert!(MIN_SPAN <= Block::MAX_SPAN);

/// The last level that [`Team::map_level`] takes.
pub const LAST_LEVEL: u32 = RANGE_LIMIT.ilog2();

// A level's jobs are counted in a `usize`, and there are most when its blocks are widest.
const _: () = assert!(RANGE_LIMIT / Block::MAX_SPAN <= usize::MAX as u64);

pub struct Team {
    solvers: Vec<Solver>,
}

impl Team {
    pub fn new(threads: usize) -> Self {
        let first = Solver::new();
        let mut solvers: Vec<_> = (1..threads).map(|_| first.sibling()).collect();
        solvers.push(first);
        Self { solvers }
    }

    /// The results of the jobs 0 to `jobs` - 1, in that order.
    pub fn map<Done: Send>(
        &mut self,
        jobs: usize,
        work: impl Fn(&mut Solver, usize) -> Done + Sync,
    ) -> Result<Vec<Done>, Error> {
        let (threads, next) = (self.solvers.len(), AtomicUsize::new(0));
        let serve = |solver: &mut Solver| -> Vec<(usize, Done)> {
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let taken = taken.take_while(|&job| job < jobs);
            taken.map(|job| (job, work(solver, job))).collect()
        };
        let mut done = thread::scope(|scope| {
            let start = |solver| thread::Builder::new().spawn_scoped(scope, || serve(solver));
            let started: Result<Vec<_>, _> =
                self.solvers.iter_mut().take(jobs).map(start).collect();
            let started = started.map_err(|cause| {
                next.store(jobs, Ordering::Relaxed);
                Error::Threads(threads, cause)
            })?;
            let results = started.into_iter().map(|thread| thread.join());
            Ok(results
                .flat_map(|done| done.expect("a thread panicked"))
                .collect::<Vec<_>>())
        })?;
        done.sort_unstable_by_key(|&(job, _)| job);
        Ok(done.into_iter().map(|(_, done)| done).collect())
    }

    /// Solves level k in blocks, and gives what `work` makes of each, in rising order.
    pub fn map_level<Done: Send>(
        &mut self,
        k: u32,
        budget: &Budget,
        work: impl Fn(Range<u64>, &Block) -> Done + Sync,
    ) -> Result<Vec<Done>, Error> {
        let (start, end) = (1u64 << (k - 1), 1u64 << k);
        let even_share = start / self.solvers.len() as u64;
        let span = even_share.clamp(MIN_SPAN, Block::MAX_SPAN);
        self.map(start.div_ceil(span) as usize, |solver, job| {
            let from = start + job as u64 * span;
            let range = from..end.min(from + span);
            let block = solver.block(range.clone(), budget);
            work(range, &block.expect("the range fits, and nothing stops it"))
        })
    }
}
