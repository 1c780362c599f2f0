//! The solver threads and their queue.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use minham_shared::{Delivery, Held, Task};
use minham_solver::Solver;
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

use crate::{WorkError, self_test};

type Job = (Task, Arc<AtomicBool>);

/// Every task that goes in comes out as a delivery. The threads end when the pool is dropped.
pub(crate) struct Pool {
    queue: mpsc::Sender<Job>,
    finished: UnboundedReceiver<Option<Delivery>>,
    jobs: BTreeMap<u64, Job>,
}

impl Pool {
    pub fn start(threads: u32) -> Result<Self, WorkError> {
        self_test::run(&mut Solver::new())?;
        // Threads share their caches, but a bad entry must not reach both a result and its check.
        let families = Arc::new(Mutex::new([None, None]));
        let (queue, waiting) = mpsc::channel::<Job>();
        let waiting = Arc::new(Mutex::new(waiting));
        let (report, finished) = unbounded_channel();
        for _ in 0..threads {
            let (waiting, report) = (waiting.clone(), report.clone());
            let families = Arc::clone(&families);
            let next = move || waiting.lock().ok()?.recv().ok();
            thread::Builder::new()
                .name("solver".to_owned())
                .spawn(move || {
                    let mut solvers = [None, None];
                    while let Some((task, stop)) = next() {
                        let family = usize::from(task.repeat);
                        let solver = solvers[family].get_or_insert_with(|| {
                            let mut families =
                                families.lock().expect("making a solver does not panic");
                            families[family].get_or_insert_with(Solver::new).sibling()
                        });
                        // A panic must end the worker, or its heartbeats would hold the lease for ever.
                        let delivery =
                            catch_unwind(AssertUnwindSafe(|| task.deliver(solver, &stop)));
                        let crashed = delivery.is_err();
                        if report.send(delivery.ok()).is_err() || crashed {
                            break;
                        }
                    }
                })?;
        }
        Ok(Self {
            queue,
            finished,
            jobs: BTreeMap::new(),
        })
    }

    /// The tasks that run or wait.
    pub fn held(&self) -> impl ExactSizeIterator<Item = Held> {
        self.jobs.values().map(|(task, _)| task.held())
    }

    pub fn push(&mut self, task: Task) -> Result<(), WorkError> {
        let job = (task, Arc::default());
        self.jobs.insert(task.ticket, job.clone());
        self.queue.send(job).map_err(|_| WorkError::Crashed)
    }

    /// Has a task end with what is finished of it.
    pub fn stop(&self, ticket: u64) {
        if let Some((_, stop)) = self.jobs.get(&ticket) {
            stop.store(true, Ordering::Relaxed);
        }
    }

    pub fn stop_all(&self) {
        self.jobs.keys().for_each(|&ticket| self.stop(ticket));
    }

    /// Waits for a task to end. Cancelling the wait loses nothing.
    pub async fn next(&mut self) -> Result<Delivery, WorkError> {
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
