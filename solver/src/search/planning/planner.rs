//! Chooses the plan with the least estimated cost.
//!
//! A state is a set of constraints still to meet and the modulus to which the exponents are known.
//! Constraints whose orders share nothing beyond that modulus are planned apart.
//!
//! See "Choosing the plan" in `docs/algorithm.md`.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::candidates::{Candidates, Choice, Densities, Estimate, State};
use super::constraints::{Constraints, MAX_CONSTRAINTS, Set, members};
use super::cost;
use super::outlook::Outlook;
use crate::arith::gcd;
use crate::search::complete::plan::{Question, Step};
use crate::tuning::methods::{FAILURE_CAPACITY, FAILURE_WORTH_KEEPING};
use crate::tuning::planning::{
    GUESSED_VISIT, LARGEST_WANTED, LEAST_CHANCE, LEAST_RISK, THOROUGH_WIDTH,
};

#[derive(Default)]
pub(in crate::search) struct Planner {
    constraints: Constraints,
    best: FxHashMap<State, Choice>,
    /// A stack of the forests that are being planned.
    trees: Vec<(State, Estimate)>,
    densities: Densities,
}

impl Planner {
    /// Writes a plan for a question with nothing known; returns its estimated cost.
    pub fn plan(&mut self, question: Question, outlook: Outlook, plan: &mut Vec<Step>) -> f64 {
        let all = self.constraints.load(question);
        self.best.clear();
        self.best.shrink_to(MAX_CONSTRAINTS);
        self.trees.clear();
        let mut planning = Planning {
            planner: self,
            question,
            outlook,
        };
        plan.clear();
        planning.write(all, 1, plan)
    }
}

/// The making of one plan.
struct Planning<'a> {
    planner: &'a mut Planner,
    question: Question<'a>,
    outlook: Outlook,
}

impl Planning<'_> {
    /// Stacks the independent states in a set, those that fail soonest first, and estimates them.
    fn forest(&mut self, mut set: Set, known: u64) -> Estimate {
        let mut spans = [1; MAX_CONSTRAINTS];
        for i in members(set) {
            let order = self.planner.constraints.part(i).order;
            spans[i] = order / gcd(order, known);
        }
        let start = self.planner.trees.len();
        while set != 0 {
            let (mut tree, mut fresh) = (0, set & set.wrapping_neg());
            while let Some(i) = members(fresh).next() {
                (tree, fresh, set) = (tree | 1 << i, fresh & !(1 << i), set & !(1 << i));
                for j in members(set & !fresh) {
                    fresh |= u64::from(gcd(spans[i], spans[j]) > 1) << j;
                }
            }
            let state = (tree, gcd(known, self.planner.constraints.order(tree)));
            let estimate = self.choose(state).estimate;
            self.planner.trees.push((state, estimate));
        }
        let trees = &mut self.planner.trees[start..];
        let urgency = |estimate: Estimate| estimate.ticks / (1.0 + LEAST_RISK - estimate.chance());
        trees.sort_unstable_by(|a, b| urgency(a.1).total_cmp(&urgency(b.1)));
        let (mut ticks, mut chance) = (0.0, 1.0);
        for &(_, estimate) in &*trees {
            ticks += chance * estimate.ticks;
            chance *= estimate.chance();
        }
        Estimate {
            ticks,
            successes: chance,
        }
    }

    fn write(&mut self, set: Set, known: u64, plan: &mut Vec<Step>) -> f64 {
        let start = self.planner.trees.len();
        let ticks = self.forest(set, known).ticks;
        for tree in start..self.planner.trees.len() {
            let state = self.planner.trees[tree].0;
            let (choice, at) = (self.choose(state), plan.len());
            plan.push(choice.step);
            if choice.rest != 0 {
                self.write(choice.rest, choice.passed_on, plan);
            }
            plan[at].descendants = plan.len() - 1 - at;
        }
        ticks
    }

    fn choose(&mut self, state: State) -> Choice {
        if let Some(&choice) = self.planner.best.get(&state) {
            return choice;
        }
        let mut candidates = Candidates {
            constraints: &mut self.planner.constraints,
            densities: &mut self.planner.densities,
            question: self.question,
            outlook: self.outlook,
        }
        .of(state);
        let assumption = self.outlook.assumption;
        let called = candidates.iter().filter(|choice| {
            state.1 == 1 && assumption.calls_for(choice.step.modulus, choice.estimate.ticks)
        });
        let rank = |choice: &&Choice| (choice.step.modulus, Reverse(choice.estimate.ticks as u64));
        if let Some(&largest) = called.max_by_key(rank) {
            candidates = vec![largest];
        }
        // Cheap steps that leave few solutions come first; a solution costs about a visit below.
        let appeal = |choice: &Choice| {
            choice.estimate.ticks
                + if choice.rest == 0 {
                    0.0
                } else {
                    GUESSED_VISIT * (1.0 + choice.solutions)
                }
        };
        candidates.sort_unstable_by(|a, b| appeal(a).total_cmp(&appeal(b)));
        candidates.truncate(if self.outlook.thorough {
            THOROUGH_WIDTH
        } else {
            1
        });
        let mut best: Option<Choice> = None;
        for candidate in candidates {
            if best.is_none_or(|best| candidate.estimate.ticks < best.estimate.ticks) {
                let choice = self.complete(candidate);
                best = Some(
                    best.filter(|best| best.estimate.ticks <= choice.estimate.ticks)
                        .unwrap_or(choice),
                );
            }
        }
        let best = best.expect("every constraint gives a candidate");
        self.planner.best.insert(state, best);
        best
    }

    /// Adds the steps below to a candidate's estimate.
    fn complete(&mut self, mut choice: Choice) -> Choice {
        let (step, solutions) = (choice.step, choice.solutions);
        let start = self.planner.trees.len();
        let below = self.forest(choice.rest, choice.passed_on);
        self.planner.trees.truncate(start);
        let doubt = self.outlook.assumption.doubt();
        let chance = (below.successes / doubt).max(LEAST_CHANCE);
        // Solutions that look alike from below fail together, and then all of them are listed.
        let distinct = match choice.rest {
            0 => f64::MAX,
            _ => cost::profiles(
                step.context,
                choice.passed_on / step.context,
                self.question.weight,
            ),
        };
        let successes = choice.estimate.successes.min(distinct) * chance;
        let failure = (-successes).exp();
        let ticks = |wanted: f64| {
            let visit = cost::visit(&Step { wanted, ..step }, self.question.weight, solutions);
            // A profile on which the steps below have failed is remembered.
            let offers = solutions.min(wanted) * visit.repeats;
            let fresh = match distinct < FAILURE_CAPACITY as f64 {
                true => offers.min(distinct),
                false => offers,
            };
            let recall = below.ticks.min(FAILURE_WORTH_KEEPING as f64);
            visit.ticks + fresh * below.ticks + (offers - fresh) * recall
        };
        choice.step.wanted = (1.0 / chance).clamp(1.0, LARGEST_WANTED);
        choice.estimate = Estimate {
            ticks: failure * ticks(f64::MAX) + (1.0 - failure) * ticks(choice.step.wanted),
            successes: successes * doubt,
        };
        choice
    }
}
