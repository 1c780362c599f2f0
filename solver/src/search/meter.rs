//! Counts work, so that a search can be cut short without a clock.
//!
//! See "Budgets" in `docs/algorithm.md`.

use crate::budget::Budget;

/// The price of each operation, in ticks. Methods charge it, and the planner estimates with it.
pub(super) mod ticks {
    use crate::search::complete::plan::{Meet, Step};

    /// Setting up, or reading back, one term of a meet in the middle.
    pub const TERM: u64 = 20;
    /// Finding one term of a profile among the failures.
    pub const REMEMBERED_TERM: u64 = 30;
    /// Starting a run of look-ups, or leaving it to offer a solution.
    pub const RUN: u64 = 40;
    /// One look-up in a Zech table, and among stored keys.
    pub const ZECH_LOOKUP: u64 = 4;
    pub const LOOKUP: u64 = 5;
    /// The powers that a visit by power tests starts from.
    pub const POWER_TESTS_START: u64 = 200;
    /// A logarithm in a small group, for a triple and for two halves.
    pub const TRIPLE_LOGARITHM: u64 = 400;
    pub const LOGARITHM: u64 = 800;
    /// Setting up one round of a meet in the middle.
    pub const ROUND: u64 = 300;
    /// Listing a sum, and storing its key.
    pub const SUM: u64 = 4;
    pub const STORE: u64 = 6;
    /// Starting a batch of probes.
    pub const BATCH: u64 = 20;
    /// Trying one turn of a match.
    pub const TURN: u64 = 12;
    /// Naming an orbit: for each part, and once more if one of them is large.
    pub const NAME: u64 = 4;
    pub const LARGE_NAME: u64 = 16;
    /// Counting the bits of one multiple.
    pub const MULTIPLE: u64 = 8;
    /// One place of a padding.
    pub const PLACE: u64 = 12;

    // The planner counts what methods do not charge for, too.

    /// Entering a step that has a shared table, and one that makes power tests.
    pub const TABLE_VISIT: u64 = 120;
    pub const POWER_TESTS_VISIT: u64 = 600;
    /// Entering a step of Multiples, and one of its tails for each root of the count.
    pub const MULTIPLES_VISIT: u64 = 400;
    pub const TAIL: u64 = 100;
    /// Entering a meet in the middle.
    pub const MEET_VISIT: u64 = 500;
    /// Offering a solution to the steps below.
    pub const OFFER: u64 = 60;
    /// A baby or giant step of a logarithm, and the most that one takes.
    pub const BABY_STEP: u64 = 10;
    pub const MOST_BABY_STEPS: u64 = 1_000_000;
    /// Setting up a pin or a table of landmarks, one residue in a pin's table, and reading a turn from that.
    pub const TABLE_START: u64 = 2000;
    pub const PIN_ENTRY: u64 = 14;
    pub const PIN_TURN: u64 = 20;
    /// Preparing the logarithms of a pin that has no table.
    pub const PIN_LOGARITHMS: u64 = 200_000;
    /// A probe costs one tick more for each this many stored keys, up to a miss in every cache.
    pub const KEYS_PER_TICK: u64 = 8192;
    pub const CACHE_MISS: u64 = 30;
    /// How many probes it costs to list and store one key.
    pub const PROBES_PER_STORE: f64 = 2.5;

    /// One power in a batch.
    #[inline]
    pub fn power_test(exponent: u64) -> u64 {
        10 + u64::from(exponent.ilog2()) * 3 / 2
    }

    /// Doubling a number until it is a landmark with this many zeros, and looking that up.
    pub fn landmark(zeros: u32) -> u64 {
        30 + (1 << zeros) / 2
    }

    /// Turning a sum into its key in a meet in the middle.
    pub fn key(step: &Step, meet: Meet) -> u64 {
        match meet {
            Meet::Residues => 0,
            Meet::Orbits | Meet::CoarseOrbits(_) => power_test(step.span),
            Meet::PinnedOrbits(pin) => {
                let turn = if pin.has_table() {
                    PIN_TURN
                } else {
                    2 * LOGARITHM
                };
                turn + SUM * (step.span / pin.span + step.span / pin.prime)
            }
        }
    }
}

/// Work is counted in ticks, which are estimated processor cycles.
const TICKS_PER_STEP: u64 = 24;

/// The stop flag is read about once a millisecond.
const POLL_TICKS: u64 = 1 << 21;

/// The caller's budget ended before a search did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GaveUp;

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

    /// Allows this many more ticks, whatever the budget says; returns that budget.
    pub fn replace_budget_by(&mut self, ticks: u64) -> Budget {
        let steps = (self.spent + ticks) / TICKS_PER_STEP;
        std::mem::replace(&mut self.budget, Budget::steps(steps))
    }

    /// Allows this many more ticks, if the budget does; returns that budget.
    pub fn narrow_budget_to(&mut self, ticks: u64) -> Budget {
        let narrow = self.budget.at_most((self.spent + ticks) / TICKS_PER_STEP);
        std::mem::replace(&mut self.budget, narrow)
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

    /// Spends ticks outside any attempt, so that only the budget can refuse.
    pub fn charge(&mut self, ticks: u64) -> Result<(), GaveUp> {
        self.start_attempt(f64::MAX);
        self.spend(ticks).map_err(|_| GaveUp)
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
