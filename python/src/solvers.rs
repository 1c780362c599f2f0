//! The solvers that are kept between calls, since they get faster as their caches fill.

use std::sync::{Mutex, MutexGuard, PoisonError};

use minham_solver::{Base, Solver};
use pyo3::Python;

/// The solvers of one base.
struct Family {
    /// A forked process starts afresh, since a thread that it lacks may hold a lock of the caches.
    process: u32,
    /// Never lent, so that a call that finds no idle solver can have a sibling with the same caches.
    first: Solver,
    idle: Option<Solver>,
}

/// Calls from several threads each get their own.
pub fn borrow(py: Python, base: Base) -> Solver {
    let mut family = family(py, base);
    let process = std::process::id();
    family.take_if(|kept| kept.process != process || kept.first.base() != base);
    let family = family.get_or_insert_with(|| Family {
        process,
        first: Solver::in_base(base),
        idle: None,
    });
    family.idle.take().unwrap_or_else(|| family.first.sibling())
}

pub fn give_back(py: Python, solver: Solver) {
    let mut family = family(py, solver.base());
    if let Some(family) = family
        .as_mut()
        .filter(|kept| kept.first.base() == solver.base())
    {
        family.idle.get_or_insert(solver);
    }
}

pub fn with_solver<T>(py: Python, base: Base, work: impl FnOnce(&mut Solver) -> T) -> T {
    let mut solver = borrow(py, base);
    let outcome = work(&mut solver);
    give_back(py, solver);
    outcome
}

/// That of base 2, or of the last other base. Python forks only with the GIL, so never within this lock.
fn family(_with_gil: Python, base: Base) -> MutexGuard<'static, Option<Family>> {
    static FAMILIES: [Mutex<Option<Family>>; 2] = [const { Mutex::new(None) }; 2];
    let family = FAMILIES[usize::from(base != Base::TWO)].lock();
    family.unwrap_or_else(PoisonError::into_inner)
}
