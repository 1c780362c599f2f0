//! Spreads jobs over threads that each own a solver, and yields the results in order.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::thread;

use anyhow::Context;
use minham_shared::Caller;
use minham_solver::Solver;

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

/// What a job may use: its thread's solver, and a flag that rises when no more results are wanted.
pub struct Hand {
    pub solver: Solver,
    pub stop: Arc<AtomicBool>,
}

/// Runs `work` on every job and gives `consume` the results in the jobs' order.
///
/// A free thread takes the next job at once, unless `backlog` results for each thread already wait.
pub fn in_order<Job, Done: Send, Output>(
    jobs: impl Iterator<Item = Job> + Send,
    threads: usize,
    backlog: usize,
    work: impl Fn(&mut Hand, Job) -> Done + Sync,
    consume: impl FnOnce(&mut (dyn Iterator<Item = Done> + Send)) -> anyhow::Result<Output>,
) -> anyhow::Result<Output> {
    let threads = threads.min(jobs.size_hint().1.unwrap_or(usize::MAX));
    let jobs = Mutex::new(jobs.fuse());
    let stop = Arc::new(AtomicBool::new(false));
    let first = Solver::new();
    let (promises, promised) = mpsc::sync_channel::<Receiver<Done>>(threads * backlog);
    thread::scope(|scope| {
        let (jobs, work, first) = (&jobs, &work, &first);
        let started = (0..threads).try_for_each(|_| {
            let (promises, stop) = (promises.clone(), stop.clone());
            // The promise is queued under the lock, which is what keeps the order.
            let take = move || {
                let mut jobs = jobs.lock().ok()?;
                let job = jobs.next()?;
                let (result, promise) = mpsc::sync_channel(1);
                promises.send(promise).ok().map(|()| (job, result))
            };
            let serve = move || {
                let solver = first.sibling();
                let mut hand = Hand { solver, stop };
                while let Some((job, result)) = take() {
                    // Sending fails only once the consumer has left, and then `take` fails too.
                    let _ = result.send(work(&mut hand, job));
                }
            };
            thread::Builder::new().spawn_scoped(scope, serve).map(drop)
        });
        drop(promises);
        let mut results = promised
            .into_iter()
            .map(|promise| promise.recv().expect("a solver thread panicked"));
        let output = started
            .with_context(|| format!("cannot start {threads} threads; lower --threads"))
            .and_then(|()| consume(&mut results));
        stop.store(true, Ordering::Relaxed);
        output
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_jobs() {
        let square = |_: &mut Hand, job: u64| job * job;
        let all = in_order(0..500, 5, 2, square, |all| Ok(all.collect::<Vec<_>>()));
        assert!(all.unwrap().into_iter().eq((0..500).map(|job| job * job)));
    }

    #[test]
    fn a_consumer_that_leaves_ends_endless_work() {
        let third = in_order(0u64.., 3, 1, |_, job| job, |all| Ok(all.nth(2)));
        assert_eq!(third.unwrap(), Some(2));
    }
}
