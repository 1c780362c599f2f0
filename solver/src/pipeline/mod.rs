//! Solves a block. Rounds settle most numbers from the orders of their largest primes and a
//! remembered cofactor, and the engine gets the others.
//!
//! See "The pipeline" in `docs/algorithm.md`.

mod each;
mod round;

use std::num::NonZeroU64;

use round::Round;

use crate::arith::Sifted;
use crate::base::Base;
use crate::block::{Block, BlockError};
use crate::budget::Budget;
use crate::engine::Engine;
use crate::parts::{Parts, parts_of};
use crate::sieve::{Sieve, SmoothNumbers, Split};
use crate::tuning::sieve::{BATCH, OPEN_LIMIT, OPEN_RAMP, QUEUE, ROUNDS, SEGMENT};

// The sieve holds only the segment in which a batch ends.
const _: () = assert!(SEGMENT.is_multiple_of(BATCH));

/// With `only_primes`, the entries of the other numbers may be false.
pub(crate) fn solve(
    block: &mut Block,
    only_primes: bool,
    engine: &mut Engine,
    sieve: &mut Sieve,
    budget: &Budget,
) -> Result<(), BlockError> {
    engine.coverage.open();
    let skipped = usize::from(block.first == 1 && block.len() > 0);
    if skipped == 1 {
        let power = NonZeroU64::new(1 << block.doublings).expect("it is below the limit");
        block.set(0, engine.weight(&parts_of(power, engine.base()), 3));
    }
    if block.len() > skipped && engine.base() != Base::TWO {
        engine.lanes().widened(
            #[inline(always)]
            || each::solve_from(skipped, only_primes, block, engine, sieve, budget),
        );
    } else if block.len() > skipped {
        engine.floors.catch_up();
        engine.floors.start_block(block.first, block.len());
        engine.lanes().widened(
            #[inline(always)]
            || solve_from(skipped, block, engine, sieve, budget),
        );
        engine.floors.end_block();
    }
    if budget.is_stopped() {
        Err(BlockError::Stopped)
    } else {
        Ok(())
    }
}

#[inline(always)]
fn solve_from(
    skipped: usize,
    block: &mut Block,
    engine: &mut Engine,
    sieve: &mut Sieve,
    budget: &Budget,
) {
    let count = block.len() - skipped;
    let mut sieved = sieve.start(block.first + 2 * skipped as u64, count, engine.lanes());
    let mut rounds: [Round; ROUNDS] = Default::default();
    let (mut unsettled, mut open) = (Sifted::default(), Vec::new());
    for start in (0..count).step_by(BATCH) {
        if budget.is_stopped() {
            return;
        }
        let (end, offset) = (count.min(start + BATCH), skipped + start);
        engine.floors.catch_up();
        sieved.split(start..end, &mut rounds[0].splits);
        rounds[0].set_floors(engine.floors.at(offset..skipped + end));
        round::settle(&mut rounds, sieved.smooth, engine);

        let Round { splits, bounds, .. } = &rounds[0];
        let are_prime = splits.cofactors.iter().map(|&cofactor| cofactor == 1);
        block.fill(offset, bounds.iter().copied().zip(are_prime));
        unsettled.find(bounds.iter().map(|&bound| bound == 0));
        open.extend(unsettled.iter().map(|&at| (offset + at, splits.get(at))));
        if open.len() >= OPEN_LIMIT.min(start / OPEN_RAMP) || end == count {
            for numbers in open.chunks(QUEUE) {
                solve_open(numbers, sieved.smooth, block, engine);
            }
            open.clear();
        }
    }
}

/// Has the engine solve the numbers at some places of the block.
#[inline(always)]
fn solve_open(
    numbers: &[(usize, Split)],
    smooth: SmoothNumbers,
    block: &mut Block,
    engine: &mut Engine,
) {
    let mut parts = Parts::new();
    for &(place, split) in numbers {
        smooth.parts(split, &mut parts);
        let floor = engine.floors.at(place..place + 1)[0];
        engine.enqueue(place, &parts, floor.into());
    }
    engine.drain(|place, weight| block.set(place, weight));
}
