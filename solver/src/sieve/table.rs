//! The odd primes that sieve a block, with their orders.
//!
//! See "Orders" in `docs/sieve.md`.

use super::factors::FactorSieve;
use super::orders::OrderBatch;
use super::prime::SievePrime;
use crate::arith::{Lanes, Progression};
use crate::tuning::sieve::TABLE_BATCH;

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
        self.primes.extend(fresh.map(SievePrime::new));
        self.bound = bound;

        let sieving = self
            .primes
            .partition_point(|prime| u64::from(prime.value).pow(2) <= bound);
        let sieving = self.primes[..sieving].to_vec();
        let (mut halves, mut batch) = (FactorSieve::default(), OrderBatch::default());
        for chunk in self.primes[known..].chunks_mut(TABLE_BATCH) {
            let primes: Vec<u64> = chunk.iter().map(|prime| prime.value.into()).collect();
            let terms = Progression::all(primes[0] / 2..primes[primes.len() - 1] / 2 + 1);
            halves.start(terms, &sieving, terms.count);
            halves.reach(terms.count, &sieving);
            let factors = |prime: &u64| *halves.at((prime / 2 - terms.first) as usize);
            batch.start(
                &primes,
                &primes.iter().map(factors).collect::<Vec<_>>(),
                &sieving,
            );
            for (prime, &index) in chunk.iter_mut().zip(batch.indices(lanes)) {
                prime.order = (prime.value - 1) / index as u32;
            }
        }
    }
}
