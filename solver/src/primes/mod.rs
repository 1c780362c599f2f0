//! The weights of the primes alone.
//!
//! A survey lists the primes, and theorems give weight 2 or 3 to all but one in thousands. A
//! search decides weight 3 for those, and the engine takes the few that are heavier.
//! See `docs/primes.md`.

mod bits;
mod block;
mod divisors;
mod index;
mod near_zero;
mod powers;
mod sieve;
mod survey;
mod table;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use block::PrimeBlock;
use near_zero::NearZero;
pub(crate) use survey::LEAST_START;
use survey::Survey;

use crate::arith::{Lanes, Ring, Walk};
use crate::block::BlockError;
use crate::budget::Budget;
use crate::engine::Engine;
use crate::parts::Part;
use crate::search::{GaveUp, Meter};
use crate::tuning::methods::LONGEST_WALK;
use crate::tuning::primes::{NEAR_ZERO_BASE, NEAR_ZERO_RATIO};

/// The buffers that blocks of primes reuse.
pub(crate) struct Primes {
    lanes: Lanes,
    survey: Survey,
    near_zero: NearZero,
}

impl Primes {
    pub fn new(lanes: Lanes) -> Self {
        Self {
            lanes,
            survey: Survey::new(lanes),
            near_zero: NearZero::default(),
        }
    }

    /// Adds the primes of `range`, which starts at [`LEAST_START`] or later.
    pub fn solve(
        &mut self,
        range: Range<u64>,
        block: &mut PrimeBlock,
        engine: &mut Engine,
        budget: &Budget,
    ) -> Result<(), BlockError> {
        for (prime, order) in self.survey.run(range, block.start, &mut block.cells) {
            engine.meter().start_number();
            let parts = [Part::of_prime(prime, order)];
            match self.has_weight_three(prime, order, engine.meter()) {
                Ok(true) => {}
                Ok(false) => block.set(prime, engine.at_least(&parts, 4)),
                Err(GaveUp) if budget.is_stopped() => break,
                Err(GaveUp) => block.set(prime, engine.give_up(&parts, 3)),
            }
        }
        if budget.is_stopped() {
            Err(BlockError::Stopped)
        } else {
            Ok(())
        }
    }

    /// Decides that for a prime of odd order.
    fn has_weight_three(
        &mut self,
        prime: u64,
        order: u64,
        meter: &mut Meter,
    ) -> Result<bool, GaveUp> {
        if order.is_multiple_of(3) || prime.count_ones() == 3 {
            return Ok(true);
        }
        meter.charge(0)?;
        let is_dear = prime / order > NEAR_ZERO_BASE + (prime / NEAR_ZERO_RATIO).isqrt();
        if is_dear && self.near_zero.finds_witness(prime, order, self.lanes) {
            return Ok(true);
        }
        search_completely(prime, order, self.lanes, meter)
    }
}

/// Whether -(1 + 2^a) is a power of 2 for some a. Every witness has a gap a of at most a third of the order.
fn search_completely(
    prime: u64,
    order: u64,
    lanes: Lanes,
    meter: &mut Meter,
) -> Result<bool, GaveUp> {
    let (ring, count) = (Ring::new(prime), order / 3 + 1);
    for start in (0..count).step_by(LONGEST_WALK) {
        let walk = Walk {
            offset: ring.neg(ring.one),
            scale: ring.neg(ring.pow_base(start)),
            ratio: ring.add(ring.one, ring.one),
            length: (count - start).min(LONGEST_WALK as u64),
        };
        if lanes.find_roots(&ring, walk, order).next().is_some() {
            return Ok(true);
        }
        meter.charge(walk.length * u64::from(order.ilog2()))?;
    }
    Ok(false)
}
