//! Which plan runs next, and for how long.
//!
//! Estimates treat residues as random, which they are not. So after a chain and a first plan,
//! plans made on different assumptions take turns, with more time in each round, until one ends
//! by itself. See "Choosing the plan" in `docs/algorithm.md`.

use rustc_hash::FxHashMap;

use super::chain;
use super::outlook::{Assumption, Outlook};
use super::planner::Planner;
use crate::search::complete::plan::{Method, Question, Step};
use crate::tuning::engine::DETOUR_LIMIT;
use crate::tuning::planning::{
    CHAIN_WEIGHT_LIMIT, FINISH, FIRST_ROUND_GROWTH, HARD_ABOVE, HARD_FIRST_SHARE, OVERRUN,
    PRECEDENT_SHARE, ROUND_GROWTH, THOROUGH_ABOVE, WITHIN_REACH,
};

#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Chain,
    FirstPlan,
    Rounds,
}

#[derive(Default)]
pub(in crate::search) struct Schedule {
    planner: Planner,
    phase: Phase,
    spent_before: u64,
    /// The first modulus of the last plan that gave a verdict, short detours aside.
    last_root: u64,
    /// What served the last weight of a hard number is the best guess for this one.
    precedent: Option<Assumption>,
    /// The ticks for each plan of the next round.
    next_limit: f64,
    /// The assumptions that are left in this round, the next one last, each with its ticks.
    turns: Vec<(Assumption, f64)>,
    /// The most ticks that a plan of each shape has had. Different assumptions often give one plan.
    tried: FxHashMap<Vec<(Method, u64)>, f64>,
}

impl Schedule {
    /// Begins a new question, for a number that has taken `spent` ticks.
    pub fn start(&mut self, spent: u64) {
        self.spent_before = spent;
        self.phase = Phase::Chain;
        self.turns.clear();
    }

    pub fn note_verdict(&mut self, plan: &[Step], spent: u64) {
        if spent - self.spent_before > DETOUR_LIMIT || (spent as f64) < HARD_ABOVE {
            self.last_root = plan[0].modulus;
        }
    }

    /// Writes the next plan for a number that has taken `spent` ticks; returns those that it gets.
    pub fn next(&mut self, question: Question, spent: u64, plan: &mut Vec<Step>) -> f64 {
        loop {
            let ticks = match self.phase {
                Phase::Chain => self.chain(question, plan),
                Phase::FirstPlan => self.first_plan(question, spent as f64, plan),
                Phase::Rounds => self.next_turn(question, plan),
            };
            if let Some(ticks) = ticks {
                return ticks;
            }
        }
    }

    fn chain(&mut self, question: Question, plan: &mut Vec<Step>) -> Option<f64> {
        self.phase = Phase::FirstPlan;
        (question.weight <= CHAIN_WEIGHT_LIMIT as usize).then(|| chain::plan(question, plan))?
    }

    /// Plans with no more care than the cost deserves.
    fn first_plan(&mut self, question: Question, spent: f64, plan: &mut Vec<Step>) -> Option<f64> {
        self.phase = Phase::Rounds;
        self.tried.clear();
        self.precedent = (spent > HARD_ABOVE).then_some(Assumption::Precedent(self.last_root));
        if self.precedent.is_some() {
            self.next_limit = HARD_FIRST_SHARE * spent;
            return None;
        }
        let mut plan = |thorough| {
            let outlook = Outlook {
                thorough,
                assumption: Assumption::Doubt(1.0),
            };
            self.planner.plan(question, outlook, plan)
        };
        let estimate = match plan(false) {
            ticks if ticks > THOROUGH_ABOVE && question.parts.len() > 1 => plan(true),
            ticks => ticks,
        };
        let limit = OVERRUN * estimate + THOROUGH_ABOVE;
        self.next_limit = FIRST_ROUND_GROWTH * limit;
        Some(limit)
    }

    fn next_turn(&mut self, question: Question, plan: &mut Vec<Step>) -> Option<f64> {
        let Some((assumption, limit)) = self.turns.pop() else {
            self.start_round();
            return None;
        };
        let outlook = Outlook {
            thorough: true,
            assumption,
        };
        let estimate = self.planner.plan(question, outlook, plan);
        let shape: Vec<_> = plan
            .iter()
            .map(|step| (step.method, step.modulus))
            .collect();
        // A run that is cut short starts again from nothing, so one that is near its end is let
        // finish. Only an estimate that expects no solutions says where the end is.
        let is_near = assumption.starts_bare() && estimate < WITHIN_REACH * limit;
        let limit = if is_near {
            limit.max(FINISH * estimate)
        } else {
            limit
        };
        let had = self.tried.entry(shape).or_default();
        (limit >= FINISH * *had).then(|| {
            *had = limit;
            limit
        })
    }

    fn start_round(&mut self) {
        let limit = self.next_limit;
        self.next_limit *= ROUND_GROWTH;
        let usual = Assumption::usual(limit).map(|assumption| (assumption, limit));
        let favourite = self.precedent.map(|it| (it, PRECEDENT_SHARE * limit));
        self.turns.extend(favourite.into_iter().chain(usual).rev());
    }
}
