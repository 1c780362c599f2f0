//! The coordinator's own solver, for a check that no connected worker may do.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};

use minham_shared::Task;
use minham_solver::Solver;

use crate::reactor::Event;

/// Its thread ends when it is dropped.
pub(crate) struct Referee {
    tasks: Sender<Task>,
    stop: Arc<AtomicBool>,
    idle: bool,
}

impl Referee {
    pub fn new(events: Sender<Event>) -> Self {
        let (tasks, queue) = mpsc::channel::<Task>();
        let stop = Arc::<AtomicBool>::default();
        let stopped = stop.clone();
        std::thread::spawn(move || {
            let mut solver = None;
            for task in queue {
                let delivery = task.deliver(solver.get_or_insert_with(Solver::new), &stopped);
                // The reactor is gone only when nothing more is wanted.
                let _ = events.send(Event::Refereed(delivery));
            }
        });
        Self {
            tasks,
            stop,
            idle: true,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.idle
    }

    pub fn start(&mut self, task: Task) {
        self.idle = false;
        self.tasks
            .send(task)
            .expect("the referee's solver panicked");
    }

    pub fn finish(&mut self) {
        self.idle = true;
    }
}

impl Drop for Referee {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}
