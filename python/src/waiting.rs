//! Long work runs on threads of its own, while the caller's watches for Ctrl-C and the timeout.
//!
//! Python runs signal handlers only on its main thread, and the solver reads no clock. No thread
//! is kept between calls, so a process may fork there, as `multiprocessing` and Sage do.

use std::convert::Infallible;
use std::num::NonZeroU64;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use minham_solver::{Budget, Undecided};
use pyo3::prelude::*;

/// How late a signal or the time limit may be noticed.
const TICK: Duration = Duration::from_millis(5);

/// How long an interrupted call waits for its threads. One that is building a table ends later, alone.
const GRACE: Duration = Duration::from_millis(300);

/// Work within this many steps, about a millisecond, is not worth a thread.
pub const QUICK_STEPS: u64 = 100_000;

pub const OUT_OF_TIME: &str = "the time ran out";

mod python {
    pyo3::import_exception!(minham, Undecided);
}

/// The exception for a search that gave up.
pub fn undecided(n: NonZeroU64, bounds: Undecided, reason: impl ToString) -> PyErr {
    python::Undecided::new_err((n.get(), bounds.lower, bounds.upper, reason.to_string()))
}

/// Runs `work` once on each of `threads` threads, without the GIL, and gives their results.
///
/// The budget ends at the time limit. It also ends if a signal handler raises, which is then the error.
pub fn on_threads<T: Send + 'static>(
    py: Python,
    threads: usize,
    limit: Duration,
    work: impl Fn(&Budget) -> T + Send + Sync + 'static,
) -> PyResult<Vec<T>> {
    let stop = Arc::new(AtomicBool::new(false));
    let work = Arc::new(work);
    py.detach(move || {
        // Nothing is sent: the channel closes when the last thread ends.
        let (running, ended) = mpsc::channel::<Infallible>();
        let budget = Budget::unlimited().until(stop.clone());
        let spawn = move |_| {
            let (running, work, budget) = (running.clone(), work.clone(), budget.clone());
            thread::Builder::new().spawn(move || {
                let _running = running;
                work(&budget)
            })
        };
        let started: Result<Vec<_>, _> = (0..threads).map(spawn).collect();
        let finished = started.map_err(PyErr::from).and_then(|threads| {
            watch(&ended, limit, &stop)?;
            Ok(threads.into_iter().map(JoinHandle::join))
        });
        let outcomes = finished.inspect_err(|_| {
            stop.store(true, Ordering::Relaxed);
            let _ = ended.recv_timeout(GRACE);
        })?;
        Ok(outcomes
            .map(|outcome| outcome.unwrap_or_else(|cause| resume_unwind(cause)))
            .collect())
    })
}

/// Waits for the channel to close, and raises `stop` at the time limit.
fn watch(ended: &Receiver<Infallible>, limit: Duration, stop: &AtomicBool) -> PyResult<()> {
    let start = Instant::now();
    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        stop.store(start.elapsed() >= limit, Ordering::Relaxed);
        // An interpreter that is shutting down has no handlers left to run.
        Python::try_attach(|py| py.check_signals()).transpose()?;
    }
    Ok(())
}
