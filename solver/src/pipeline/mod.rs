//! Solves a block. Rounds settle most numbers from the orders of their largest primes and a
//! remembered cofactor, and the engine gets the others.
//!
//! See "The pipeline" in `docs/algorithm.md`.

mod close;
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
use crate::tuning::sieve::{BATCH, OPEN_LIMIT, OPEN_RAMP, ROUNDS, SEGMENT};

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
        block.set(0, engine.weight(&parts_of(power, engine.base())));
    }
    if block.len() > skipped && engine.base() != Base::TWO {
        engine.lanes().widened(
            #[inline(always)]
            || each::solve_from(skipped, only_primes, block, engine, sieve, budget),
        );
    } else if block.len() > skipped {
        let unasked = (engine.floors.complete()).next_unasked(block.terms().range());
        if let Some(range) = unasked {
            // A sieve adapts to the size of its numbers, so these get one of their own.
            let mut small = Block::covering(range, 0)?;
            solve_in_base_two(0, &mut small, engine, &mut sieve.sibling(), budget);
        }
        solve_in_base_two(skipped, block, engine, sieve, budget);
    }
    if budget.is_stopped() {
        Err(BlockError::Stopped)
    } else {
        Ok(())
    }
}

fn solve_in_base_two(
    skipped: usize,
    block: &mut Block,
    engine: &mut Engine,
    sieve: &mut Sieve,
    budget: &Budget,
) {
    engine.lanes().widened(
        #[inline(always)]
        || {
            engine.floors.start_block(block.terms());
            solve_from(skipped, block, engine, sieve, budget);
            engine.floors.end_block(block.small_weights());
        },
    );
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
    let mut sieved = sieve.start(block.terms().term(skipped), count, engine.lanes());
    let mut rounds: [Round; ROUNDS] = Default::default();
    let (mut unsettled, mut open) = (Sifted::default(), Vec::new());
    for start in (0..count).step_by(BATCH) {
        if budget.is_stopped() {
            return;
        }
        let (end, offset) = (count.min(start + BATCH), skipped + start);
        engine.floors.catch_up();
        sieved.split(start..end, &mut rounds[0].splits);
        // A search may raise floors during the rounds, whose bounds are about the present ones.
        (engine.floors.at(offset..skipped + end)).clone_into(&mut rounds[0].floors);
        round::settle(&mut rounds, sieved.smooth, engine);

        let Round { splits, bounds, .. } = &rounds[0];
        let are_prime = splits.cofactors.iter().map(|&cofactor| cofactor == 1);
        block.fill(offset, bounds.iter().copied().zip(are_prime));
        unsettled.find(bounds.iter().map(|&bound| bound == 0));
        open.extend(unsettled.iter().map(|&at| (offset + at, splits.get(at))));
        if open.len() >= OPEN_LIMIT.min(start / OPEN_RAMP) || end == count {
            solve_open(&mut open, block, sieved.smooth, engine);
        }
    }
}

/// Gives the engine the numbers that rounds have left, each with its place in the block.
#[inline(always)]
fn solve_open(
    open: &mut Vec<(usize, Split)>,
    block: &mut Block,
    smooth: SmoothNumbers,
    engine: &mut Engine,
) {
    // Like numbers take like paths, which the processor then predicts.
    open.sort_by_cached_key(|&(place, split)| {
        u64::from(engine.floors.of(place)) << 48 | split.largest.prime
    });
    let mut parts = Parts::new();
    for (at, &(place, split)) in open.iter().enumerate() {
        if let Some(&(place, split)) = open.get(at + 2) {
            engine.warm_seed(split.cofactor, engine.floors.of(place));
            engine.cofactors.warm(split.cofactor);
        }
        smooth.parts(split, &mut parts);
        block.set(place, engine.weight_in_block(&parts, place));
    }
    open.clear();
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::{Budget, Solver, plain};

    /// Complete floors then settle most of them, and the primes below the largest often peel.
    #[test]
    fn short_blocks_in_nearly_rising_order_agree_with_breadth_first_search() {
        const WIDTH: u64 = 1 << 9;
        let mut random = fastrand::Rng::with_seed(10);
        let mut starts: Vec<_> = (0..96).map(|at| at * WIDTH).collect();
        starts.chunks_mut(4).for_each(|near| random.shuffle(near));
        let first = Solver::small();
        let mut solvers = [first.sibling(), first];
        for start in starts {
            let (solver, range) = (&mut solvers[random.usize(..2)], start..start + WIDTH);
            // A block that is stopped, or that leaves numbers undecided, must not count as solved.
            let stopped = Budget::unlimited().until(Arc::new(true.into()));
            assert!(solver.block(range.clone(), &stopped).is_err());
            solver.block(range.clone(), &Budget::steps(0)).unwrap();
            assert!(solver.engine.floors.complete().first_missing() <= start.max(2) + 1);
            for entry in solver.block(range, &Budget::unlimited()).unwrap().entries() {
                let expected = plain::bfs(entry.n.try_into().unwrap()).unwrap();
                assert_eq!(entry.weight, Ok(expected), "{}", entry.n);
            }
        }
        let complete_below = solvers[0].engine.floors.complete().first_missing();
        assert_eq!(complete_below, 96 * WIDTH + 1);
    }
}
