//! Which sums a search by names tries, and whether it is worth making.
//!
//! See "Named orbits" in `docs/algorithm.md`.

use arrayvec::ArrayVec;

use super::{ROW, is_large};
use crate::parts::{self, Part};
use crate::search::meter::ticks;
use crate::tuning::methods::{
    LEAST_NAMED_WITNESSES, MOST_NAMED_WEIGHT, MOST_NAMES, NAMES_LIMIT, NAMES_PATIENCE,
};

/// The exponents of one half of a witness. The first is 0.
pub(super) type Half = ArrayVec<u32, { MOST_NAMED_WEIGHT.div_ceil(2) }>;

/// The rows of both halves, numbered in one sequence: the stored ones, and then those that are looked up.
#[derive(Clone, Copy)]
pub(super) struct Prospect {
    weight: usize,
    order: u64,
    pub stored: usize,
    pub rows: usize,
}

impl Prospect {
    /// For parts of this order. It refuses unless at most one of them is large, and that is a prime.
    #[inline]
    pub fn new(parts: &[Part], order: u64, weight: usize) -> Option<Self> {
        if !(4..=MOST_NAMED_WEIGHT).contains(&weight) {
            return None;
        }
        let mut large = parts.iter().filter(|part| is_large(part));
        let surcharge = match (large.next(), large.next()) {
            (None, _) => 0,
            (Some(part), None) if part.is_prime() && parts.len() > 1 => ticks::LARGE_NAME,
            _ => return None,
        };
        // The sums of so many terms, up to their order and rotation.
        let sums = |terms: usize| -> f64 { (2..=terms).map(|j| order as f64 / j as f64).product() };
        let n = parts::product(parts) as f64;
        let orbits = n / order as f64;
        let stored = orbits.sqrt().min(sums(weight / 2)).min(MOST_NAMES as f64);
        let (needed, most) = (orbits / stored, sums(weight.div_ceil(2)));
        let price = (ticks::NAME * parts.len() as u64 + surcharge) as f64;
        let rows = |names: f64| names as usize / ROW + 1;
        let is_promising = sums(weight) >= LEAST_NAMED_WITNESSES * n
            && price * (stored + needed.min(most)) < NAMES_LIMIT;
        is_promising.then(|| Self {
            weight,
            order,
            stored: rows(stored),
            rows: rows(stored) + rows(most.min(NAMES_PATIENCE * needed)),
        })
    }

    /// The sum at a place of the rows.
    #[inline(always)]
    pub fn half(&self, place: usize) -> Half {
        let row = place / ROW;
        let terms = (self.weight + usize::from(row >= self.stored)) / 2;
        let (mut half, mut drift) = (Half::new(), row as u64);
        half.push(0);
        for _ in 2..terms {
            drift = (drift + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
            half.push(drift as u32 >> 20);
        }
        // 1 + 2^a and 1 + 2^-a share an orbit.
        let distinct = self.order >> u32::from(terms == 2);
        let start = row as u64 % (distinct / ROW as u64 + 1);
        half.push((start as usize * ROW + place % ROW) as u32);
        half
    }
}
