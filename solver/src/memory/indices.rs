//! The orders of the base mod primes that a long run meets again and again.
//!
//! See "What is remembered" in `docs/algorithm.md`.

use std::hint::select_unpredictable;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::pages::shared_table;
use crate::arith::prefetch;
use crate::tuning::Caches;
use crate::tuning::sieve::INDEXED_BELOW;

// A prime that has a place is cut to 32 bits.
const _: () = assert!(INDEXED_BELOW as u64 <= 1 << 32);

/// For each odd prime p, p - 1 over the order. Only 3 and 5 have one p / 3, and neither is held.
#[derive(Clone)]
pub(crate) struct Indices(Arc<Vec<AtomicU8>>);

impl Indices {
    pub fn new(caches: Caches) -> Self {
        Self(shared_table(caches.places(INDEXED_BELOW / 3)))
    }

    /// Whether a prime has a place is a coin toss, so the others get that of 2, which stays empty.
    #[inline(always)]
    fn place(&self, prime: u64) -> &AtomicU8 {
        let is_held = prime < 3 * self.0.len() as u64;
        &self.0[select_unpredictable(is_held, prime as u32 / 3, 0) as usize]
    }

    /// The index, or 0 if it is not held.
    #[inline(always)]
    pub fn get(&self, prime: u64) -> u64 {
        self.place(prime).load(Relaxed).into()
    }

    /// Starts to fetch the entry for a coming question.
    #[inline(always)]
    pub fn warm(&self, prime: u64) {
        prefetch(self.place(prime));
    }

    #[inline]
    pub fn note(&self, prime: u64, index: u64) {
        // The primes that have no place write to a spare one.
        let (place, spare) = (prime as usize / 3, &AtomicU8::new(0));
        let held = &self.0[place.min(self.0.len() - 1)];
        select_unpredictable((2..self.0.len()).contains(&place), held, spare)
            .store(index.try_into().unwrap_or(0), Relaxed);
    }
}
