//! The coordinator's own solver, for a check that no connected worker may do.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;

use minham_shared::{Kind, Solved, Task};
use minham_solver::Solver;

/// Its thread ends when it is dropped.
pub(crate) struct Referee {
    tasks: Sender<Task>,
    stop: Arc<AtomicBool>,
    idle: bool,
}

impl Referee {
    /// `report` gets the end of each task, or `None` if the solver panicked.
    pub fn new(kind: Kind, report: impl Fn(Option<Solved>) + Send + 'static) -> io::Result<Self> {
        let (tasks, queue) = mpsc::channel::<Task>();
        let stop = Arc::<AtomicBool>::default();
        let stopped = stop.clone();
        let serve = move || {
            let mut solver = None;
            for task in queue {
                let work = || task.work(kind, solver.get_or_insert_with(Solver::small), &stopped);
                report(catch_unwind(AssertUnwindSafe(work)).ok());
            }
        };
        thread::Builder::new()
            .name("referee".to_owned())
            .spawn(serve)?;
        Ok(Self {
            tasks,
            stop,
            idle: true,
        })
    }

    pub fn is_idle(&self) -> bool {
        self.idle
    }

    pub fn start(&mut self, task: Task) {
        self.idle = false;
        self.tasks
            .send(task)
            .expect("the thread lasts as long as the referee");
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
