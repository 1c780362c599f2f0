//! What the weights M(n) add up to: the [`rows`] of a report, a proven bound on the [`limit`] of C_av,
//! and a verdict on each statement of the [`paper`]. `docs/findings.md` has the proofs.
//! The crate does no I/O.

pub mod decimal;
pub mod limit;
pub mod paper;

mod jobs;
mod row;

pub use row::{AllNumbers, Row, all_rows, rows};

/// Why an analysis gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The effort is not one of [`limit::EFFORTS`].
    #[error("the effort {0} is outside {range:?}", range = limit::EFFORTS)]
    Effort(u32),
    /// The system would not start that many threads.
    #[error("cannot start {0} threads")]
    Threads(usize, #[source] std::io::Error),
    /// A level that was given is wrong.
    #[error("level {0} differs from a fresh computation")]
    LevelDiffers(u32),
}

/// M(n) for a positive n that is small enough to need no budget.
fn weight(solver: &mut minham_solver::Solver, n: u64) -> u32 {
    let n = n.try_into().expect("n is positive");
    let unlimited = minham_solver::Budget::unlimited();
    solver.weight(n, &unlimited).expect("there is no limit")
}
