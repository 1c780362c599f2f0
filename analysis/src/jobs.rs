//! Jobs that do not depend on each other, and whose results are all kept.

use std::ops::Range;

use minham_shared::{Team, cut};
use minham_solver::{Block, Budget, RANGE_LIMIT, Solver};

use crate::Error;

/// The last level that [`map_level`] takes.
pub const LAST_LEVEL: u32 = RANGE_LIMIT.ilog2();

/// Results that may wait behind a slow one, for each thread.
const BACKLOG: usize = 1024;

/// The results of the jobs, in their order.
pub fn map<Job, Done: Send>(
    team: &mut Team,
    jobs: impl Iterator<Item = Job> + Send,
    work: impl Fn(&mut Solver, Job) -> Done + Sync,
) -> Result<Vec<Done>, Error> {
    let work = |solver: &mut _, _: &_, job| work(solver, job);
    let done = team.in_order(jobs, BACKLOG, work, |done| done.collect());
    done.map_err(|cause| Error::Threads(team.threads(), cause))
}

/// Solves level k in blocks, and gives what `work` makes of each, in rising order.
pub fn map_level<Done: Send>(
    team: &mut Team,
    k: u32,
    budget: &Budget,
    work: impl Fn(Range<u64>, &Block) -> Done + Sync,
) -> Result<Vec<Done>, Error> {
    let blocks = cut(1 << (k - 1)..1 << k, team.threads());
    map(team, blocks, |solver, range| {
        let block = solver.block(range.clone(), budget);
        work(range, &block.expect("the range fits, and nothing stops it"))
    })
}
