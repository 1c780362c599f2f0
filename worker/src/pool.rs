//! The solver threads and their queue.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;

use minham_shared::{Held, Kind, Solved, Task};
use minham_solver::Solver;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use crate::{WorkError, self_test};

#[derive(Clone)]
struct Job {
    task: Task,
    kind: Kind,
    stop: Arc<AtomicBool>,
}

/// Threads share their caches, but a bad entry must not reach both a result and its check.
/// Each set is made on first use, and the second is small.
#[derive(Default)]
struct Caches {
    for_first_results: Mutex<Option<Solver>>,
    for_repeats: Mutex<Option<Solver>>,
}

/// Every task that goes in comes out as a delivery. The threads end when the pool is dropped.
pub(crate) struct Pool {
    queue: mpsc::Sender<Job>,
    finished: UnboundedReceiver<Option<Solved>>,
    jobs: BTreeMap<u64, Job>,
}

impl Pool {
    pub fn start(threads: u32) -> Result<Self, WorkError> {
        self_test::run(&mut Solver::new())?;
        let caches = Arc::<Caches>::default();
        let (queue, waiting) = mpsc::channel::<Job>();
        let waiting = Arc::new(Mutex::new(waiting));
        let (report, finished) = unbounded_channel();
        for _ in 0..threads {
            let (waiting, caches, report) = (waiting.clone(), caches.clone(), report.clone());
            let jobs = std::iter::from_fn(move || waiting.lock().ok()?.recv().ok());
            // A panic must end the worker, or its heartbeats would hold the lease for ever.
            let serve = move || {
                if catch_unwind(AssertUnwindSafe(|| solve_all(jobs, &caches, &report))).is_err() {
                    let _ = report.send(None);
                }
            };
            thread::Builder::new()
                .name("solver".to_owned())
                .spawn(serve)?;
        }
        Ok(Self {
            queue,
            finished,
            jobs: BTreeMap::new(),
        })
    }

    /// The tasks that run or wait.
    pub fn held(&self) -> impl ExactSizeIterator<Item = Held> {
        self.jobs.values().map(|job| job.task.held())
    }

    pub fn push(&mut self, task: Task, kind: Kind) -> Result<(), WorkError> {
        let job = Job {
            task,
            kind,
            stop: Arc::default(),
        };
        self.jobs.insert(task.ticket, job.clone());
        self.queue.send(job).map_err(|_| WorkError::Crashed)
    }

    /// Has a task end with what is finished of it.
    pub fn stop(&self, ticket: u64) {
        if let Some(Job { stop, .. }) = self.jobs.get(&ticket) {
            stop.store(true, Ordering::Relaxed);
        }
    }

    pub fn stop_all(&self) {
        self.jobs.keys().for_each(|&ticket| self.stop(ticket));
    }

    /// Waits for a task to end. Cancelling the wait loses nothing.
    pub async fn next(&mut self) -> Result<Solved, WorkError> {
        let delivery = self
            .finished
            .recv()
            .await
            .flatten()
            .ok_or(WorkError::Crashed)?;
        self.jobs.remove(&delivery.task.ticket);
        Ok(delivery)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.stop_all();
    }
}

/// One thread's life. It ends when the pool is gone.
fn solve_all(
    jobs: impl Iterator<Item = Job>,
    caches: &Caches,
    report: &UnboundedSender<Option<Solved>>,
) {
    let (mut for_first_results, mut for_repeats) = (None, None);
    for Job { task, kind, stop } in jobs {
        let solver = if task.repeat {
            for_repeats.get_or_insert_with(|| sibling(&caches.for_repeats, Solver::small))
        } else {
            for_first_results.get_or_insert_with(|| sibling(&caches.for_first_results, Solver::new))
        };
        if report.send(Some(task.work(kind, solver, &stop))).is_err() {
            return;
        }
    }
}

fn sibling(eldest: &Mutex<Option<Solver>>, make: fn() -> Solver) -> Solver {
    let mut eldest = eldest.lock().unwrap_or_else(PoisonError::into_inner);
    eldest.get_or_insert_with(make).sibling()
}
