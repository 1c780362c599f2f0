//! Solves a block. Most numbers need only their large prime's order and a remembered cofactor.
//!
//! See "The pipeline" in `docs/algorithm.md`.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::block::{Block, BlockError};
use crate::budget::Budget;
use crate::engine::Engine;
use crate::memory::Cofactor;
use crate::parts::{Part, Parts};
use crate::peel::{is_ample, peels};
use crate::sieve::{Sieve, Sieved, Split};
use crate::tuning::sieve::BATCH;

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
    engine.coverage.open();
    engine.floors.catch_up();
    engine.floors.start_block(block.first, block.len());
    let skipped = usize::from(starts_at_one);
    if block.len() > skipped {
        engine.lanes().widened(
            #[inline(always)]
            || solve_from(skipped, block, engine, sieve, budget),
        );
    }
    engine.floors.end_block();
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
    let mut batch = Batch::default();
    for start in (0..count).step_by(BATCH) {
        if budget.is_stopped() {
            return;
        }
        engine.floors.catch_up();
        batch.load(&mut sieved, start..count.min(start + BATCH), engine);
        batch.settle_plain_cases(block, skipped + start, engine);
        batch.settle_the_rest(block, skipped, start, &sieved, engine);
    }
}

/// Consecutive odd numbers. Each pass over them is a loop of its own, so that cache misses overlap.
#[derive(Default)]
struct Batch {
    splits: Vec<Split>,
    cofactors: Vec<Cofactor>,
    cofactor_orders: Vec<u64>,
    /// The freedom of each largest prime, where the cofactor's order is known.
    freedoms: Vec<u64>,
    /// The places of the numbers that are not plain cases.
    open: Vec<usize>,
}

impl Batch {
    #[inline(always)]
    fn load(&mut self, sieved: &mut Sieved, places: Range<usize>, engine: &Engine) {
        sieved.split(places, &mut self.splits, &engine.cofactors);
        let splits = self.splits.iter();
        self.cofactors.clear();
        self.cofactors.extend(
            splits
                .clone()
                .map(|split| engine.cofactors.get(split.cofactor)),
        );
        self.cofactor_orders.clear();
        self.cofactor_orders.extend(
            self.cofactors
                .iter()
                .map(|cofactor| cofactor.order().max(1)),
        );
        self.freedoms.clear();
        self.freedoms.extend(splits.map(|split| split.order));
        let lanes = engine.lanes();
        lanes.divide_by_gcds(&mut self.freedoms, &self.cofactor_orders);
    }

    /// Gives every number its floor or weight 2, and lists those for which that is not proven.
    /// Which they are is a coin toss, so nothing branches on it.
    #[inline(always)]
    fn settle_plain_cases(&mut self, block: &mut Block, start: usize, engine: &Engine) {
        self.open.resize(self.splits.len(), 0);
        let mut open_count = 0;
        let numbers = self.splits.iter().zip(&self.cofactors).zip(&self.freedoms);
        for (at, ((split, cofactor), &freedom)) in numbers.enumerate() {
            let floor = engine.floors.at(start + at);
            let twos = split.order.trailing_zeros();
            let agrees = cofactor.allows(2) & (cofactor.order().trailing_zeros() == twos);
            let has_weight_two = (twos > 0) & (agrees | (split.cofactor == 1));
            let peels = is_ample(split.prime as i64 as f64, freedom as i64 as f64);
            let is_proven = split.rests_on(*cofactor, floor) & (peels | has_weight_two);
            let weight = select_unpredictable(has_weight_two, 2, floor);
            block.set(start + at, Ok(weight), split.cofactor == 1);
            self.open[open_count] = at;
            open_count += usize::from(!is_proven);
        }
        self.open.truncate(open_count);
    }

    #[inline(always)]
    fn settle_the_rest(
        &self,
        block: &mut Block,
        skipped: usize,
        start: usize,
        sieved: &Sieved,
        engine: &mut Engine,
    ) {
        let mut parts = Parts::new();
        let largest = |at: usize| Part::of_prime(self.splits[at].prime, self.splits[at].order);
        for &at in &self.open {
            engine.coverage.warm(largest(at), self.freedoms[at]);
        }
        for &at in &self.open {
            let (split, place) = (&self.splits[at], skipped + start + at);
            let floor = engine.floors.at(place);
            // Where this applies, the first pass has ruled out weight 2.
            if split.rests_on(self.cofactors[at], floor)
                && peels(largest(at), self.freedoms[at], floor, &engine.coverage)
            {
                block.set(place, Ok(floor), split.cofactor == 1);
            } else {
                sieved.parts(start + at, split, &mut parts);
                engine.enqueue(at, &parts, floor);
            }
        }
        engine.drain(|at, weight| {
            block.set(skipped + start + at, weight, self.splits[at].cofactor == 1);
        });
    }
}

impl Split {
    /// Whether the weight is at most the floor, provided that the largest prime peels.
    #[inline]
    fn rests_on(&self, cofactor: Cofactor, floor: u32) -> bool {
        cofactor.allows(floor) & !self.is_repeated
    }
}
