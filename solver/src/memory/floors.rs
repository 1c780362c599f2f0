//! Divisors with proven lower bounds above 3, and the floors that they give a block.
//!
//! See "Complete floors" in `docs/algorithm.md`.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::pages::shared_table;
use super::stretches::Stretches;
use crate::arith::Progression;
use crate::budget::RANGE_LIMIT;
use crate::tuning::Caches;
use crate::tuning::sieve::{COFACTOR_LIMIT, COMPLETE_LIMIT, FLOOR_CAPACITY, FLOOR_REACH_PER_TICK};

/// Divisors whose first multiples are found together, in vectors.
const BATCH: usize = 64;

/// A bound is taken to be known if so many multiples of its divisor have it already.
const TELLING_MULTIPLES: usize = 16;

#[derive(Clone)]
pub(crate) struct Floors {
    /// Each is a divisor below 2^48, with the weight in the byte below it. The list only grows.
    bounds: Arc<Vec<AtomicU64>>,
    count: Arc<AtomicUsize>,
    /// The numbers whose weights the list gives. Its lock is also that for adding to the list.
    complete: Arc<Mutex<Stretches>>,
    /// The numbers of the block, their floors, and how many bounds those have taken in.
    terms: Progression,
    block: Vec<u8>,
    taken: usize,
    complete_below: u64,
}

impl Floors {
    pub fn new(caches: Caches) -> Self {
        let limit = caches.places(COMPLETE_LIMIT) as u64;
        Self {
            bounds: shared_table(caches.places(FLOOR_CAPACITY)),
            count: Arc::default(),
            complete: Arc::new(Mutex::new(Stretches::up_to(limit))),
            terms: Progression::default(),
            block: Vec::new(),
            taken: 0,
            complete_below: 0,
        }
    }

    pub fn complete(&self) -> MutexGuard<'_, Stretches> {
        self.complete.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline(always)]
    pub fn start_block(&mut self, terms: Progression) {
        // It is read before the list, which then has every bound that it rests on.
        let complete_below = self.complete().first_missing();
        (self.terms, self.taken, self.complete_below) = (terms, 0, complete_below);
        self.block.clear();
        self.block.resize(terms.count, 3);
        self.catch_up();
    }

    /// Lower bounds on max(3, M(n)) for the numbers at these places of the block.
    #[inline]
    pub fn at(&self, places: Range<usize>) -> &[u8] {
        &self.block[places]
    }

    /// The same for one number.
    #[inline]
    pub fn of(&self, place: usize) -> u32 {
        self.block[place].into()
    }

    /// No divisor below this is heavier than the floor of its multiple in the block.
    #[inline]
    pub fn complete_below(&self) -> u64 {
        self.complete_below
    }

    /// Ends the block, given the weight of each number, or 0 if it has none. Among small numbers,
    /// each weight that is above its floor is kept, which makes the list complete for them.
    pub fn end_block(&mut self, weights: impl Iterator<Item = u8>) {
        let (terms, numbers) = (self.terms, self.terms.range());
        if self.complete().wants(&numbers) {
            let is_complete = weights.enumerate().all(|(at, weight)| {
                weight > 0 && (weight <= self.block[at] || self.keep(terms.term(at), weight.into()))
            });
            self.complete().note(numbers, is_complete);
        }
        self.block.clear();
    }

    /// Whether a divisor is met often enough to keep what took `ticks` to prove of it.
    pub fn is_worth_keeping(divisor: u64, ticks: u64) -> bool {
        let reach = ticks.saturating_mul(FLOOR_REACH_PER_TICK);
        divisor < reach.clamp(COFACTOR_LIMIT, RANGE_LIMIT)
    }

    /// Notes that M(divisor) >= `weight`, which took `ticks` to prove, if that is news to the block.
    /// A number of the block is not kept here, since its multiples are far off.
    pub fn learn(&mut self, divisor: u64, weight: u32, ticks: u64) {
        // Some room is left for the bounds without which the list cannot be complete.
        let has_room = self.count.load(Relaxed) < self.bounds.len() / 3 * 2;
        let is_proper = !self.block.is_empty() && divisor <= self.terms.range().end / 3;
        if has_room && is_proper && Self::is_worth_keeping(divisor, ticks) {
            self.catch_up();
            let later = self.block.iter().skip(self.terms.first_multiple(divisor));
            let mut floors = later.step_by(divisor as usize).take(TELLING_MULTIPLES);
            if floors.any(|&floor| weight > floor.into()) {
                self.keep(divisor, weight);
            }
        }
    }

    /// Adds a bound to the list, and says whether there was room.
    fn keep(&mut self, divisor: u64, weight: u32) -> bool {
        let lock = self.complete();
        let count = self.count.load(Relaxed);
        let Some(place) = self.bounds.get(count) else {
            return false;
        };
        place.store(divisor << 8 | u64::from(weight), Relaxed);
        self.count.store(count + 1, Release);
        drop(lock);
        self.catch_up();
        true
    }

    /// Takes in what any thread has kept since the last call.
    #[inline(always)]
    pub fn catch_up(&mut self) {
        let (count, terms) = (self.count.load(Acquire), self.terms);
        for fresh in self.bounds[self.taken..count].chunks(BATCH) {
            let (mut bounds, mut firsts) = ([0; BATCH], [0; BATCH]);
            for (bound, held) in bounds.iter_mut().zip(fresh) {
                *bound = held.load(Relaxed);
            }
            for (first, bound) in firsts.iter_mut().zip(&bounds[..fresh.len()]) {
                *first = terms.first_multiple(bound >> 8);
            }
            for (mut at, &bound) in firsts.into_iter().zip(&bounds[..fresh.len()]) {
                while let Some(floor) = self.block.get_mut(at) {
                    *floor = (*floor).max(bound as u8);
                    at += (bound >> 8) as usize;
                }
            }
        }
        self.taken = count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn end_with(floors: &mut Floors, first: u64, weights: &[u8]) -> u64 {
        floors.start_block(Progression::odd(first, weights.len()));
        floors.end_block(weights.iter().copied());
        floors.complete().first_missing()
    }

    #[test]
    fn the_list_is_complete_only_up_to_a_number_that_was_undecided_or_dropped() {
        let mut floors = Floors {
            bounds: shared_table(2),
            ..Floors::new(Caches::Small)
        };
        assert_eq!(end_with(&mut floors, 1, &[1, 2, 0]), 3);
        assert_eq!(end_with(&mut floors, 13, &[2, 4]), 3);
        assert_eq!(end_with(&mut floors, 1, &[1, 2, 2, 3, 2, 2]), 17);
        assert_eq!(end_with(&mut floors, 17, &[2, 2, 3, 3, 2, 2, 2, 5]), 33);
        // 45 needs no place of its own, but 51 does.
        assert_eq!(end_with(&mut floors, 33, &[2, 3, 2, 3, 2, 2, 4]), 47);
        assert_eq!(end_with(&mut floors, 47, &[3, 3, 4]), 47);
        floors.start_block(Progression::odd(463, 3));
        assert_eq!(
            (floors.at(0..3), floors.complete_below()),
            (&[3, 5, 3][..], 47)
        );
    }
}
