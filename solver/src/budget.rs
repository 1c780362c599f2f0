//! Limits on ranges, and on the work spent on one number.
//!
//! See "Budgets" in `docs/algorithm.md`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Ranges end at or below this bound; single numbers may be any `u64`.
pub const RANGE_LIMIT: u64 = 1 << 48;

/// How much work one number may take. The default is no limit.
///
/// The solver reads no clock: for a time limit, raise a stop flag from another thread.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    steps: Option<u64>,
    stop: Option<Arc<AtomicBool>>,
}

impl Budget {
    /// No limit.
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// At most `steps` search steps for each number. A step takes roughly 10 ns.
    pub fn steps(steps: u64) -> Self {
        Self {
            steps: Some(steps),
            stop: None,
        }
    }

    /// Also gives up soon after `stop` becomes true.
    #[must_use]
    pub fn until(self, stop: Arc<AtomicBool>) -> Self {
        Self {
            stop: Some(stop),
            ..self
        }
    }

    /// The same budget, with at most this many steps.
    pub(crate) fn at_most(&self, steps: u64) -> Self {
        Self {
            steps: Some(steps.min(self.step_limit())),
            stop: self.stop.clone(),
        }
    }

    pub(crate) fn step_limit(&self) -> u64 {
        self.steps.unwrap_or(u64::MAX)
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.stop
            .as_ref()
            .is_some_and(|stop| stop.load(Ordering::Relaxed))
    }
}

/// A search gave up. These bounds on M(n) are proven.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("undecided: M(n) is at least {lower} and at most {upper}")]
pub struct Undecided {
    /// M(n) is at least this.
    pub lower: u32,
    /// M(n) is at most this.
    pub upper: u32,
}
