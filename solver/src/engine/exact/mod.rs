//! The climb through the weights outside base 2, where each question is for *exactly* k terms.
//!
//! See "The climb" in `docs/bases.md`.

mod heavy;
mod witness;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Engine;
use super::core::Core;
use super::settle::Answer;
use crate::arith::lcm;
use crate::base::Base;
use crate::budget::Undecided;
use crate::direct::Multiples;
use crate::memory::{Floors, Refusals, Refused, Seeds, Verdicts};
use crate::parts::{self, MOST_TERMS, Part};
use crate::roots;
use crate::search::GaveUp;
use crate::tuning::Caches;
use crate::tuning::bases::{BOUNDING_MULTIPLES, CORE_TICKS, HEAVY_FROM, VERDICT_PLACES};

/// What the engine remembers outside base 2.
pub(crate) struct Exact {
    pub refusals: Refusals,
    verdicts: Verdicts,
    /// M(d) for the moduli d that a direct method has solved.
    weights: FxHashMap<u64, u32>,
}

impl Exact {
    pub fn new(base: Base, caches: Caches) -> Self {
        Self::with(Verdicts::new(match base {
            Base::TWO => 1,
            _ => caches.places(VERDICT_PLACES),
        }))
    }

    pub fn sibling(&self) -> Self {
        Self::with(self.verdicts.clone())
    }

    fn with(verdicts: Verdicts) -> Self {
        Self {
            refusals: Refusals::default(),
            verdicts,
            weights: FxHashMap::default(),
        }
    }
}

/// Whether a number has a witness of exactly some weight.
#[derive(Clone, Copy)]
struct Question<'a> {
    parts: &'a [Part],
    /// Their product.
    number: u64,
    /// gcd(`number`, b - 1), which divides the weight.
    step: u32,
    weight: u32,
}

impl Question<'_> {
    /// A core with the factors of b - 1 that the number has. They leave its order as it is.
    fn completed(self, core: u64) -> u64 {
        lcm(core, self.step.into())
    }
}

impl Engine {
    /// M(n) for the product n of `parts`, which has no witness of a weight in `refused`.
    #[inline]
    pub fn weight_exactly(&mut self, parts: &[Part], refused: Refused) -> Result<u32, Undecided> {
        self.meter().start_number();
        let outcome = self.climb_exactly(parts, refused, u32::MAX);
        outcome.or_else(|question| self.bounds_exactly(question))
    }

    /// Whether M(n) <= `weight`.
    pub(super) fn allows_exactly(&mut self, parts: &[Part], weight: u32) -> Result<bool, GaveUp> {
        let least = self.climb_exactly(parts, Refused::default(), weight);
        Ok(least.map_err(|_| GaveUp)? <= weight)
    }

