//! Factors numbers that are made of sieving primes, of which a stack names the largest.
//!
//! See "Factors" in `docs/sieve.md`.

use super::prime::{SievePrime, small_factors};
use super::splits::{Split, Splits};
use crate::arith::{divides, near_quotient};
use crate::base::Base;
use crate::memory::Indices;
use crate::parts::{self, Part, Parts};

/// The sieving primes and their orders.
#[derive(Clone, Copy)]
pub(crate) struct SmoothNumbers<'a> {
    pub(super) primes: &'a [SievePrime],
    pub(super) indices: &'a Indices,
    pub(super) base: Base,
}

impl SmoothNumbers<'_> {
    /// Splits the cofactors, all above 1, at some places.
    #[inline(always)]
    pub fn split_cofactors(self, splits: &Splits, places: &[usize], lower: &mut Splits) {
        lower.resize(places.len());
        for (at, &place) in places.iter().enumerate() {
            lower.set(at, self.split_cofactor(splits.get(place)));
        }
    }

    /// Splits the cofactor of a number, which is above 1.
    #[inline(always)]
    pub fn split_cofactor(self, split: Split) -> Split {
        let prime = match split.stack.prime(0) {
            0 => self.largest_by_trial(split.cofactor),
            prime => prime,
        };
        Split {
            cofactor: near_quotient(split.cofactor, prime),
            largest: Part::of_prime(prime, self.order(prime)),
            stack: split.stack.popped(),
        }
    }

    /// Fills `parts` with all the parts of a number. Those that share a prime with the base have no true order.
    #[inline(always)]
    pub fn parts(self, split: Split, parts: &mut Parts) {
        let (n, mut stack) = (split.cofactor * split.largest.prime, split.stack);
        parts.clear();
        let mut small = small_factors(n);
        while small != 0 {
            parts.push(self.primes[small.trailing_zeros() as usize].part());
            small &= small - 1;
        }
        let small_count = parts.len();
        if parts
            .last()
            .is_none_or(|last| last.prime != split.largest.prime)
        {
            parts.push(split.largest);
        }
        while let prime @ 1.. = stack.prime(0) {
            parts.push(Part::of_prime(prime, self.order(prime)));
            stack = stack.popped();
        }
        parts[small_count..].reverse();
        let rest = near_quotient(n, parts::product(parts));
        if rest > 1 {
            self.complete(parts, rest);
        }
    }

    /// Multiplies parts by what they lack: higher powers, and primes that their stack has lost.
    fn complete(self, parts: &mut Parts, mut rest: u64) {
        let mut raise = |part: &mut Part| {
            while divides(part.prime, rest) {
                (*part, rest) = (part.next_power(self.base), near_quotient(rest, part.prime));
            }
            rest
        };
        let mut lost = 1;
        for part in &mut *parts {
            lost = raise(part);
            if lost == 1 {
                return;
            }
        }
        let prime = self.primes.iter().find(|prime| prime.divides(lost));
        let prime = prime.expect("only sieving primes are lost");
        let place = parts.partition_point(|part| part.prime < prime.value.into());
        parts.insert(place, prime.part());
        self.complete(parts, prime.quotient(lost));
    }

    /// The largest prime of a number above 1.
    #[cold]
    pub(super) fn largest_by_trial(self, mut n: u64) -> u64 {
        let is_last = |prime: &&SievePrime| {
            while prime.divides(n) {
                n = prime.quotient(n);
            }
            n == 1
        };
        let largest = self.primes.iter().find(is_last);
        largest.expect("the number is smooth").value.into()
    }

    #[inline(always)]
    fn order(self, prime: u64) -> u64 {
        match self.indices.get(prime) {
            0 => {
                let is_less = |other: &SievePrime| u64::from(other.value) < prime;
                self.primes[self.primes.partition_point(is_less)]
                    .order
                    .into()
            }
            index => near_quotient(prime - 1, index),
        }
    }
}
