//! Factors and orders for every odd number of a block.
//!
//! See `docs/sieve.md`.

mod factors;
mod orders;
mod prime;
mod table;

use std::hint::select_unpredictable;
use std::ops::Range;

use arrayvec::ArrayVec;
use factors::{FactorSieve, Factors};
use orders::OrderBatch;
use prime::SievePrime;
use table::PrimeTable;

use crate::arith::{Lanes, Progression, exact_quotient};
use crate::memory::{Cofactors, Indices, prefetch};
use crate::parts::{MAX_PARTS, Part, Parts};
use crate::tuning::Caches;
use crate::tuning::sieve::{CELLS_PER_TRIAL, LEAST_LAG, MOST_LAG, SEGMENT};

/// What blocks reuse.
pub(crate) struct Sieve {
    table: PrimeTable,
    indices: Indices,
    buffers: Buffers,
    /// For each b, how many orders the last block had to find for cofactors from 2^b to 2^(b+1).
    missed: [usize; u64::BITS as usize],
    is_new: bool,
}

#[derive(Default)]
struct Buffers {
    odd: FactorSieve,
    halves: FactorSieve,
    batch: OrderBatch,
    /// The places, in a batch, of the numbers whose largest prime still needs its order.
    waiting: Vec<usize>,
    primes: Vec<u64>,
    factors: Vec<Factors>,
}

impl Sieve {
    pub fn new(caches: Caches) -> Self {
        Self::with_indices(Indices::new(caches))
    }

    /// A sieve that shares the orders which this one finds.
    pub fn sibling(&self) -> Self {
        Self::with_indices(self.indices.clone())
    }

    fn with_indices(indices: Indices) -> Self {
        Self {
            table: PrimeTable::default(),
            indices,
            buffers: Buffers::default(),
            missed: [0; _],
            is_new: true,
        }
    }

    /// Starts to sieve `count` odd numbers from `first`, all below 2^48.
    #[inline(always)]
    pub fn start(&mut self, first: u64, count: usize, lanes: Lanes) -> Sieved<'_> {
        let end = first + 2 * count as u64;
        let most = (end.isqrt() as usize / 2).min(count).min(MOST_LAG);
        let lag = (self.wanted_lag().min(most) as u64).min(first / 2 - 1);
        let primes = self.table.up_to(end.isqrt().max(3), lanes);
        let Buffers { odd, halves, .. } = &mut self.buffers;
        odd.start(Progression::odd(first, count), primes, SEGMENT);
        // For n = m p, the number (n - m) / 2 = m (p - 1) / 2 has the factors of p - 1.
        let terms = Progression::all(first / 2 - lag..end / 2);
        halves.start(terms, primes, lag as usize + 2 * SEGMENT);
        Sieved {
            first,
            lag: lag as usize,
            primes,
            indices: &self.indices,
            buffers: &mut self.buffers,
            missed: &mut self.missed,
            lanes,
        }
    }

    /// How far before the block the halves begin. Large cofactors have small primes, whose orders
    /// are mostly remembered after a while, and then trial division serves for the others.
    fn wanted_lag(&mut self) -> usize {
        let missed = std::mem::replace(&mut self.missed, [0; _]);
        let repays = |bits: &usize| missed[*bits] * CELLS_PER_TRIAL >= 1 << bits;
        match std::mem::take(&mut self.is_new) {
            true => MOST_LAG,
            false => LEAST_LAG.max(1 << (0..missed.len()).rfind(repays).unwrap_or(0)),
        }
    }
}

/// A number above 1 as a cofactor times its largest prime, which may divide the cofactor too.
#[derive(Clone, Copy, Default)]
pub(crate) struct Split {
    pub cofactor: u64,
    pub prime: u64,
    /// The order of 2 mod the prime.
    pub order: u64,
    pub is_repeated: bool,
}

/// A block that is being sieved. Numbers are named by their place in it.
pub(crate) struct Sieved<'a> {
    first: u64,
    /// The half (n - 1)/2 is this many places later among the halves than n is in the block.
    lag: usize,
    primes: &'a [SievePrime],
    indices: &'a Indices,
    buffers: &'a mut Buffers,
    missed: &'a mut [usize; u64::BITS as usize],
    lanes: Lanes,
}

