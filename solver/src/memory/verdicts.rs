//! Whether a number has a witness of exactly some weight.
//!
//! See "What is remembered" in `docs/bases.md`.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::pages::shared_table;

const WEIGHT_BITS: u32 = 17;

/// An entry holds its number, its weight and the verdict, in that order. Zero is an empty place.
#[derive(Clone)]
pub(crate) struct Verdicts(Arc<Vec<AtomicU64>>);

impl Verdicts {
    /// The number of places is a power of 2.
    pub fn new(places: usize) -> Self {
        Self(shared_table(places))
    }

    /// The place of a question, and the entry that would say no to it.
    #[inline]
    fn locate(&self, n: u64, weight: u32) -> Option<(&AtomicU64, u64)> {
        let fits = n.leading_zeros() > WEIGHT_BITS && weight >> WEIGHT_BITS == 0;
        fits.then(|| {
            let place = (n + u64::from(weight) * 0x9E37_79B1) as usize & (self.0.len() - 1);
            (&self.0[place], (n << WEIGHT_BITS | u64::from(weight)) << 1)
        })
    }

    #[inline]
    pub fn get(&self, n: u64, weight: u32) -> Option<bool> {
        let (place, no) = self.locate(n, weight)?;
        let held = place.load(Relaxed);
        (held & !1 == no).then_some(held != no)
    }

    /// The smaller number keeps a place, since it has more multiples.
    #[inline]
    pub fn note(&self, n: u64, weight: u32, is_witnessed: bool) {
        if let Some((place, no)) = self.locate(n, weight)
            && no <= place.load(Relaxed).wrapping_sub(1)
        {
            place.store(no | u64::from(is_witnessed), Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_is_given_only_for_its_own_number_and_weight() {
        let numbers = [3, 4, (1 << 46) - 1, (1 << 46) + 3, u64::MAX];
        let questions =
            || (numbers.into_iter()).flat_map(|n| [3, 4, 3 + (1 << 17)].map(|k| (n, k)));
        for ((n, weight), verdict) in questions().flat_map(|it| [(it, false), (it, true)]) {
            let verdicts = Verdicts::new(1);
            verdicts.note(n, weight, verdict);
            for asked in questions() {
                let is_held = asked == (n, weight) && n < 1 << 46 && weight < 1 << 17;
                assert_eq!(verdicts.get(asked.0, asked.1), is_held.then_some(verdict));
            }
        }
    }
}
