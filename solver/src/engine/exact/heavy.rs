//! Cores at a great weight, where a search for so many terms races the direct methods.
//!
//! See "Great weights" in `docs/bases.md`.

use super::Question;
use crate::arith::gcd;
use crate::direct::{Direct, Multiples};
use crate::engine::Engine;
use crate::engine::settle::Answer;
use crate::parts::{self, MOST_TERMS, Part};
use crate::search::GaveUp;
use crate::tuning::bases::{
    DIRECT_CAPACITY, FIRST_MULTIPLES, SEARCH_SHARE, SHORT_DIVISOR_TICKS, SUMMAND_LIMIT,
    SUMMAND_SHARE,
};

/// Where the exponents of a witness go, if they are wanted.
type Wanted<'a> = Option<&'a mut Vec<u64>>;

impl Engine {
    /// What [`Self::ask`] returns, for a core.
    pub(super) fn settle_heavy(
        &mut self,
        core: &[Part],
        question: Question,
        mut wanted: Wanted,
    ) -> Result<Answer, GaveUp> {
        let (base, weight, order) = (self.base(), question.weight, parts::order(core));
        let n = question.completed(parts::product(core));
        let multiples = Multiples::new(n, base);
        let (lightest, multiplier) = multiples.lightest(weight, FIRST_MULTIPLES, self.meter())?;
        if lightest == weight {
            if let Some(exponents) = wanted {
                *exponents = multiples.witness(multiplier, weight, order);
            }
            return Ok(Answer::Witnessed);
        }
        let floor = self.floor_from_short_periods(n, order)?;
        if floor > weight {
            return Ok(Answer::NoneBelow(floor));
        }
        if wanted.is_none() && self.exact.weights.get(&n) == Some(&weight) {
            return Ok(Answer::Witnessed);
        }
        // The residues of a core that is lighter than the question do not answer it. The number's may.
        for (n, order) in [(n, order), (question.number, parts::order(question.parts))] {
            let is_lighter = self.exact.weights.get(&n).is_some_and(|&it| it < weight);
            let Some(direct) = Direct::new(n, order, base) else {
                break;
            };
            if is_lighter && !direct.is_by_period() {
                continue;
            }
            let ticks = direct.ticks / SEARCH_SHARE;
            let search = |engine: &mut Self| engine.by_terms(core, weight, ticks, &mut wanted);
            if let Some(answer) = self.within(ticks, search) {
                return Ok(answer);
            }
            let exponents = self.solve_directly(direct, weight)?;
            let next = exponents.len() as u32;
            if next >= weight {
                if let Some(wanted) = wanted {
                    *wanted = exponents;
                }
                return Ok(match next == weight {
                    true => Answer::Witnessed,
                    false => Answer::NoneBelow(next),
                });
            }
        }
        self.by_terms(core, weight, u64::MAX, &mut wanted)
    }

    /// A complete search, or past its reach a sum whose summands share these ticks.
    fn by_terms(
        &mut self,
        core: &[Part],
        weight: u32,
        ticks: u64,
        wanted: &mut Wanted,
    ) -> Result<Answer, GaveUp> {
        if weight > MOST_TERMS {
            let ticks = (ticks / SUMMAND_SHARE).min(SUMMAND_LIMIT);
            let is_sum = self.is_sum(core, weight, ticks, wanted)?;
            return is_sum.then_some(Answer::Witnessed).ok_or(GaveUp);
        }
        let found = self.search(core, weight, wanted.is_some())?;
        if let (true, Some(exponents)) = (found, wanted) {
            **exponents = self.searcher.exponents().to_vec();
        }
        Ok(Answer::at(weight, found))
    }

    /// Runs a direct method, and remembers what it proves.
    fn solve_directly(&mut self, direct: Direct, from: u32) -> Result<Vec<u64>, GaveUp> {
        let (n, weights) = (direct.modulus, &self.exact.weights);
        let is_new = !weights.contains_key(&n);
        if weights.len() == DIRECT_CAPACITY {
            self.exact.weights.clear();
        }
        if is_new {
            let exponents = direct.witness(1, self.meter())?;
            let least = exponents.len() as u32;
            self.exact.weights.insert(n, least);
            self.refuse(n, 1..least, direct.ticks);
            if least >= from || !direct.is_by_period() {
                return Ok(exponents);
            }
        }
        direct.witness(from, self.meter())
    }

    /// M(n) if that is known, or else the greatest weight of a divisor gcd(n, b^l - 1) that is soon solved.
    fn floor_from_short_periods(&mut self, n: u64, order: u64) -> Result<u32, GaveUp> {
        let (base, mut floor) = (self.base(), 0);
        let powers = std::iter::successors(Some(1u128), |it| it.checked_mul(base.get().into()));
        for (period, power) in (0..).zip(powers).skip(2) {
            if power / u128::from(n) > SHORT_DIVISOR_TICKS.into() {
                break;
            }
            if !order.is_multiple_of(period) {
                continue;
            }
            let divisor = gcd(n, ((power - 1) % u128::from(n)) as u64);
            let direct = Direct::new(divisor, period, base).filter(|_| divisor > 1);
            if let Some(direct) = direct.filter(|it| it.ticks <= SHORT_DIVISOR_TICKS) {
                floor = floor.max(match self.exact.weights.get(&divisor) {
                    Some(&weight) => weight,
                    None => self.solve_directly(direct, 1)?.len() as u32,
                });
            }
        }
        Ok(self.exact.weights.get(&n).copied().unwrap_or(floor))
    }

    /// Whether copies of one or two lighter witnesses make one of this weight. Each gets these ticks.
    fn is_sum(
        &mut self,
        core: &[Part],
        weight: u32,
        ticks: u64,
        wanted: &mut Wanted,
    ) -> Result<bool, GaveUp> {
        let mut summands = Vec::new();
        for heavier in 2..=MOST_TERMS.min(weight - 2) {
            if summands.is_empty() && 2 * heavier > weight {
                break;
            }
            if self.within(ticks, |engine| engine.has(core, heavier)) != Some(true) {
                continue;
            }
            summands.push(heavier);
            let rests = |&lighter: &u32| {
                let taken = (0..heavier).map(|copies| copies * lighter);
                let fits = |taken: &u32| (weight - taken).is_multiple_of(heavier);
                let taken = taken.take_while(|&taken| taken <= weight).find(fits)?;
                Some([(lighter, taken), (heavier, weight - taken)])
            };
            let Some(shares) = summands.iter().find_map(rests) else {
                continue;
            };
            if let Some(exponents) = wanted {
                let mut sum = Vec::new();
                for (summand, terms) in shares.into_iter().filter(|share| share.1 > 0) {
                    let copies = (terms / summand) as usize;
                    sum.extend(self.witness_exactly(core, summand)?.repeat(copies));
                }
                **exponents = sum;
            }
            return Ok(true);
        }
        Ok(false)
    }
}
