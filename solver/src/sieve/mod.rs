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
}

impl Sieve {
    /// Sieves `count` odd numbers from `first`, all below 2^48.
    pub fn run(&mut self, first: u64, count: usize, lanes: Lanes) -> Sieved<'_> {
        let end = first + 2 * count as u64;
        let primes = self.table.up_to(end.isqrt(), lanes);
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
            gathered: Vec::new(),
            lanes,
        }
    }
}

/// A number m p whose prime p is above every sieving prime.
#[derive(Clone, Copy)]
pub(crate) struct Rough {
    pub index: usize,
    pub cofactor: u64,
    pub prime: u64,
    /// The order of 2 mod p, once [`Sieved::find_orders`] has run.
    pub order: u64,
}

/// A sieved block. Numbers are named by their index in it.
pub(crate) struct Sieved<'a> {
    first: u64,
    primes: &'a [SievePrime],
    odd: &'a [Factors],
    halves: &'a FactorSieve,
    largest_cofactor: u64,
    batch: &'a mut OrderBatch,
    gathered: Vec<Factors>,
    lanes: Lanes,
}

impl Sieved<'_> {
    #[inline]
    pub fn number(&self, index: usize) -> u64 {
        self.first + 2 * index as u64
    }

    /// Sorts some numbers into those with a large prime and those without.
    pub fn classify(&self, indices: Range<usize>, rough: &mut Vec<Rough>, smooth: &mut Vec<usize>) {
        rough.resize(
            indices.len(),
            Rough {
                index: 0,
                cofactor: 0,
                prime: 0,
                order: 0,
            },
        );
        smooth.resize(indices.len(), 0);
        let (mut rough_count, mut smooth_count) = (0, 0);
        for index in indices {
            let prime = self.odd[index].rest;
            let cofactor = exact_quotient(self.number(index), prime);
            rough[rough_count] = Rough {
                index,
                cofactor,
                prime,
                order: 0,
            };
            smooth[smooth_count] = index;
            rough_count += usize::from(prime > 1);
            smooth_count += usize::from(prime == 1);
        }
        rough.truncate(rough_count);
        smooth.truncate(smooth_count);
    }

    pub fn find_orders(&mut self, numbers: &mut [Rough]) {
        // A loop of its own lets the cache misses overlap.
        self.gathered.clear();
        self.gathered.extend(numbers.iter().map(|number| {
            let n = self.first + 2 * number.index as u64;
            self.halves
                .of((n - number.cofactor.min(self.largest_cofactor)) / 2)
        }));
        self.batch.clear();
        for (number, &factors) in numbers.iter().zip(&self.gathered) {
            if number.cofactor <= self.largest_cofactor {
                self.batch.push_sieved(number.prime, factors, self.primes);
            } else {
                self.batch.push_unsieved(number.prime, self.primes);
            }
        }
        for (number, order) in numbers.iter_mut().zip(self.batch.orders(self.lanes)) {
            number.order = order;
        }
    }

    /// Fills `parts` with the parts of a number that the sieving primes make.
    #[inline]
    pub fn small_parts(&self, index: usize, parts: &mut Parts) {
        parts.clear();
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
    }
}
