//! The odd primes that sieve a block, with their orders.

use super::factors::{FactorSieve, Progression};
use super::orders::OrderBatch;
use crate::arith::{Lanes, inverse_mod_word};

/// An odd prime, ready for division by multiplication.
#[derive(Clone, Copy)]
pub(super) struct SievePrime {
    inverse: u64,
    largest_quotient: u64,
    pub value: u32,
    /// The order of 2.
    pub order: u32,
}

impl SievePrime {
    /// n over this prime, which must divide it.
    #[inline]
    pub fn quotient(&self, n: u64) -> u64 {
        n.wrapping_mul(self.inverse)
    }

    #[inline]
    pub fn divides(&self, n: u64) -> bool {
        self.quotient(n) <= self.largest_quotient
    }

    /// n, a positive multiple of this prime, without any factor of it.
    #[inline]
    pub fn strip(&self, mut n: u64) -> u64 {
        loop {
            n = self.quotient(n);
            if !self.divides(n) {
                return n;
            }
        }
    }
}

/// All odd primes up to a bound that grows on demand.
#[derive(Default)]
pub(super) struct PrimeTable {
    primes: Vec<SievePrime>,
    bound: u64,
}

impl PrimeTable {
    /// The odd primes up to `bound`, which is at most 2^24.
    pub fn up_to(&mut self, bound: u64, lanes: Lanes) -> &[SievePrime] {
        if bound > self.bound {
            // A little extra, so that a rising run does not come back at every block.
            self.extend(bound + bound / 16 + 64, lanes);
        }
        &self.primes[..self
            .primes
            .partition_point(|prime| u64::from(prime.value) <= bound)]
    }

    fn extend(&mut self, bound: u64, lanes: Lanes) {
        let known = self.primes.len();
        let fresh = num_prime::nt_funcs::primes(bound + 1)
            .into_iter()
            .skip(1 + known);
        self.primes.extend(fresh.map(|prime| SievePrime {
            inverse: inverse_mod_word(prime),
            largest_quotient: u64::MAX / prime,
            value: prime as u32,
            order: 0,
        }));
        self.bound = bound;

        let sieving = self
            .primes
            .partition_point(|prime| u64::from(prime.value).pow(2) <= bound);
        let sieving = self.primes[..sieving].to_vec();
        let (mut halves, mut batch) = (FactorSieve::default(), OrderBatch::default());
        for chunk in self.primes[known..].chunks_mut(2048) {
            let half = |prime: &SievePrime| u64::from(prime.value / 2);
            halves.fill(
                Progression::all(half(&chunk[0])..half(&chunk[chunk.len() - 1]) + 1),
                &sieving,
            );
            batch.clear();
            for prime in &*chunk {
                batch.push_sieved(prime.value.into(), halves.of(half(prime)), &sieving);
            }
            for (prime, &index) in chunk.iter_mut().zip(batch.indices(lanes)) {
                prime.order = (prime.value - 1) / index as u32;
            }
        }
    }
}