    /// M(n), or a lower bound on it above `ceiling`. An error is the question that stayed open.
    #[inline]
    fn climb_exactly<'a>(
        &mut self,
        parts: &'a [Part],
        refused: Refused,
        ceiling: u32,
    ) -> Result<u32, Question<'a>> {
        if parts.is_empty() || self.has_pair(parts) {
            return Ok(1 + u32::from(!parts.is_empty()));
        }
        let mut question = self.question(parts, 3);
        loop {
            while !question.weight.is_multiple_of(question.step) || refused.holds(question.weight) {
                question.weight = (question.weight + 1).next_multiple_of(question.step);
            }
            if question.weight > ceiling {
                return Ok(question.weight);
            }
            match self.ask(question).map_err(|GaveUp| question)? {
                Answer::Witnessed => return Ok(question.weight),
                Answer::NoneBelow(next) => question.weight = next,
            }
        }
    }

    #[inline]
    fn question<'a>(&self, parts: &'a [Part], weight: u32) -> Question<'a> {
        let number = parts::product(parts);
        Question {
            parts,
            number,
            step: self.base().weight_step(number),
            weight,
        }
    }

    /// Whether some power of the base is -1 mod every part.
    #[inline]
    fn has_pair(&self, parts: &[Part]) -> bool {
        let parts = match parts {
            [Part { power: 2, .. }, odd @ ..] => odd,
            _ => parts,
        };
        parts.is_empty() || parts::have_weight_two(parts.iter().copied()) && self.suits_pairs(parts)
    }

    /// The units mod a power of 2 are not cyclic, so an even order need not bring -1.
    #[inline]
    fn suits_pairs(&self, parts: &[Part]) -> bool {
        parts[0].prime != 2 || (self.base().wide() + 1) & (parts[0].power - 1) == 0
    }

    /// Whether the product of the parts has a witness of exactly this weight.
    fn has(&mut self, parts: &[Part], weight: u32) -> Result<bool, GaveUp> {
        match weight {
            _ if parts.is_empty() => Ok(true),
            ..=2 => Ok(weight == 2 && self.has_pair(parts)),
            _ => {
                let question = self.question(parts, weight);
                Ok(
                    weight.is_multiple_of(question.step)
                        && self.ask(question)? == Answer::Witnessed,
                )
            }
        }
    }

    #[inline]
    fn ask(&mut self, question: Question) -> Result<Answer, GaveUp> {
        let (mut core, weight) = (Core::of(question.parts, self.base()), question.weight);
        while core.peel_one(weight, &self.coverage) {}
        let n = core.whole().product;
        if n == 1 {
            return Ok(Answer::Witnessed);
        }
        if let Some(is_witnessed) = self.exact.verdicts.get(n, weight) {
            return Ok(Answer::at(weight, is_witnessed));
        }
        let answer = self.settle_exactly(&core, question)?;
        // A remembered refusal would hide that many weights are refused at once.
        let is_witnessed = answer == Answer::Witnessed;
        if answer == Answer::at(weight, is_witnessed) {
            self.exact.verdicts.note(n, weight, is_witnessed);
        }
        Ok(answer)
    }

    /// What [`Self::ask`] returns, for a core from which nothing peels.
    fn settle_exactly(&mut self, core: &Core, question: Question) -> Result<Answer, GaveUp> {
        let (parts, weight) = (core.parts(), question.weight);
        self.meter().charge(CORE_TICKS)?;
        if self.is_exact_product(parts, weight) {
            return Ok(Answer::Witnessed);
        }
        if Seeds::has_room(1, 1, weight)
            && let Some(answer) = self.lift(core, weight)?
        {
            return Ok(answer);
        }
        if (self.searcher).finds_by_names(parts, core.whole().order, weight)? {
            return Ok(Answer::Witnessed);
        }
        if weight >= HEAVY_FROM {
            return self.settle_heavy(parts, question, None);
        }
        Ok(Answer::at(weight, self.search(parts, weight, false)?))
    }

    /// Whether a witness is the product of a pair or triple for some parts, and a witness for the rest.
    fn is_exact_product(&mut self, parts: &[Part], weight: u32) -> bool {
        if weight == 3 {
            return roots::have_cube_root(parts);
        }
        let suits_pairs = self.suits_pairs(parts);
        let serves = |&terms: &u32| weight.is_multiple_of(terms) && (terms == 3 || suits_pairs);
        let is_found = |engine: &mut Self| {
            Ok([2, 3].into_iter().filter(serves).any(|terms| {
                roots::leftovers(parts, terms)
                    .any(|rest| engine.has(&rest, weight / terms) == Ok(true))
            }))
        };
        weight <= MOST_TERMS && self.briefly(is_found) == Some(true)
    }

    /// Notes that a divisor has no witness of these weights, which took `ticks` to prove.
    pub(super) fn refuse(&mut self, divisor: u64, weights: Range<u32>, ticks: u64) {
        if Floors::is_worth_keeping(divisor, ticks) {
            self.exact.refusals.learn(divisor, weights);
        }
    }

    /// What is known of M(n) once the budget is gone. A few greater weights get a little more work each.
    #[cold]
    fn bounds_exactly(&mut self, open: Question) -> Result<u32, Undecided> {
        let (lower, grace) = (open.weight, self.grace());
        let sums = Multiples::new(open.number, self.base()).digit_sums();
        let lightest = sums.take(BOUNDING_MULTIPLES).fold(u32::MAX, u32::min);
        let has_witness = |&weight: &u32| {
            let budget = self.meter().replace_budget_by(grace);
            let answer = self.has(open.parts, weight);
            self.meter().set_budget(&budget);
            answer == Ok(true)
        };
        let weights = (0..).map(|doublings| lower + (open.step << doublings));
        let found = weights.take_while(|&it| it < lightest).find(has_witness);
        match found.unwrap_or(lightest) {
            upper if upper > lower => Err(Undecided { lower, upper }),
            _ => Ok(lower),
        }
    }
}
