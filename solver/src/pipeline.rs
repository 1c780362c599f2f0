//! Solves a block. Most numbers need only their large prime's order and a remembered cofactor.

use std::ops::Range;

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
const BATCH: usize = 1 << 9;

/// The fewest odd numbers that are sieved together.
const SHORTEST_WINDOW: usize = 1 << 14;

pub(crate) fn solve(
    block: &mut Block,
    engine: &mut Engine,
    sieve: &mut Sieve,
    budget: &Budget,
) -> Result<(), BlockError> {
    let starts_at_one = block.first == 1 && block.len() > 0;
    if starts_at_one {
        block.set(0, Ok(1), false);
    }
    engine.floors.catch_up();
    engine.floors.start_block(block.first, block.len());
    // A window stays in the caches if it can, but must be long beside its sieving primes.
    let length = (2 * block.first.isqrt() as usize).max(SHORTEST_WINDOW);
    for start in (usize::from(starts_at_one)..block.len()).step_by(length) {
        solve_window(
            block,
            start..block.len().min(start + length),
            engine,
            sieve,
            budget,
        );
    }
    engine.floors.end_block();
    if budget.is_stopped() {
        Err(BlockError::Stopped)
    } else {
        Ok(())
    }
}

fn solve_window(
    block: &mut Block,
    window: Range<usize>,
    engine: &mut Engine,
    sieve: &mut Sieve,
    budget: &Budget,
) {
    let count = window.len();
    let mut sieved = sieve.run(
        block.first + 2 * window.start as u64,
        count,
        engine.searcher.machine.lanes,
    );
    let (mut splits, mut cofactors, mut parts) = (Vec::new(), Vec::new(), Parts::new());
    for start in (0..count)
        .step_by(BATCH)
        .take_while(|_| !budget.is_stopped())
    {
        engine.floors.catch_up();
        sieved.split(start..count.min(start + BATCH), &mut splits);
        // A loop of its own lets the cache misses overlap.
        cofactors.clear();
        cofactors.extend(
            splits
                .iter()
                .map(|split| engine.cofactors.get(split.cofactor)),
        );
        for ((index, split), &cofactor) in (start..).zip(&splits).zip(&cofactors) {
            let floor = engine.floors.at(window.start + index);
            let weight = match by_largest_prime(split, cofactor, floor, &engine.coverage) {
                Some(weight) => Ok(weight),
                None => {
                    sieved.parts(index, split, &mut parts);
                    engine.weight(&parts, floor)
                }
            };
            block.set(window.start + index, weight, split.cofactor == 1);
        }
    }
}

/// The weight, if the cofactor is known to allow the floor and the largest prime adds nothing.
#[inline]
fn by_largest_prime(
    split: &Split,
    cofactor: Cofactor,
    floor: u32,
    coverage: &Coverage,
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
