//! The solver that is kept between calls, since it gets faster as its caches fill.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use minham_solver::Solver;

#[derive(Default)]
struct Solvers {
    /// Never lent, so that a call that finds no idle solver can have a sibling with the same caches.
    first: Solver,
    idle: Option<Solver>,
}

/// Lends a solver. Calls from several threads each get their own.
pub fn with_solver<T>(work: impl FnOnce(&mut Solver) -> T) -> T {
    let mut solver = {
        let mut solvers = solvers();
        solvers
            .idle
            .take()
            .unwrap_or_else(|| solvers.first.sibling())
    };
    let outcome = work(&mut solver);
    solvers().idle.get_or_insert(solver);
    outcome
}

fn solvers() -> MutexGuard<'static, Solvers> {
    static SOLVERS: LazyLock<Mutex<Solvers>> = LazyLock::new(Mutex::default);
    SOLVERS.lock().unwrap_or_else(PoisonError::into_inner)
}
