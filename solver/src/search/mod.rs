//! Searches for a witness of a given weight: quick lifts, and complete searches.

mod chain;
mod coset;
mod cost;
mod failures;
mod halves;
mod layout;
mod lookups;
mod meter;
mod multiples;
mod padding;
mod pins;
mod plan;
mod planner;
mod stage;
mod sums;
mod tables;
#[cfg(test)]
mod tests;
mod triples;

use meter::Halt;
pub(crate) use meter::Meter;
use plan::Step;
use planner::{Assumption, Outlook, Planner};
pub(crate) use stage::Terms;
use stage::{Machine, Stage};

use crate::arith::{Lanes, lcm, merge_congruences};
use crate::parts::Part;

/// A plan that is estimated to cost more than this is worth planning thoroughly.
const THOROUGH_ABOVE: f64 = 3e5;

/// A run that took more ticks than this may have grown buffers that are worth freeing.
const TRIM_ABOVE: u64 = 100_000;

/// Above this weight, a chain is too often a bad plan to be worth a try.
const CHAIN_WEIGHT_LIMIT: u32 = 6;

/// A number that has taken this many ticks has shown that estimates do not suit it.
const HARD_ABOVE: f64 = 2e6;

/// The caller's budget ended before a search did.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GaveUp;

/// What a complete search found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// There is a witness of the weight that was asked for.
    Witnessed,
    /// This divisor has none.
    Refuted(u64),
}

pub(crate) struct Searcher {
    pub machine: Machine,
    planner: Planner,
    plan: Vec<Step>,
    stages: Vec<Stage>,
    /// The first modulus of the last plan that gave a verdict.
    last_root: u64,
}

impl Searcher {
    pub fn new(lanes: Lanes) -> Self {
        Self {
            machine: Machine {
                meter: Meter::default(),
                lanes,
            },
            planner: Planner::default(),
            plan: Vec::new(),
            stages: Vec::new(),
            last_root: 1,
        }
    }

    /// Tries briefly to extend exponents known mod `known` to a witness for `parts`.
    /// Failure proves nothing.
    pub fn lift(&mut self, exponents: &[u64], known: u64, parts: &[Part]) -> Result<bool, GaveUp> {
        Ok(self
            .run_chain(exponents, known, parts, false)?
            .unwrap_or(false))
    }

    fn run_chain(
        &mut self,
        exponents: &[u64],
        known: u64,
        parts: &[Part],
        exact: bool,
    ) -> Result<Option<bool>, GaveUp> {
        match chain::plan(parts, known, exponents.len(), exact, &mut self.plan) {
            Some(ticks) => self.run(exponents, ticks),
            None => Ok(None),
        }
    }

    /// Decides whether the product of `parts` has a witness of this weight.
    /// With `exact`, [`Self::exponents`] then has it.
    pub fn decide(&mut self, parts: &[Part], weight: u32, exact: bool) -> Result<Verdict, GaveUp> {
        let unknown = &[0; 64][..weight as usize];
        let by_chain = if weight <= CHAIN_WEIGHT_LIMIT {
            self.run_chain(unknown, 1, parts, exact)?
        } else {
            None
        };
        let found = match by_chain {
            Some(found) => found,
            None => self.run_plans(unknown, parts, exact)?,
        };
        self.last_root = self.plan[0].modulus;
        Ok(if found {
            Verdict::Witnessed
        } else {
            Verdict::Refuted(self.refuted_divisor())
        })
    }

    /// Estimates treat residues as random, which they are not. So plans made on different
    /// assumptions take turns, with more time in each round, until one ends by itself.
    fn run_plans(&mut self, unknown: &[u64], parts: &[Part], exact: bool) -> Result<bool, GaveUp> {
        let spent = self.machine.meter.spent() as f64;
        let precedent = (spent > HARD_ABOVE).then_some(Assumption::Precedent(self.last_root));
        let mut limit = spent / 16.0;
        if precedent.is_none() {
            limit = 6.0 * self.plan_briefly(parts, unknown.len(), exact) + THOROUGH_ABOVE;
            if let Some(found) = self.run(unknown, limit)? {
                return Ok(found);
            }
            limit *= 2.0;
        }
        loop {
            let mut tried = Vec::new();
            let usual = Assumption::usual(limit).map(|assumption| (assumption, limit));
            // What served the last weight is the best guess for this one, and gets the most time.
            let favourite = precedent.map(|assumption| (assumption, 4.0 * limit));
            for (assumption, limit) in favourite.into_iter().chain(usual) {
                let outlook = Outlook {
                    thorough: true,
                    assumption,
                    exact,
                };
                self.planner
                    .plan(parts, unknown.len(), outlook, &mut self.plan);
                let shape: Vec<_> = self.plan.iter().map(|s| (s.method, s.modulus)).collect();
                if tried.contains(&shape) {
                    continue;
                }
                tried.push(shape);
                if let Some(found) = self.run(unknown, limit)? {
                    return Ok(found);
                }
            }
            limit *= 3.0;
        }
    }

    /// Makes a first plan, with no more care than its cost deserves; returns that cost.
    fn plan_briefly(&mut self, parts: &[Part], weight: usize, exact: bool) -> f64 {
        let mut plan = |thorough| {
            let outlook = Outlook {
                thorough,
                assumption: Assumption::Doubt(1.0),
                exact,
            };
            self.planner.plan(parts, weight, outlook, &mut self.plan)
        };
        match plan(false) {
            ticks if ticks > THOROUGH_ABOVE && parts.len() > 1 => plan(true),
            ticks => ticks,
        }
    }

    /// Runs the plan; `None` means that it took more than `ticks`.
    fn run(&mut self, exponents: &[u64], ticks: f64) -> Result<Option<bool>, GaveUp> {
        if self.stages.len() < self.plan.len() {
            self.stages.resize_with(self.plan.len(), Stage::default);
        }
        let stages = &mut self.stages[..self.plan.len()];
        stages
            .iter_mut()
            .zip(&self.plan)
            .for_each(|(stage, &step)| stage.load(step));
        let before = self.machine.meter.spent();
        self.machine.meter.start_attempt(ticks);
        let outcome = stage::solve_all(stages, exponents, &mut self.machine);
        if self.machine.meter.spent() - before > TRIM_ABOVE {
            stages.iter_mut().for_each(Stage::trim);
        }
        match outcome {
            Ok(found) => Ok(Some(found)),
            Err(Halt::Attempt) => Ok(None),
            Err(Halt::Budget) => Err(GaveUp),
        }
    }

    /// After a failed plan: the steps that were reached in the tree that failed are to blame.
    fn refuted_divisor(&self) -> u64 {
        let (mut divisor, mut tree_end) = (1, 0);
        for (at, stage) in self.stages[..self.plan.len()]
            .iter()
            .enumerate()
            .filter(|(_, stage)| stage.visited)
        {
            if at >= tree_end {
                (divisor, tree_end) = (1, at + 1 + stage.step.descendants);
            }
            divisor = lcm(divisor, stage.step.modulus);
        }
        divisor
    }

    /// The witness that an exact search has just found. Its first exponent is 0.
    pub fn exponents(&self) -> Terms {
        let stages = &self.stages[..self.plan.len()];
        let mut exponents: Terms = stages[0].solution.iter().map(|_| 0).collect();
        stages.iter().fold(1, |known, stage| {
            merge_congruences(&mut exponents, known, &stage.solution, stage.step.order)
        });
        exponents
    }
}
