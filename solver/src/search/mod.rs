//! Searches for a witness of a given weight: quick lifts, and complete searches.

mod chain;
mod cost;
mod failures;
mod halves;
mod layout;
mod meter;
mod multiples;
mod plan;
mod planner;
mod stage;
mod sums;
#[cfg(test)]
mod tests;
mod triples;
mod zech;

use meter::Halt;
pub(crate) use meter::Meter;
use plan::Step;
use planner::{Outlook, Planner};
pub(crate) use stage::Terms;
use stage::{Machine, Stage};

use crate::arith::{Lanes, lcm, merge_congruences};
use crate::parts::Part;

/// A plan that is estimated to cost more than this is worth planning thoroughly.
const THOROUGH_ABOVE: f64 = 1e5;

/// A run that took more ticks than this may have grown buffers that are worth freeing.
const TRIM_ABOVE: u64 = 100_000;

/// Above this weight, a chain is too often a bad plan to be worth a try.
const CHAIN_WEIGHT_LIMIT: u32 = 6;

/// The doubts of successive plans. The last one expects every step to be listed in full.
const DOUBTS: [f64; 3] = [1.0, 100.0, 1e40];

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
        let mut outcome = if weight <= CHAIN_WEIGHT_LIMIT {
            self.run_chain(unknown, 1, parts, exact)?
        } else {
            None
        };
        let (mut attempt, mut limit) = (0, 0.0);
        // Estimates treat residues as random, which they are not. A search that far outlasts its
        // estimate starts again, with more time and a plan that doubts more or less than before.
        while outcome.is_none() {
            let mut outlook = Outlook {
                thorough: attempt > 0,
                doubt: DOUBTS[attempt % DOUBTS.len()],
                exact,
            };
            let mut ticks = self
                .planner
                .plan(parts, unknown.len(), outlook, &mut self.plan);
            if !outlook.thorough && ticks > THOROUGH_ABOVE && parts.len() > 1 {
                outlook.thorough = true;
                ticks = self
                    .planner
                    .plan(parts, unknown.len(), outlook, &mut self.plan);
            }
            limit = if attempt == 0 {
                6.0 * ticks + THOROUGH_ABOVE
            } else {
                2.0 * limit
            };
            outcome = self.run(unknown, limit)?;
            attempt += 1;
        }
        Ok(if outcome == Some(true) {
            Verdict::Witnessed
        } else {
            Verdict::Refuted(self.refuted_divisor())
        })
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
