//! Upper bounds for numbers that peeling could not reduce, and that are too large to be cofactors.
//!
//! See "What is remembered" in `docs/algorithm.md`.

use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

use super::pages::shared_table;
use super::prefetch::prefetch;
use crate::tuning::Caches;
use crate::tuning::engine::{CORE_LIMIT, CORE_PLACES};

/// An entry holds the rest of its number above the weight less 2. Zero is an empty place.
const WEIGHT_BITS: u32 = 4;
const WEIGHT_MASK: u16 = (1 << WEIGHT_BITS) - 1;

// The place and the entry together name the number only if they split its bits.
const _: () = assert!(CORE_PLACES.is_power_of_two());

#[derive(Clone)]
pub(crate) struct Cores(Arc<Vec<AtomicU16>>);

impl Cores {
    pub fn new(caches: Caches) -> Self {
        Self(shared_table(caches.places(CORE_PLACES as usize)))
    }

    /// The place of an odd number, and what an entry there must hold to be about it.
    #[inline]
    fn locate(&self, n: u64) -> Option<(&AtomicU16, u16)> {
        let places = self.0.len() as u64;
        let tag = u16::try_from(((n / 2) >> places.ilog2()) << WEIGHT_BITS).ok()?;
        (2 * places..CORE_LIMIT)
            .contains(&n)
            .then(|| (&self.0[((n / 2) & (places - 1)) as usize], tag))
    }

    /// Starts to fetch the entry for a coming question.
    #[inline]
    pub fn warm(&self, n: u64) {
        if let Some((place, _)) = self.locate(n) {
            prefetch(place);
        }
    }

    /// Whether n is known to have a witness of this weight.
    #[inline]
    pub fn allows(&self, n: u64, weight: u32) -> bool {
        self.locate(n).is_some_and(|(place, tag)| {
            let held = place.load(Relaxed);
            held != 0 && held & !WEIGHT_MASK == tag && u32::from(held & WEIGHT_MASK) + 2 <= weight
        })
    }

    /// Notes that M(n) <= `weight`, for a weight of 3 or more.
    /// The smaller number keeps a place, since it has more multiples.
    #[inline]
    pub fn note(&self, n: u64, weight: u32) {
        if let Some((place, tag)) = self.locate(n)
            && weight - 2 <= WEIGHT_MASK.into()
        {
            let (entry, held) = (tag | (weight - 2) as u16, place.load(Relaxed));
            if held == 0 || entry < held {
                place.store(entry, Relaxed);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_is_given_only_for_its_own_number_and_weight() {
        let weights = [3, 4, 17, 18, 40];
        let tags = [0, 1, 2, 254, 255, 4094, 4095, 4096, (1 << 39) - 1];
        let numbers = tags.map(|tag| (tag + 1) * 2 * CORE_PLACES + 1);
        for (n, weight) in numbers.into_iter().flat_map(|n| weights.map(|k| (n, k))) {
            let cores = Cores::new(Caches::Full);
            cores.note(n, weight);
            for (asked, k) in numbers.into_iter().flat_map(|n| weights.map(|k| (n, k))) {
                let is_held = asked == n && n < CORE_LIMIT && weight <= 17;
                assert_eq!(
                    cores.allows(asked, k),
                    is_held && weight <= k,
                    "{n} {asked}"
                );
            }
        }
    }
}
