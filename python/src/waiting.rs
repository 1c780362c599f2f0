//! Long work runs on threads of its own, while the caller's watches for Ctrl-C and the timeout.
//!
//! Python runs signal handlers only on its main thread, and the solver reads no clock. No thread
//! is kept between calls.

use std::convert::Infallible;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use minham_solver::large::Number;
use minham_solver::{Base, Budget, Solver, Undecided};
use pyo3::prelude::*;

use crate::arguments::Deadline;
use crate::solvers;

/// How late a signal or the time limit may be noticed.
const TICK: Duration = Duration::from_millis(5);

/// How long an interrupted call waits for its threads. One that is building a table ends later, alone.
const GRACE: Duration = Duration::from_millis(300);

/// Work within this many steps, about a millisecond, is not worth a thread.
pub const QUICK_STEPS: u64 = 100_000;

/// The exception for a search that gave up.
pub fn undecided(py: Python, n: &Number, bounds: Undecided, reason: &str) -> PyErr {
    let fields = (n.to_biguint(), bounds.lower, bounds.upper, reason);
    let module = py.import("minham");
    let error = module.and_then(|module| module.call_method1("Undecided", fields));
    error.map_or_else(|other| other, PyErr::from_value)
}

/// Runs `work` on a thread of its own, without the GIL. It gets a solver, and must hand one back.
///
/// The budget ends at the time limit. It also ends if a signal handler raises, which is then the error.
pub fn in_background<T: Send + 'static>(
    py: Python,
    base: Base,
    deadline: Deadline,
    work: impl FnOnce(Solver, &Budget) -> (T, Solver) + Send + 'static,
) -> PyResult<T> {
    let stop = Arc::new(AtomicBool::new(false));
    let solver = solvers::borrow(py, base);
    let outcome = py.detach(move || {
        // Nothing is sent: the channel closes when the thread ends.
        let (running, ended) = mpsc::channel::<Infallible>();
        let budget = Budget::unlimited().until(stop.clone());
        let thread = thread::Builder::new().spawn(move || {
            let _running = running;
            work(solver, &budget)
        })?;
        watch(&ended, deadline, &stop).inspect_err(|_| {
            stop.store(true, Ordering::Relaxed);
            let _ = ended.recv_timeout(GRACE);
        })?;
        PyResult::Ok(thread.join())
    })?;
    let (outcome, solver) = outcome.unwrap_or_else(|cause| resume_unwind(cause));
    solvers::give_back(py, solver);
    Ok(outcome)
}

/// Waits for the channel to close, and raises `stop` at the time limit.
fn watch(ended: &Receiver<Infallible>, deadline: Deadline, stop: &AtomicBool) -> PyResult<()> {
    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        stop.store(deadline.has_passed(), Ordering::Relaxed);
        // An interpreter that is shutting down has no handlers left to run.
        Python::try_attach(|py| py.check_signals()).transpose()?;
    }
    Ok(())
}
