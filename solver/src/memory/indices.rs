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

// A prime that has a place is multiplied by 4 in 32 bits.
const _: () = assert!(INDEXED_BELOW <= 1 << 30);

/// For each prime p from 11 on, p - 1 over the order. Its place is 4 p / 15, which differs between
/// any two numbers that are prime to 30.
#[derive(Clone)]
pub(crate) struct Indices(Arc<Vec<AtomicU8>>);

impl Indices {
    pub fn new(caches: Caches) -> Self {
        Self(shared_table(caches.places(INDEXED_BELOW / 15 * 4)))
    }

    /// Whether a prime has a place is a coin toss, so the others get the place 0, which stays empty.
    #[inline(always)]
    fn place(&self, prime: u64) -> usize {
        let is_held = (11..self.0.len() as u64 / 4 * 15).contains(&prime);
        select_unpredictable(is_held, (prime as u32).wrapping_mul(4) / 15, 0) as usize
    }

    /// The index, or 0 if it is not held.
    #[inline(always)]
    pub fn get(&self, prime: u64) -> u64 {
        self.0[self.place(prime)].load(Relaxed).into()
    }

    /// Starts to fetch the entry for a coming question.
    #[inline(always)]
    pub fn warm(&self, prime: u64) {
        prefetch(&self.0[self.place(prime)]);
    }

    #[inline]
    pub fn note(&self, prime: u64, index: u64) {
        // The primes that have no place write to a spare one, which no other thread reads.
        let (place, spare) = (self.place(prime), &AtomicU8::new(0));
        select_unpredictable(place > 0, &self.0[place], spare)
            .store(index.try_into().unwrap_or(0), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prime_gets_back_its_own_index_or_none() {
        for caches in [Caches::Full, Caches::Small] {
            let (indices, limit) = (Indices::new(caches), caches.places(INDEXED_BELOW) as u64);
            let ends = [2, limit - 500, (1 << 30) - 500, 1 << 32].map(|it| it..it + 1000);
            let primes = ends.into_iter().flatten().filter(|&n| crate::is_prime(n));
            primes.clone().for_each(|p| indices.note(p, p % 251 + 1));
            for prime in primes.filter(|&prime| !(limit - 30..limit).contains(&prime)) {
                let is_held = (11..limit).contains(&prime);
                assert_eq!(indices.get(prime), u64::from(is_held) * (prime % 251 + 1));
            }
        }
    }
}
