//! The orders of 2 mod primes that a long run meets again and again.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::shared_table;

/// Primes below this have a place, in at most 22 MiB.
const PRIME_LIMIT: usize = 1 << 26;

/// For each prime p above 3, p - 1 over the order. No two such primes have one p / 3.
#[derive(Clone)]
pub(crate) struct Indices(Arc<Vec<AtomicU8>>);

impl Default for Indices {
    fn default() -> Self {
        Self(shared_table(PRIME_LIMIT / 3))
    }
}

impl Indices {
    /// The index, or 0 if it is not held.
    #[inline]
    pub fn get(&self, prime: u64) -> u8 {
        // The place of 2 stays empty, and choosing it takes no branch.
        let place = (prime / 3) as usize;
        self.0[std::hint::select_unpredictable(place < self.0.len(), place, 0)].load(Relaxed)
    }

    #[inline]
    pub fn note(&self, prime: u64, index: u64) {
        if let (Some(place), Ok(index)) = (self.0.get((prime / 3) as usize), index.try_into()) {
            place.store(index, Relaxed);
        }
    }
}
