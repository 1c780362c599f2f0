//! Extends a remembered witness of a divisor to the other parts. Failure proves nothing.
//!
//! See "Lifts" in `docs/algorithm.md`.

use std::num::NonZeroU64;

use super::Engine;
use super::core::Core;
use super::settle::Answer;
use crate::memory::{Seed, Seeds};
use crate::parts::{self, Part, Parts};
use crate::search::{GaveUp, is_loose};
use crate::tuning::engine::EAGER_SEED_LIMIT;
use crate::tuning::planning::COMMON_SEED_LIMIT;

impl Engine {
    /// What [`Self::settle`] returns, if a seed extends to the core or its number has no witness.
    pub(super) fn lift(&mut self, core: &Core, weight: u32) -> Result<Option<Answer>, GaveUp> {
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
            let answer = self.find_seed(&seeded, weight, &mut seed);
            if answer != Some(Answer::Witnessed) {
                return Ok(answer);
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
        Ok(is_lifted.then_some(Answer::Witnessed))
    }

    /// Writes and remembers a seed for the parts. Answers for them, if that is soon done.
    fn find_seed(&mut self, parts: &[Part], weight: u32, seed: &mut Seed) -> Option<Answer> {
        let m = parts::product(parts);
        seed.order = parts::order(parts);
        if !Seeds::has_room(m, seed.order, weight) {
            return None;
        }
        let Some(exponents) = self.briefly(|engine| engine.witness(parts, weight))? else {
            return Some(Answer::NoneBelow(weight + 1));
        };
        seed.exponents = exponents;
        self.seeds.set(m, seed);
        Some(Answer::Witnessed)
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
        // A lift to one prime varies at most three terms.
        if !(3..COMMON_SEED_LIMIT).contains(&cofactor)
            || !is_loose(part, freedom, weight.min(4) as usize)
        {
            return false;
        }
        self.meter().start_number();
        let mut seed = Seed::default();
        let is_seeded = self.seeds.get(cofactor, weight, &mut seed)
            || cofactor < EAGER_SEED_LIMIT
                && NonZeroU64::new(cofactor).is_some_and(|m| {
                    self.find_seed(&parts::parts_of(m, self.base()), weight, &mut seed)
                        == Some(Answer::Witnessed)
                });
        is_seeded
            && self
                .searcher
                .lift_one(&seed.exponents, seed.order, part, freedom)
                == Ok(true)
    }
}
