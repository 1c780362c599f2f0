//! A sieving prime, which divides by multiplying with its inverse mod 2^64.
//!
//! See "Factors" in `docs/sieve.md`.

use crate::arith::{inverse_mod_word, nearest_integer, to_double};
use crate::parts::Part;

/// The *small* primes. Trial division finds them again sooner than a record would.
pub(super) const SMALL_PRIMES: [u64; 16] =
    [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59];

/// A bit for each small prime that divides n, which is below 2^48.
#[inline(always)]
pub(super) fn small_factors(n: u64) -> u64 {
    let (n, mut bits) = (to_double(n), 0);
    for (rank, prime) in SMALL_PRIMES.into_iter().enumerate() {
        // If the prime divides n, the rounded product is far less than 1/2 from the quotient.
        let quotient = to_double(nearest_integer(n * (1.0 / prime as f64)));
        bits |= u64::from(quotient * prime as f64 == n) << rank;
    }
    bits
}

/// An odd prime, ready for division by multiplication.
#[derive(Clone, Copy)]
pub(super) struct SievePrime {
    inverse: u64,
    pub value: u32,
    /// The order of 2.
    pub order: u32,
}

impl SievePrime {
    /// A prime whose order is still to be found.
    pub fn new(prime: u64) -> Self {
        Self {
            inverse: inverse_mod_word(prime),
            value: prime as u32,
            order: 0,
        }
    }

    #[inline]
    pub fn part(&self) -> Part {
        Part::of_prime(self.value.into(), self.order.into())
    }

    /// n over this prime, which must divide it.
    #[inline]
    pub fn quotient(&self, n: u64) -> u64 {
        n.wrapping_mul(self.inverse)
    }

    #[inline]
    pub fn divides(&self, n: u64) -> bool {
        self.quotient(n).checked_mul(self.value.into()).is_some()
    }
}
