//! Factors and orders for every odd number of a block.
//!
//! See `docs/sieve.md`.

mod factors;
mod orders;
mod prime;
mod smooth;
mod splits;
mod stack;
mod table;

use std::hint::select_unpredictable;
use std::ops::Range;

use factors::{Cell, FactorSieve};
use orders::{Factored, Orders};
pub(crate) use smooth::SmoothNumbers;
pub(crate) use splits::{Split, Splits};
use table::PrimeTable;

use crate::arith::{Lanes, Progression, Sifted, near_quotient, refill};
use crate::base::Base;
use crate::memory::Indices;
use crate::tuning::Caches;
use crate::tuning::sieve::{CELLS_PER_TRIAL, LEAST_LAG, MOST_LAG, SEGMENT};

/// What blocks reuse.
pub(crate) struct Sieve {
    base: Base,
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
    orders: Orders,
    /// The index of each largest prime in a batch, and the places of those that still need one.
    indices: Vec<u64>,
    waiting: Sifted<usize>,
    factored: Factored,
}

impl Sieve {
    pub fn new(caches: Caches, base: Base) -> Self {
        Self::with_indices(Indices::new(caches), base)
    }

    /// A sieve that shares the orders which this one finds.
    pub fn sibling(&self) -> Self {
        Self::with_indices(self.indices.clone(), self.base)
    }

