//! Counts work, so that a search can be cut short without a clock.

use crate::Budget;

/// Work is counted in ticks, which are estimated processor cycles.
const TICKS_PER_STEP: u64 = 24;

/// The stop flag is read about once a millisecond.
const POLL_TICKS: u64 = 1 << 21;

/// Why a search ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// This attempt has had its share, and another may follow.
    Attempt,
    /// The caller's budget is gone.
    Budget,
}

/// The work spent on one number.
#[derive(Default)]
pub(crate) struct Meter {
    budget: Budget,
    spent: u64,
    attempt_end: u64,
    next_check: u64,
}

impl Meter {
    pub fn set_budget(&mut self, budget: &Budget) {
        self.budget = budget.clone();
    }

    #[inline]
    pub fn start_number(&mut self) {
        self.spent = 0;
    }

    #[inline]
    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn start_attempt(&mut self, ticks: f64) {
        self.attempt_end = self.spent.saturating_add(ticks as u64);
        self.next_check = 0;
    }

    #[inline]
    pub fn spend(&mut self, ticks: u64) -> Result<(), Halt> {
        self.spent += ticks;
        if self.spent < self.next_check {
            Ok(())
        } else {
            self.check()
        }
    }

    fn check(&mut self) -> Result<(), Halt> {
        let budget_end = self.budget.step_limit().saturating_mul(TICKS_PER_STEP);
        if self.spent >= budget_end || self.budget.is_stopped() {
            return Err(Halt::Budget);
        }
        self.next_check = budget_end
            .min(self.attempt_end)
            .min(self.spent + POLL_TICKS);
        if self.spent >= self.attempt_end {
            Err(Halt::Attempt)
        } else {
            Ok(())
        }
    }
}
