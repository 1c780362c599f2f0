//! Spreads jobs over threads that each have a solver, and cuts ranges into such jobs.
//!
//! No thread outlives a call, so a forked process never waits for a pool that it lacks.

use std::io;
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::thread;

use minham_solver::{Block, Budget, Solver};

/// Below this span a block's fixed cost outweighs what another thread would gain.
const MIN_SPAN: u64 = 1 << 14;

const _: () = assert!(MIN_SPAN <= Block::MAX_SPAN);

/// A solver for each of some threads. They share their caches, and last from one call to the next.
pub struct Team {
    first: Solver,
    /// Made when there are jobs for them.
    siblings: Vec<Solver>,
    threads: usize,
}

impl Team {
    /// That solver and its siblings, on `threads` threads but at least one.
    pub fn new(first: Solver, threads: usize) -> Self {
        Self {
            first,
            siblings: Vec::new(),
            threads: threads.max(1),
        }
    }

    /// The most threads that it uses.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The solver that it was given.
    pub fn into_solver(self) -> Solver {
        self.first
    }

    /// Runs `work` on every job, and gives `consume` the results in the jobs' order.
    ///
    /// A free thread takes the next job at once, unless `backlog` results for each thread already
    /// wait. The budget that `work` gets ends once `consume` has returned.
    ///
    /// # Errors
    /// Fails if the system will not start the threads.
    pub fn in_order<Job, Done: Send, Output>(
        &mut self,
        jobs: impl Iterator<Item = Job> + Send,
        backlog: usize,
        work: impl Fn(&mut Solver, &Budget, Job) -> Done + Sync,
        consume: impl FnOnce(&mut (dyn Iterator<Item = Done> + Send)) -> Output,
    ) -> io::Result<Output> {
        let threads = self.threads.min(jobs.size_hint().1.unwrap_or(usize::MAX));
        while self.siblings.len() + 1 < threads {
            self.siblings.push(self.first.sibling());
        }
        let solvers = [&mut self.first].into_iter().chain(&mut self.siblings);
        let jobs = Mutex::new(jobs.fuse());
        let unwanted = Arc::new(AtomicBool::new(false));
        let while_wanted = Budget::unlimited().until(unwanted.clone());
        let (promises, promised) = mpsc::sync_channel::<Receiver<Done>>(threads * backlog);
        thread::scope(|scope| {
            let (jobs, work, while_wanted) = (&jobs, &work, &while_wanted);
            let started = solvers.take(threads).try_for_each(|solver| {
                let promises = promises.clone();
                // The promise is queued under the lock, which is what keeps the order.
                let take = move || {
                    let mut jobs = jobs.lock().ok()?;
                    let job = jobs.next()?;
                    let (result, promise) = mpsc::sync_channel(1);
                    promises.send(promise).ok().map(|()| (job, result))
                };
                let serve = move || {
                    while let Some((job, result)) = take() {
                        // Sending fails only once the consumer has left, and then `take` fails too.
                        let _ = result.send(work(solver, while_wanted, job));
                    }
                };
                thread::Builder::new().spawn_scoped(scope, serve).map(drop)
            });
            drop(promises);
            let mut results = promised
                .into_iter()
                .map(|promise| promise.recv().expect("a solver thread panicked"));
            let output = started.map(|()| consume(&mut results));
            unwanted.store(true, Ordering::Relaxed);
            output
        })
    }
}

/// Cuts a range into consecutive pieces that each fit a block.
/// They shrink towards the end, so that the threads finish together.
pub fn cut(range: Range<u64>, threads: usize) -> impl Iterator<Item = Range<u64>> + Send {
    cut_into(range, MIN_SPAN..=Block::MAX_SPAN, threads)
}

/// As [`cut`], for pieces of other spans. Only the last may be narrower.
pub fn cut_into(
    range: Range<u64>,
    spans: RangeInclusive<u64>,
    threads: usize,
) -> impl Iterator<Item = Range<u64>> + Send {
    let Range { mut start, end } = range;
    let (narrowest, widest) = spans.into_inner();
    let pieces = std::iter::from_fn(move || {
        let left = end.checked_sub(start).filter(|&left| left > 0)?;
        let span = match threads as u64 {
            1 => widest,
            threads => (left / (2 * threads)).clamp(narrowest, widest),
        };
        let piece = start..start + span.min(left);
        start = piece.end;
        Some(piece)
    });
    // The bound keeps a short range from starting threads that would have no work.
    pieces.take(end.saturating_sub(start).div_ceil(narrowest) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_jobs() {
        let mut team = Team::new(Solver::small(), 5);
        for count in [0u64, 2, 500] {
            let square = |_: &mut _, _: &_, job| job * job;
            let squares = (0..count).map(|job| job * job);
            let same = team.in_order(0..count, 2, square, |all| all.eq(squares));
            assert!(same.unwrap());
        }
    }

    #[test]
    fn a_consumer_that_leaves_ends_endless_work() {
        let mut team = Team::new(Solver::small(), 3);
        let third = team.in_order(0u64.., 1, |_, _, job| job, |all| all.nth(2));
        assert_eq!(third.unwrap(), Some(2));
    }

    #[test]
    fn pieces_fit_a_block_and_tile_their_range() {
        let spans = [
            0,
            1,
            MIN_SPAN,
            MIN_SPAN + 1,
            5 * MIN_SPAN - 1,
            (1 << 25) + 3,
        ];
        for (span, threads) in spans
            .into_iter()
            .flat_map(|span| [1, 2, 4096].map(|t| (span, t)))
        {
            let end = cut(7..7 + span, threads).fold(7, |start, piece| {
                assert_eq!(piece.start, start);
                assert!((1..=Block::MAX_SPAN).contains(&(piece.end - start)));
                piece.end
            });
            assert_eq!(end, 7 + span);
        }
    }
}
