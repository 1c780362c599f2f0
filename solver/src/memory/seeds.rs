//! Witnesses of small numbers, from which lifts start.
//!
//! An entry names its number and weight in full. See "Lifts" in `docs/algorithm.md`.

use arrayvec::ArrayVec;
use bytemuck::zeroed_vec;

use crate::arith::prefetch;
use crate::parts::Terms;
use crate::tuning::Caches;
use crate::tuning::engine::{FIRST_SEED_PLACES, SEED_PLACES};

/// No seed has more terms.
const MOST_TERMS: usize = 13;

/// A witness whose first exponent is 0, and the order of 2 mod its number.
#[derive(Default)]
pub(crate) struct Seed {
    pub order: u64,
    pub exponents: Terms,
}

/// A row holds the number in two halves, the weight, the order, and the exponents after the first.
/// Rows of weight 3 are short, so that more of them stay in the processor's caches.
pub(crate) struct Seeds {
    triples: Vec<[u16; HEAD + 2]>,
    heavier: Vec<[u16; HEAD + MOST_TERMS - 1]>,
    /// The tables start small, for single numbers, and are replaced once this many seeds fill them.
    stored: usize,
    caches: Caches,
}

const HEAD: usize = 4;

impl Seeds {
    pub fn new(caches: Caches) -> Self {
        Self::with_places(FIRST_SEED_PLACES, caches)
    }

    fn with_places(places: usize, caches: Caches) -> Self {
        Self {
            triples: zeroed_vec(places),
            heavier: zeroed_vec(places),
            stored: 0,
            caches,
        }
    }

    /// Whether a witness for m of this weight and order would fit a row.
    #[inline]
    pub fn has_room(m: u64, order: u64, weight: u32) -> bool {
        m <= u32::MAX.into() && order <= u16::MAX.into() && weight as usize <= MOST_TERMS
    }

    #[inline]
    fn row(&mut self, m: u64, weight: u32) -> &mut [u16] {
        let place = (m as usize / 2 + (weight as usize - 3) * 0x9E37) & (self.triples.len() - 1);
        match weight {
            3 => &mut self.triples[place],
            _ => &mut self.heavier[place],
        }
    }

    /// Starts to fetch the row for a coming question.
    #[inline]
    pub fn warm(&mut self, m: u64, weight: u32) {
        prefetch(&self.row(m, weight)[0]);
    }

    /// Writes the seed for m of this weight, if it is held.
    #[inline]
    pub fn get(&mut self, m: u64, weight: u32, seed: &mut Seed) -> bool {
        let row = self.row(m, weight);
        let is_held =
            u64::from(row[0]) | u64::from(row[1]) << 16 == m && u32::from(row[2]) == weight;
        if is_held {
            seed.order = row[3].into();
            seed.exponents.clear();
            seed.exponents.push(0);
            let others = &row[HEAD..HEAD + weight as usize - 1];
            seed.exponents.extend(others.iter().map(|&e| u64::from(e)));
        }
        is_held
    }

    /// Keeps the seed for m, if there is room.
    pub fn set(&mut self, m: u64, seed: &Seed) {
        self.stored += 1;
        if self.stored == FIRST_SEED_PLACES && self.triples.len() == FIRST_SEED_PLACES {
            *self = Self::with_places(self.caches.places(SEED_PLACES), self.caches);
        }
        let weight = seed.exponents.len() as u32;
        if Self::has_room(m, seed.order, weight) {
            let head = [m, m >> 16, weight.into(), seed.order];
            let fields = head.iter().chain(&seed.exponents[1..]);
            let fields: ArrayVec<u16, { HEAD + MOST_TERMS }> = fields.map(|&x| x as u16).collect();
            self.row(m, weight)[..fields.len()].copy_from_slice(&fields);
        }
    }
}
