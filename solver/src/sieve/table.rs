//! The odd primes that sieve a block, with their orders.
//!
//! See "Orders" in `docs/sieve.md`.

use super::factors::FactorSieve;
use super::orders::{Factored, Orders};
use super::prime::{SMALL_PRIMES, SievePrime};
use crate::arith::{Lanes, Progression};
use crate::base::Base;
use crate::memory::Indices;
use crate::tuning::sieve::TABLE_BATCH;

/// All odd primes up to a bound that grows on demand.
#[derive(Default)]
pub(super) struct PrimeTable {
    primes: Vec<SievePrime>,
    bound: u64,
}

impl PrimeTable {
    /// The odd primes up to `bound`, which is at most 2^24, and all the small ones.
    /// `memory` is told their indices.
    pub fn up_to(
        &mut self,
        bound: u64,
        memory: &Indices,
        base: Base,
        lanes: Lanes,
    ) -> &[SievePrime] {
        let bound = bound.max(SMALL_PRIMES[SMALL_PRIMES.len() - 1]);
        if bound > self.bound {
            // A little extra, so that a rising run does not come back at every block.
            self.extend(bound + bound / 16 + 64, memory, base, lanes);
        }
        &self.primes[..self
            .primes
            .partition_point(|prime| u64::from(prime.value) <= bound)]
    }

    fn extend(&mut self, bound: u64, memory: &Indices, base: Base, lanes: Lanes) {
        let known = self.primes.len();
        let fresh = num_prime::nt_funcs::primes(bound + 1)
            .into_iter()
            .skip(1 + known);
        self.primes.extend(fresh.map(SievePrime::new));
        self.bound = bound;

        let sieving = self
            .primes
            .partition_point(|prime| u64::from(prime.value).pow(2) <= bound);
        let sieving = self.primes[..sieving.max(SMALL_PRIMES.len())].to_vec();
        let (mut halves, mut orders) = (FactorSieve::default(), Orders::default());
        for chunk in self.primes[known..].chunks_mut(TABLE_BATCH) {
            let primes: Vec<u64> = chunk.iter().map(|prime| prime.value.into()).collect();
            let terms = Progression::all(primes[0] / 2..primes[primes.len() - 1] / 2 + 1);
            halves.start(terms, &sieving, terms.count);
            halves.reach(terms.count);
            let multiples: Vec<_> = primes.iter().map(|prime| prime / 2).collect();
            let cell = |half: &u64| *halves.cell((half - terms.first) as usize);
            let factored = Factored {
                cells: multiples.iter().map(cell).collect(),
                multiples,
                primes,
            };
            let indices = orders.indices(&factored, &sieving, base, lanes);
            for (prime, &index) in chunk.iter_mut().zip(indices) {
                prime.order = (prime.value - 1) / index as u32;
                memory.note(prime.value.into(), index);
            }
        }
    }
}
