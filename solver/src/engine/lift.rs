//! Extends a remembered witness of a divisor to the other parts. Failure proves nothing.
//!
//! See "Lifts" in `docs/algorithm.md`.

use std::num::NonZeroU64;

use super::Engine;
use super::core::Core;
use crate::memory::{Seed, Seeds};
use crate::parts::{self, Part, Parts};
use crate::search::GaveUp;
use crate::tuning::engine::EAGER_SEED_LIMIT;
use crate::tuning::planning::{COMMON_SEED_LIMIT, LOOSE_ABOVE};

impl Engine {
    /// What [`Self::settle`] returns, if a seed extends to the core or its number has no witness.
    pub(super) fn lift(&mut self, core: &Core, weight: u32) -> Result<Option<u32>, GaveUp> {
        let chosen = self
            .searcher
            .choose_seed(core.parts(), core.whole().freedom, weight);
        let (mut seeded, mut lifted) = (Parts::new(), Parts::new());
        for (at, &part) in core.parts().iter().enumerate() {
            if chosen >> at & 1 == 1 {
                &mut seeded
            } else {
                &mut lifted
            }
            .push(part);
        }
        if lifted.is_empty() || seeded.is_empty() {
            return Ok(None);
        }
        let mut seed = Seed::default();
        if !self.seeds.get(parts::product(&seeded), weight, &mut seed) {
            match self.find_seed(&seeded, weight, &mut seed) {
                Some(true) => {}
                Some(false) => return Ok(Some(weight + 1)),
                None => return Ok(None),
            }
        }
        let is_lifted = match lifted[..] {
            [part] => self.searcher.lift_one(
                &seed.exponents,
                seed.order,
                part,
                core.whole().order / seed.order,
            )?,
            _ => self.searcher.lift(&seed.exponents, seed.order, &lifted)?,
        };
        Ok(is_lifted.then_some(weight))
    }

    /// Writes and remembers a seed for the parts. Says whether they have one, if that is soon known.
    fn find_seed(&mut self, parts: &[Part], weight: u32, seed: &mut Seed) -> Option<bool> {
        let m = parts::product(parts);
        seed.order = parts::order(parts);
        if !Seeds::has_room(m, seed.order, weight) {
            return None;
        }
        let find = |engine: &mut Self| {
            let named = engine
                .searcher
                .witness_by_names(parts, seed.order, weight)?;
            named.map_or_else(
                || engine.witness(parts, weight),
                |exponents| Ok(Some(exponents)),
            )
        };
        let Some(exponents) = self.briefly(find)? else {
            return Some(false);
        };
        seed.exponents = exponents;
        self.seeds.set(m, seed);
        Some(true)
    }

    /// Starts to fetch what [`Self::lifts_from`] reads.
    #[inline]
    pub fn warm_seed(&mut self, cofactor: u64, weight: u32) {
        // All the cofactors that have no lift share one row, which spares a branch.
        self.seeds.warm(cofactor.min(COMMON_SEED_LIMIT), weight);
    }

    /// Whether a seed of the cofactor is soon lifted to a further prime, which has this freedom.
    /// That spares a number the work of finding its core.
    #[inline]
    pub fn lifts_from(&mut self, cofactor: u64, part: Part, freedom: u64, weight: u32) -> bool {
        if !(3..COMMON_SEED_LIMIT).contains(&cofactor) || !is_loose(part.prime, freedom, weight) {
            return false;
        }
        self.meter().start_number();
        let mut seed = Seed::default();
        let is_seeded = self.seeds.get(cofactor, weight, &mut seed)
            || cofactor < EAGER_SEED_LIMIT
                && NonZeroU64::new(cofactor).is_some_and(|m| {
                    self.find_seed(&parts::parts_of(m, self.base()), weight, &mut seed)
                        == Some(true)
                });
        is_seeded
            && self
                .searcher
                .lift_one(&seed.exponents, seed.order, part, freedom)
                == Ok(true)
    }
}

/// Whether a few terms alone make a prime of this freedom loose.
#[inline]
fn is_loose(prime: u64, freedom: u64, weight: u32) -> bool {
    let free_terms = if weight == 3 { 2 } else { 3 };
    (freedom as f64).powi(free_terms) > LOOSE_ABOVE * prime as f64
}
