//! A sieving prime, which divides by multiplying with its inverse mod 2^64.
//!
//! See "Factors" in `docs/sieve.md`.

use crate::arith::inverse_mod_word;

/// An odd prime, ready for division by multiplication.
#[derive(Clone, Copy)]
pub(super) struct SievePrime {
    pub divisor: Divisor,
    pub value: u32,
    /// The order of 2.
    pub order: u32,
}

impl SievePrime {
    /// A prime whose order is still to be found.
    pub fn new(prime: u64) -> Self {
        Self {
            divisor: Divisor(inverse_mod_word(prime)),
            value: prime as u32,
            order: 0,
        }
    }

    /// n over this prime, which must divide it.
    #[inline]
    pub fn quotient(&self, n: u64) -> u64 {
        n.wrapping_mul(self.divisor.0)
    }

    #[inline]
    pub fn divides(&self, n: u64) -> bool {
        self.quotient(n).checked_mul(self.value.into()).is_some()
    }
}

/// The inverse of a prime mod 2^64.
#[derive(Clone, Copy)]
pub(super) struct Divisor(u64);

impl Divisor {
    /// n, a positive multiple of this prime, without any factor of it.
    #[inline(always)]
    pub fn strip(self, n: u64) -> u64 {
        let mut rest = n.wrapping_mul(self.0);
        // An inexact quotient times the prime passes 2^64, so it is larger than the rest.
        while rest.wrapping_mul(self.0) < rest {
            rest = rest.wrapping_mul(self.0);
        }
        rest
    }
}
