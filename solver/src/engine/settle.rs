//! Whether a core has a witness of one weight: the shortcuts first, and then the complete search.
//!
//! See "Roots of unity" and "Budgets" in `docs/algorithm.md`.

use super::Engine;
use super::core::Core;
use crate::base::Base;
use crate::parts::{self, Part, Terms};
use crate::roots;
use crate::search::{GaveUp, Outcome};
use crate::tuning::engine::{
    DETOUR_LIMIT, GRACE_LIMIT, GRACE_SHARE, PRODUCTS_FROM, SMALL_MULTIPLES,
};

// A factor of a product has two terms or more, and a small multiple fits 128 bits.
const _: () = assert!(PRODUCTS_FROM >= 4 && SMALL_MULTIPLES <= 1 << 63);

/// What is proven of a number when it is asked for a witness of some weight.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    Witnessed,
    /// There is none of that weight, nor of any between that and this greater one.
    NoneBelow(u32),
}

impl Answer {
    /// From whether there is a witness of this weight.
    #[inline]
    pub fn at(weight: u32, is_witnessed: bool) -> Self {
        match is_witnessed {
            true => Self::Witnessed,
            false => Self::NoneBelow(weight + 1),
        }
    }
}

impl Engine {
    pub(super) fn settle(&mut self, core: &Core, weight: u32) -> Result<Answer, GaveUp> {
        let (whole, parts) = (core.whole(), core.parts());
        if self.is_product(parts, weight) {
            return Ok(Answer::Witnessed);
        }
        if let Some(answer) = self.lift(core, weight)? {
            return Ok(answer);
        }
        if self.searcher.finds_by_names(parts, whole.order, weight)? {
            return Ok(Answer::Witnessed);
        }
        Ok(Answer::at(weight, self.search(parts, weight, false)?))
    }

    /// Whether a witness is the product of a pair or triple for some parts, and a witness for the rest.
    fn is_product(&mut self, parts: &[Part], weight: u32) -> bool {
        let mut factors = [2, 3]
            .into_iter()
            .filter(|&terms| weight.is_multiple_of(terms));
        let is_found = |engine: &mut Self| {
            Ok(factors.any(|terms| {
                roots::leftovers(parts, terms)
                    .any(|rest| engine.allows(&rest, weight / terms) == Ok(true))
            }))
        };
        weight >= PRODUCTS_FROM && self.briefly(is_found) == Some(true)
    }

    /// Asks about a divisor, unless that takes long. It can be far harder than the number itself.
    pub(super) fn briefly<T>(
        &mut self,
        ask: impl FnOnce(&mut Self) -> Result<T, GaveUp>,
    ) -> Option<T> {
        self.within(DETOUR_LIMIT, ask)
    }

    /// The answer, if these ticks and the budget are enough for it.
    pub(super) fn within<T>(
        &mut self,
        ticks: u64,
        ask: impl FnOnce(&mut Self) -> Result<T, GaveUp>,
    ) -> Option<T> {
        let budget = self.meter().narrow_budget_to(ticks);
        let answer = ask(self);
        self.meter().set_budget(&budget);
        answer.ok()
    }

    /// The exponents of a witness, the first of them 0, if a complete search finds one.
    pub fn witness(&mut self, parts: &[Part], weight: u32) -> Result<Option<Terms>, GaveUp> {
        let found = self.search(parts, weight, true)?;
        Ok(found.then(|| self.searcher.exponents()))
    }

    /// A complete search, which remembers the divisor behind a refusal.
    pub(super) fn search(
        &mut self,
        parts: &[Part],
        weight: u32,
        exact: bool,
    ) -> Result<bool, GaveUp> {
        let before = self.meter().spent();
        let outcome = self.searcher.decide(parts, weight, exact)?;
        if let Outcome::Refuted(divisor) = outcome {
            let ticks = self.meter().spent() - before;
            match self.base() {
                Base::TWO => self.floors.learn(divisor, weight + 1, ticks),
                _ => self.refuse(divisor, weight..weight + 1, ticks),
            }
        }
        Ok(outcome == Outcome::Witnessed)
    }

    /// A bound on max(`lower`, M(n)) once the budget is gone. Heavier witnesses are far easier to
    /// find, so a bisection gives a few weights a little more work each.
    #[cold]
    pub(super) fn upper_bound(&mut self, parts: &[Part], lower: u32) -> u32 {
        let grace = self.grace();
        let (mut failed, mut upper) = (
            lower,
            lightest_small_multiple(parts::product(parts)).max(lower),
        );
        while failed + 1 < upper {
            let weight = failed.midpoint(upper);
            let budget = self.meter().replace_budget_by(grace);
            if matches!(self.allows(parts, weight), Ok(true)) {
                upper = weight;
            } else {
                failed = weight;
            }
            self.meter().set_budget(&budget);
        }
        upper
    }

    /// The ticks for each try at an upper bound.
    pub(super) fn grace(&mut self) -> u64 {
        (self.meter().spent() / GRACE_SHARE).min(GRACE_LIMIT)
    }
}

/// The fewest 1 bits in the first odd multiples of n.
fn lightest_small_multiple(n: u64) -> u32 {
    (0..SMALL_MULTIPLES)
        .map(|j| (u128::from(n) * (2 * j + 1)).count_ones())
        .fold(u32::MAX, u32::min)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Lanes;
    use crate::parts::parts_of;
    use crate::plain;
    use crate::tuning::Caches;

    #[test]
    fn a_product_of_witnesses_is_no_lighter_than_breadth_first_search_allows() {
        let mut engine = Engine::new(Lanes::detect(), Caches::Small, Base::TWO);
        let mut outcomes = [0, 0];
        for (divisor, weight) in [(63, 6), (255, 8), (511, 9), (1023, 10)] {
            for n in (1..300u64)
                .step_by(2)
                .map(|m| (m * divisor).try_into().unwrap())
            {
                let is_product = engine.is_product(&parts_of(n, Base::TWO), weight);
                assert!(!is_product || plain::bfs(n) == Ok(weight), "{n}");
                outcomes[usize::from(is_product)] += 1;
            }
        }
        assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
    }
}
