//! The orders of 2 mod primes that a long run meets again and again.
//!
//! See "What is remembered" in `docs/algorithm.md`.

use std::hint::select_unpredictable;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::pages::shared_table;
use super::prefetch::prefetch;
use crate::tuning::Caches;
use crate::tuning::sieve::INDEXED_BELOW;

/// For each prime p above 3, p - 1 over the order. No two such primes have one p / 3.
#[derive(Clone)]
pub(crate) struct Indices(Arc<Vec<AtomicU8>>);

impl Indices {
    pub fn new(caches: Caches) -> Self {
        Self(shared_table(caches.places(INDEXED_BELOW / 3)))
    }

    /// The index, or 0 if it is not held.
    #[inline]
    pub fn get(&self, prime: u64) -> u8 {
        self.place(prime).load(Relaxed)
    }

    /// Brings the entry for a coming question into the processor's cache.
    #[inline]
    pub fn warm(&self, prime: u64) {
        prefetch(self.place(prime));
    }

    #[inline]
    fn place(&self, prime: u64) -> &AtomicU8 {
        // The place of 2 stays empty, and choosing it takes no branch.
        let place = (prime / 3) as usize;
        &self.0[select_unpredictable(place < self.0.len(), place, 0)]
    }

    #[inline]
    pub fn note(&self, prime: u64, index: u64) {
        // Whether the prime has a place is a coin toss, so the others write to a spare one.
        let (place, spare) = (self.place(prime), &AtomicU8::new(0));
        let place = select_unpredictable(prime / 3 < self.0.len() as u64, place, spare);
        place.store(index.try_into().unwrap_or(0), Relaxed);
    }
}