impl Sieved<'_> {
    #[inline]
    pub fn number(&self, place: usize) -> u64 {
        self.first + 2 * place as u64
    }

    /// Splits the next numbers, which are above 1 and within one segment, and asks the processor
    /// to fetch their cofactors.
    #[inline(always)]
    pub fn split(&mut self, places: Range<usize>, splits: &mut Vec<Split>, cofactors: &Cofactors) {
        let first = self.number(places.start);
        let Buffers { odd, waiting, .. } = self.buffers;
        odd.reach(places.end, self.primes);
        splits.resize(places.len(), Split::default());
        waiting.resize(places.len(), 0);
        // `waiting` first holds ranks. A rough number has a prime above all sieving primes, and
        // needs none of them here.
        for (place, rank) in places.clone().zip(&mut *waiting) {
            let factors = odd.at(place);
            *rank = select_unpredictable(factors.rest > 1, 0, factors.largest_rank());
            prefetch(&self.primes[*rank]);
        }
        let mut rough_count = 0;
        for (at, split) in splits.iter_mut().enumerate() {
            let factors = odd.at(places.start + at);
            let (is_rough, sieving) = (factors.rest > 1, &self.primes[waiting[at]]);
            let prime = select_unpredictable(is_rough, factors.rest, sieving.value.into());
            let cofactor = exact_quotient(first + 2 * at as u64, prime);
            *split = Split {
                cofactor,
                prime,
                order: sieving.order.into(),
                is_repeated: !is_rough & sieving.divides(cofactor),
            };
            self.indices.warm(factors.rest);
            cofactors.warm(cofactor);
            waiting[rough_count] = at;
            rough_count += usize::from(is_rough);
        }
        let mut unknown_count = 0;
        for turn in 0..rough_count {
            let split = &mut splits[waiting[turn]];
            let index = self.indices.get(split.prime);
            split.order = exact_quotient(split.prime - 1, index.max(1).into());
            waiting[unknown_count] = waiting[turn];
            unknown_count += usize::from(index == 0);
        }
        waiting.truncate(unknown_count);
        self.find_orders(places, splits);
    }

    #[inline(always)]
    fn find_orders(&mut self, places: Range<usize>, splits: &mut [Split]) {
        let Buffers {
            halves,
            batch,
            waiting,
            primes,
            factors,
            ..
        } = self.buffers;
        for &at in &*waiting {
            halves.warm(
                (places.start + at + self.lag).wrapping_sub(splits[at].cofactor as usize / 2),
            );
        }
        halves.reach(self.lag + places.end, self.primes);
        primes.clear();
        factors.clear();
        let mut far = Vec::new();
        waiting.retain(|&at| {
            let Split {
                cofactor, prime, ..
            } = splits[at];
            self.missed[cofactor.ilog2() as usize] += 1;
            let behind = self.lag.checked_sub(cofactor as usize / 2);
            match behind {
                Some(behind) => {
                    primes.push(prime);
                    factors.push(*halves.at(places.start + at + behind));
                }
                None => far.push(at),
            }
            behind.is_some()
        });
        batch.start(primes, factors, self.primes);
        for &at in &far {
            batch.push_unsieved(splits[at].prime, self.primes);
        }
        for (&at, &index) in waiting.iter().chain(&far).zip(batch.indices(self.lanes)) {
            splits[at].order = exact_quotient(splits[at].prime - 1, index);
            self.indices.note(splits[at].prime, index);
        }
    }

    /// Fills `parts` with all the parts of a number that has just been split.
    #[inline]
    pub fn parts(&self, place: usize, split: &Split, parts: &mut Parts) {
        let factors = self.buffers.odd.at(place);
        let mut ranks = ArrayVec::<u32, MAX_PARTS>::new();
        factors.for_each_rank(|rank| ranks.push(rank as u32));
        let n = self.number(place);
        parts.clear();
        for &rank in ranks.iter().rev() {
            let prime = &self.primes[rank as usize];
            let mut part = Part::of_prime(prime.value.into(), prime.order.into());
            let mut rest = prime.quotient(n);
            while prime.divides(rest) {
                rest = prime.quotient(rest);
                part = part.next_power();
            }
            parts.push(part);
        }
        if factors.rest > 1 {
            parts.push(Part::of_prime(split.prime, split.order));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RANGE_LIMIT;
    use crate::parts::parts_of;
    use crate::tuning::sieve::BATCH;

    #[test]
    fn sieved_parts_equal_those_of_each_number_alone() {
        let mut sieve = Sieve::new(Caches::Full);
        // The fifth has five primes on the stack, which is as full as it gets.
        let starts = [
            3,
            1093 * 1093 - 100,
            (1 << 32) - 1001,
            3 << 38 | 1,
            317 * 331 * 337 * 347 * 4201,
            RANGE_LIMIT - 1999,
            (1 << 26) - 1001,
            (3 << 26) - 1001,
        ];
        // The second time round, orders come from the table.
        for first in starts.into_iter().chain(starts) {
            let mut sieved = sieve.start(first, 1000, Lanes::detect());
            check_parts(&mut sieved, 0..1000, 1);
        }
    }

    #[test]
    fn long_blocks_give_the_same_parts_as_the_lag_shrinks() {
        let (mut sieve, count, mut lags) = (Sieve::new(Caches::Full), 1 << 18, Vec::new());
        for first in [3 << 32 | 1; 3] {
            let mut sieved = sieve.start(first, count, Lanes::detect());
            lags.push(sieved.lag);
            for start in (0..count).step_by(BATCH) {
                check_parts(&mut sieved, start..start + BATCH, 101);
            }
        }
        assert!(lags[2] < lags[0], "{lags:?}");
    }

    fn check_parts(sieved: &mut Sieved, places: Range<usize>, step: usize) {
        let (mut splits, mut parts) = (Vec::new(), Parts::new());
        sieved.split(places.clone(), &mut splits, &Cofactors::new(Caches::Small));
        for (place, split) in places.zip(&splits).step_by(step) {
            sieved.parts(place, split, &mut parts);
            assert_eq!(parts, parts_of(sieved.number(place).try_into().unwrap()));
        }
    }
}
