//! Factors and orders for every odd number of a block.

mod factors;
mod orders;
mod primes;

use std::ops::Range;

pub(crate) use factors::Progression;
use factors::{FactorSieve, Factors};
use orders::OrderBatch;
use primes::{PrimeTable, SievePrime};

use crate::arith::Lanes;
use crate::memory::Indices;
use crate::parts::{Part, Parts};

/// n / d for a divisor d of n below 2^53, where doubles are exact and divide faster.
#[inline]
pub(crate) fn exact_quotient(n: u64, d: u64) -> u64 {
    (n as i64 as f64 / d as i64 as f64) as i64 as u64
}

/// The buffers that blocks reuse.
#[derive(Default)]
pub(crate) struct Sieve {
    table: PrimeTable,
    odd: FactorSieve,
    halves: FactorSieve,
    batch: OrderBatch,
    indices: Indices,
}

impl Sieve {
    /// A sieve that shares the orders which this one finds.
    pub fn sibling(&self) -> Self {
        Self {
            table: PrimeTable::default(),
            odd: FactorSieve::default(),
            halves: FactorSieve::default(),
            batch: OrderBatch::default(),
            indices: self.indices.clone(),
        }
    }

    /// Sieves `count` odd numbers from `first`, all below 2^48.
    pub fn run(&mut self, first: u64, count: usize, lanes: Lanes) -> Sieved<'_> {
        let end = first + 2 * count as u64;
        let primes = self.table.up_to(end.isqrt().max(3), lanes);
        self.odd.fill(Progression::odd(first, count), primes);
        // For n = m p, the number (n - m) / 2 = m (p - 1) / 2 has the factors of p - 1.
        let largest_cofactor = end.isqrt().min(2 * count as u64);
        let least_half = (first.saturating_sub(largest_cofactor) / 2).max(1);
        self.halves
            .fill(Progression::all(least_half..end / 2), primes);
        Sieved {
            first,
            primes,
            odd: self.odd.cells(),
            halves: &self.halves,
            largest_cofactor,
            batch: &mut self.batch,
            indices: &self.indices,
            held: Vec::new(),
            rough: Vec::new(),
            gathered: Vec::new(),
            lanes,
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

/// A sieved block. Numbers are named by their index in it.
pub(crate) struct Sieved<'a> {
    first: u64,
    primes: &'a [SievePrime],
    odd: &'a [Factors],
    halves: &'a FactorSieve,
    largest_cofactor: u64,
    batch: &'a mut OrderBatch,
    indices: &'a Indices,
    held: Vec<u8>,
    /// The places, in a batch, of the numbers with a prime above all sieving primes.
    rough: Vec<usize>,
    gathered: Vec<Factors>,
    lanes: Lanes,
}

impl Sieved<'_> {
    #[inline]
    pub fn number(&self, index: usize) -> u64 {
        self.first + 2 * index as u64
    }

    /// Splits each of some numbers above 1.
    pub fn split(&mut self, indices: Range<usize>, splits: &mut Vec<Split>) {
        let first = self.number(indices.start);
        splits.resize(indices.len(), Split::default());
        self.rough.resize(indices.len(), 0);
        let mut rough_count = 0;
        for (at, (split, factors)) in splits.iter_mut().zip(&self.odd[indices]).enumerate() {
            let (is_rough, sieving) = (factors.rest > 1, &self.primes[factors.largest_index()]);
            let prime =
                std::hint::select_unpredictable(is_rough, factors.rest, sieving.value.into());
            let cofactor = exact_quotient(first + 2 * at as u64, prime);
            let is_repeated = !is_rough & sieving.divides(cofactor);
            *split = Split {
                cofactor,
                prime,
                order: sieving.order.into(),
                is_repeated,
            };
            self.rough[rough_count] = at;
            rough_count += usize::from(is_rough);
        }
        self.rough.truncate(rough_count);

        // A loop of its own for each table lets its cache misses overlap.
        self.held.clear();
        self.held.extend(
            self.rough
                .iter()
                .map(|&at| self.indices.get(splits[at].prime)),
        );
        let mut unknown_count = 0;
        for (place, &index) in self.held.iter().enumerate() {
            let at = self.rough[place];
            splits[at].order = exact_quotient(splits[at].prime - 1, index.max(1).into());
            self.rough[unknown_count] = at;
            unknown_count += usize::from(index == 0);
        }
        self.rough.truncate(unknown_count);
        self.find_orders(first, splits);
    }

    /// Finds the orders at the places in `rough`, for splits of the odd numbers from `first`.
    fn find_orders(&mut self, first: u64, splits: &mut [Split]) {
        self.gathered.clear();
        self.gathered.extend(self.rough.iter().map(|&at| {
            self.halves
                .of((first + 2 * at as u64 - splits[at].cofactor.min(self.largest_cofactor)) / 2)
        }));
        self.batch.clear();
        for (&at, &factors) in self.rough.iter().zip(&self.gathered) {
            if splits[at].cofactor <= self.largest_cofactor {
                self.batch
                    .push_sieved(splits[at].prime, factors, self.primes);
            } else {
                self.batch.push_unsieved(splits[at].prime, self.primes);
            }
        }
        for (&at, &index) in self.rough.iter().zip(self.batch.indices(self.lanes)) {
            splits[at].order = exact_quotient(splits[at].prime - 1, index);
            self.indices.note(splits[at].prime, index);
        }
    }

    /// Fills `parts` with all the parts of a number.
    #[inline]
    pub fn parts(&self, index: usize, split: &Split, parts: &mut Parts) {
        parts.clear();
        if self.odd[index].rest > 1 {
            parts.push(Part::of_prime(split.prime, split.order));
        }
        let n = self.number(index);
        self.odd[index].for_each_index(|prime| {
            let prime = &self.primes[prime];
            let mut part = Part::of_prime(prime.value.into(), prime.order.into());
            let mut rest = prime.quotient(n);
            while prime.divides(rest) {
                rest = prime.quotient(rest);
                part = part.raised();
            }
            parts.push(part);
        });
        parts.reverse();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RANGE_LIMIT;
    use crate::parts::parts_of;

    #[test]
    fn sieved_parts_equal_those_of_each_number_alone() {
        let mut sieve = Sieve::default();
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
            let mut sieved = sieve.run(first, 1000, Lanes::detect());
            let (mut splits, mut parts) = (Vec::new(), Parts::new());
            sieved.split(0..1000, &mut splits);
            for (index, split) in splits.iter().enumerate() {
                sieved.parts(index, split, &mut parts);
                assert_eq!(parts, parts_of(sieved.number(index).try_into().unwrap()));
            }
        }
    }
}