    fn with_indices(indices: Indices, base: Base) -> Self {
        Self {
            base,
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
        let primes = self
            .table
            .up_to(end.isqrt(), &self.indices, self.base, lanes);
        let Buffers { odd, halves, .. } = &mut self.buffers;
        odd.start(Progression::odd(first, count), primes, SEGMENT);
        // For n = m p, the number (n - m) / 2 = m (p - 1) / 2 has the factors of p - 1.
        let terms = Progression::all(first / 2 - lag..end / 2);
        halves.start(terms, primes, lag as usize + 2 * SEGMENT);
        Sieved {
            first,
            lag: lag as usize,
            smooth: SmoothNumbers {
                primes,
                indices: &self.indices,
                base: self.base,
            },
            buffers: &mut self.buffers,
            missed: &mut self.missed,
            lanes,
            only_primes: false,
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

/// A block that is being sieved. Numbers are named by their place in it.
pub(crate) struct Sieved<'a> {
    first: u64,
    /// The half (n - 1)/2 is this many places later among the halves than n is in the block.
    lag: usize,
    pub smooth: SmoothNumbers<'a>,
    buffers: &'a mut Buffers,
    missed: &'a mut [usize; u64::BITS as usize],
    lanes: Lanes,
    /// Whether the numbers that are not prime may go without their orders.
    pub only_primes: bool,
}

impl Sieved<'_> {
    /// Splits the next numbers, which are above 1 and within one segment.
    #[inline(always)]
    pub fn split(&mut self, places: Range<usize>, splits: &mut Splits) {
        let (first, count) = (self.first + 2 * places.start as u64, places.len());
        splits.resize(count);
        self.buffers.odd.reach(places.end);
        let cells = self.buffers.odd.cells(places.clone());
        let (cofactors, primes) = (&mut splits.cofactors[..count], &mut splits.primes[..count]);
        let mut has_small_ones = false;
        for (at, others) in splits.stacks[..count].iter_mut().enumerate() {
            let (n, Cell { smooth, stack }) = (first + 2 * at as u64, cells[at]);
            let rest = near_quotient(n, smooth);
            let (prime, is_rough) = (stack.prime(0), rest != 1);
            primes[at] = select_unpredictable(is_rough, rest, prime);
            *others = select_unpredictable(is_rough, stack, stack.popped());
            cofactors[at] = near_quotient(n, primes[at] | 1);
            has_small_ones |= primes[at] == 0;
        }
        if has_small_ones {
            for (prime, n) in primes.iter_mut().zip(cofactors).filter(|it| *it.0 == 0) {
                *prime = self.smooth.largest_by_trial(*n);
                *n /= *prime;
            }
        }
        primes
            .iter()
            .for_each(|&prime| self.smooth.indices.warm(prime));
        let indices = primes.iter().map(|&prime| self.smooth.indices.get(prime));
        refill(&mut self.buffers.indices, indices);
        if self.only_primes {
            let numbers = self.buffers.indices.iter_mut().zip(&splits.cofactors);
            numbers.for_each(|(index, &cofactor)| *index |= u64::from(cofactor != 1));
        }
        self.find_indices(places, splits);
        let indices = splits.primes.iter().zip(&self.buffers.indices);
        for (order, (&prime, &index)) in splits.orders.iter_mut().zip(indices) {
            *order = near_quotient(prime - 1, index);
        }
    }

    /// Finds the indices that were not remembered.
    #[inline(always)]
    fn find_indices(&mut self, places: Range<usize>, splits: &Splits) {
        let Buffers {
            halves,
            orders,
            indices,
            waiting,
            factored,
            ..
        } = self.buffers;
        let (sieving, first) = (self.smooth.primes, self.first + 2 * places.start as u64);
        waiting.find(indices.iter().map(|&index| index == 0));
        // Past the lag, this wraps.
        let half = |at: usize| {
            (places.start + at + self.lag).wrapping_sub(splits.cofactors[at] as usize / 2)
        };
        waiting.iter().for_each(|&at| halves.warm(half(at)));
        halves.reach(self.lag + places.end);
        factored.primes.resize(waiting.len(), 0);
        factored.multiples.resize(waiting.len(), 0);
        factored.cells.resize(waiting.len(), Cell::default());
        let lists = factored.primes.iter_mut().zip(&mut factored.multiples);
        for ((&at, cell), (prime, multiple)) in waiting.iter().zip(&mut factored.cells).zip(lists) {
            let cofactor = splits.cofactors[at];
            self.missed[(cofactor | 1).ilog2() as usize] += 1;
            *prime = splits.primes[at];
            (*multiple, *cell) = if cofactor as usize / 2 <= self.lag {
                (first + 2 * at as u64 - cofactor, *halves.cell(half(at)))
            } else {
                (*prime - 1, Cell::by_trial(*prime - 1, sieving))
            };
        }
        let found = orders.indices(factored, sieving, self.smooth.base, self.lanes);
        for ((&at, &prime), &index) in waiting.iter().zip(&factored.primes).zip(found) {
            indices[at] = index;
            self.smooth.indices.note(prime, index);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RANGE_LIMIT;
    use crate::parts::{Parts, parts_of};
    use crate::tuning::sieve::BATCH;

    #[test]
    fn sieved_parts_equal_those_of_each_number_alone() {
        for base in [2, 3, 10, 65_535] {
            check_awkward_starts(Sieve::new(Caches::Full, base.try_into().unwrap()));
        }
    }

    fn check_awkward_starts(mut sieve: Sieve) {
        // Among them are one with more primes than a stack holds, one that fills its last place,
        // and the largest powers.
        let starts = [
            3,
            1093 * 1093 - 100,
            (1 << 32) - 1001,
            3 << 38 | 1,
            61 * 67 * 419 * 421 * 431 * 433,
            65_519 * 65_521 * 65_537,
            16_777_213 * 16_777_213,
            3u64.pow(30),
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
        let (mut sieve, count, mut lags) =
            (Sieve::new(Caches::Full, Base::TWO), 1 << 18, Vec::new());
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
        let (mut splits, mut parts) = (Splits::default(), Parts::new());
        sieved.split(places.clone(), &mut splits);
        for (at, place) in places.enumerate().step_by(step) {
            let n = sieved.first + 2 * place as u64;
            sieved.smooth.parts(splits.get(at), &mut parts);
            let base = sieved.smooth.base;
            parts.retain(|part| !base.wide().is_multiple_of(part.prime));
            assert_eq!(parts, parts_of(n.try_into().unwrap(), base));
        }
    }
}
