//! Searches for a witness of a given weight.
//!
//! `quick` can only find a witness. `complete` can refute a weight too, by a plan that `planning`
//! guesses and that is checked before it runs. See "Complete searches" in `docs/algorithm.md`.

mod complete;
mod meter;
mod planning;
mod quick;
mod resources;
mod tables;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use complete::Runner;
use complete::plan::{CheckedPlan, Question, Step};
use meter::Halt;
pub(crate) use meter::{GaveUp, Meter};
pub(crate) use planning::chain::is_loose;
use planning::{Schedule, chain};
use quick::lifts;
use quick::names::Names;
use resources::Resources;
use tables::Tables;

use crate::arith::Lanes;
use crate::base::Base;
use crate::parts::{Part, Terms};
use crate::tuning::planning::UNPLANNED_LIFTS_FROM;

/// What a complete search found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// There is a witness of the weight that was asked for.
    Witnessed,
    /// This divisor has none.
    Refuted(u64),
}

pub(crate) struct Searcher {
    resources: Resources,
    tables: Arc<Tables>,
    schedule: Schedule,
    plan: Vec<Step>,
    runner: Runner,
    names: Names,
}

impl Searcher {
    pub fn new(lanes: Lanes, base: Base) -> Self {
        Self::with(lanes, Tables::of(base))
    }

    /// A searcher that shares this one's tables.
    pub fn sibling(&self) -> Self {
        Self::with(self.lanes(), self.tables.clone())
    }

    fn with(lanes: Lanes, tables: Arc<Tables>) -> Self {
        Self {
            resources: Resources::new(lanes, tables.base),
            tables,
            schedule: Schedule::default(),
            plan: Vec::new(),
            runner: Runner::default(),
            names: Names::default(),
        }
    }

    #[inline]
    pub fn lanes(&self) -> Lanes {
        self.resources.lanes
    }

    #[inline]
    pub fn base(&self) -> Base {
        self.resources.base
    }

    #[inline]
    pub fn meter(&mut self) -> &mut Meter {
        &mut self.resources.meter
    }

    /// Guesses which parts, one bit each, give the best seed. The last part has this freedom.
    #[inline]
    pub fn choose_seed(&mut self, parts: &[Part], last_freedom: u64, weight: u32) -> u32 {
        let question = Question {
            parts,
            base: self.base(),
            weight: weight as usize,
            known: 1,
            exact: false,
        };
        chain::seed(question, last_freedom)
    }

    /// [`Self::lift`] for one part, which `known` leaves this freedom.
    #[inline]
    pub fn lift_one(
        &mut self,
        exponents: &[u64],
        known: u64,
        part: Part,
        freedom: u64,
    ) -> Result<bool, GaveUp> {
        let is_likely = exponents.len() == 3 || lifts::is_likely(part.prime, freedom);
        if part.is_prime() && part.prime >= UNPLANNED_LIFTS_FROM && is_likely {
            self.resources.meter.start_attempt(f64::MAX);
            let found = lifts::extends(exponents, part, freedom, &mut self.resources)
                .map_err(|_| GaveUp)?;
            // At weight 3 every choice has been tried.
            if found || exponents.len() == 3 {
                return Ok(found);
            }
        }
        self.lift(exponents, known, &[part])
    }

    /// Tries briefly to extend exponents known mod `known` to a witness for `parts`.
    /// Failure proves nothing.
    pub fn lift(&mut self, exponents: &[u64], known: u64, parts: &[Part]) -> Result<bool, GaveUp> {
        let question = Question {
            parts,
            base: self.base(),
            weight: exponents.len(),
            known,
            exact: false,
        };
        match chain::plan(question, &mut self.plan) {
            Some(ticks) => Ok(self.attempt(question, exponents, ticks)? == Some(true)),
            None => Ok(false),
        }
    }

    /// Whether naming orbits finds a witness for parts of this order. Failure proves nothing.
    #[inline]
    pub fn finds_by_names(
        &mut self,
        parts: &[Part],
        order: u64,
        weight: u32,
    ) -> Result<bool, GaveUp> {
        self.resources.meter.start_attempt(f64::MAX);
        let (weight, resources) = (weight as usize, &mut self.resources);
        let found = self
            .names
            .search(parts, order, weight, &self.tables, resources);
        found.map_err(|_| GaveUp)
    }

    /// Decides whether the product of `parts` has a witness of this weight.
    /// With `exact`, [`Self::exponents`] then has it.
    pub fn decide(&mut self, parts: &[Part], weight: u32, exact: bool) -> Result<Outcome, GaveUp> {
        let question = Question {
            parts,
            base: self.base(),
            weight: weight as usize,
            known: 1,
            exact,
        };
        self.schedule.start(self.resources.meter.spent());
        loop {
            let spent = self.resources.meter.spent();
            let ticks = self.schedule.next(question, spent, &mut self.plan);
            if let Some(found) = self.attempt(question, &[0; 64][..question.weight], ticks)? {
                self.schedule
                    .note_verdict(&self.plan, self.resources.meter.spent());
                return Ok(if found {
                    Outcome::Witnessed
                } else {
                    Outcome::Refuted(self.runner.refuted_divisor())
                });
            }
        }
    }

    /// Runs the plan, or the plain one if it fails the check. `None` means that the ticks ran out.
    fn attempt(
        &mut self,
        question: Question,
        exponents: &[u64],
        ticks: f64,
    ) -> Result<Option<bool>, GaveUp> {
        let plan = CheckedPlan::or_plain(question, &mut self.plan);
        self.resources.meter.start_attempt(ticks);
        match self
            .runner
            .run(plan, exponents, &self.tables, &mut self.resources)
        {
            Ok(found) => Ok(Some(found)),
            Err(Halt::Attempt) => Ok(None),
            Err(Halt::Budget) => Err(GaveUp),
        }
    }

    /// The witness that an exact search has just found. Its first exponent is 0.
    pub fn exponents(&self) -> Terms {
        self.runner.exponents()
    }
}
