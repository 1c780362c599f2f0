//! Solves a block. Most numbers need only their large prime's order and a remembered cofactor.

use crate::Budget;
use crate::arith::gcd;
use crate::block::{Block, BlockError};
use crate::coverage::Coverage;
use crate::engine::Engine;
use crate::memory::Cofactor;
use crate::parts::{Part, Parts};
use crate::peel::peels;
use crate::sieve::{Sieve, Split, exact_quotient};

/// Numbers whose orders are found together.
const BATCH: usize = 1 << 10;

pub(crate) fn solve(
    block: &mut Block,
    engine: &mut Engine,
    sieve: &mut Sieve,
    budget: &Budget,
) -> Result<(), BlockError> {
    let count = block.len();
    if count == 0 {
        return Ok(());
    }
    let mut sieved = sieve.run(block.first, count, engine.searcher.machine.lanes);
    engine.floors.start_block(block.first, count);
    let starts_at_one = block.first == 1;
    if starts_at_one {
        block.set(0, Ok(1), false);
    }
    let (mut splits, mut cofactors, mut parts) = (Vec::new(), Vec::new(), Parts::new());
    for start in (usize::from(starts_at_one)..count)
        .step_by(BATCH)
        .take_while(|_| !budget.is_stopped())
    {
        sieved.split(start..count.min(start + BATCH), &mut splits);
        // A loop of its own lets the cache misses overlap.
        cofactors.clear();
        cofactors.extend(
            splits
                .iter()
                .map(|split| engine.cofactors.get(split.cofactor)),
        );
        for ((index, split), &cofactor) in (start..).zip(&splits).zip(&cofactors) {
            let floor = engine.floors.at(index);
            let weight = by_largest_prime(split, cofactor, floor, &mut engine.coverage)
                .map_or_else(
                    || {
                        sieved.parts(index, split, &mut parts);
                        engine.weight(&parts, floor)
                    },
                    Ok,
                );
            block.set(index, weight, split.cofactor == 1);
        }
    }
    engine.floors.end_block();
    if budget.is_stopped() {
        Err(BlockError::Stopped)
    } else {
        Ok(())
    }
}

/// The weight, if the cofactor is known to allow the floor and the largest prime adds nothing.
#[inline]
fn by_largest_prime(
    split: &Split,
    cofactor: Cofactor,
    floor: u32,
    coverage: &mut Coverage,
) -> Option<u32> {
    if !cofactor.allows(floor) | split.is_repeated {
        return None;
    }
    let twos = split.order.trailing_zeros();
    let agrees =
        (split.cofactor == 1) | cofactor.allows(2) & (cofactor.order().trailing_zeros() == twos);
    let has_weight_two = (twos > 0) & agrees;
    let freedom = exact_quotient(split.order, gcd(split.order, cofactor.order()));
    let is_settled = peels(
        Part::of_prime(split.prime, split.order),
        freedom,
        floor,
        coverage,
    ) || has_weight_two;
    is_settled.then_some(std::hint::select_unpredictable(has_weight_two, 2, floor))
}
