//! Chooses the plan with the least estimated cost.
//!
//! A state is a set of constraints still to meet and the modulus to which the exponents are known.
//! Constraints whose orders share nothing beyond that modulus are planned apart.

mod candidates;
mod outlook;

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

pub(super) use outlook::{Assumption, Outlook};

use super::cost;
use super::plan::Step;
use crate::arith::{gcd, lcm};
use crate::parts::Part;

/// No `u64` has more odd prime factors, counted with multiplicity.
const MAX_CONSTRAINTS: usize = 40;

/// A set of constraints, one bit each.
type Set = u64;

fn members(set: Set) -> impl Iterator<Item = usize> {
    let nonempty = |set: Set| (set != 0).then_some(set);
    std::iter::successors(nonempty(set), move |&set| nonempty(set & (set - 1)))
        .map(|set| set.trailing_zeros() as usize)
}

#[derive(Clone, Copy)]
struct Estimate {
    ticks: f64,
    /// The expected number of successes, which is the chance of one while it is small.
    successes: f64,
}

impl Estimate {
    fn chance(self) -> f64 {
        self.successes / (1.0 + self.successes * self.successes).sqrt()
    }
}

/// A first step for a state.
#[derive(Clone, Copy)]
struct Choice {
    step: Step,
    /// The constraints that it leaves, and the modulus that it passes on to them.
    rest: Set,
    passed_on: u64,
    solutions: f64,
    estimate: Estimate,
}

/// An independent set of constraints, and what it needs of the known modulus.
type State = (Set, u64);

#[derive(Default)]
pub(super) struct Planner {
    /// Each power of each prime is a constraint of its own, so that 49 does not hide 7.
    constraints: ArrayVec<Part, MAX_CONSTRAINTS>,
    best: FxHashMap<State, Choice>,
    /// A stack of the forests that are being planned.
    trees: Vec<(State, Estimate)>,
    orders: FxHashMap<Set, u64>,
    densities: FxHashMap<(u64, usize), f64>,
}

impl Planner {
    /// Writes a complete plan; returns its estimated cost.
    pub fn plan(
        &mut self,
        parts: &[Part],
        weight: usize,
        outlook: Outlook,
        plan: &mut Vec<Step>,
    ) -> f64 {
        self.constraints.clear();
        for &part in parts {
            let lower = |part: &Part| (weight > 3 && !part.is_prime()).then(|| part.lowered());
            self.constraints
                .extend(std::iter::successors(Some(part), lower));
        }
        self.best.clear();
        self.trees.clear();
        self.orders.clear();
        self.best.shrink_to(64);
        self.orders.shrink_to(64);
        if self.densities.len() > 1 << 14 {
            self.densities.clear();
        }
        let all = (1 << self.constraints.len()) - 1;
        let mut session = Session {
            planner: self,
            weight,
            outlook,
        };
        plan.clear();
        session.write(all, 1, plan)
    }
}

struct Session<'a> {
    planner: &'a mut Planner,
    weight: usize,
    outlook: Outlook,
}

impl Session<'_> {
    fn order(&mut self, set: Set) -> u64 {
        if set == 0 {
            return 1;
        }
        let (first, others) = (
            self.planner.constraints[set.trailing_zeros() as usize].order,
            set & (set - 1),
        );
        if others == 0 {
            return first;
        }
        if let Some(&order) = self.planner.orders.get(&set) {
            return order;
        }
        let order = lcm(first, self.order(others));
        self.planner.orders.insert(set, order);
        order
    }

    /// Stacks the independent states in a set, those that fail soonest first, and estimates them.
    fn forest(&mut self, mut set: Set, known: u64) -> Estimate {
        let mut spans = [1; MAX_CONSTRAINTS];
        for i in members(set) {
            let order = self.planner.constraints[i].order;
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
            let state = (tree, gcd(known, self.order(tree)));
            let estimate = self.choose(state).estimate;
            self.planner.trees.push((state, estimate));
        }
        let trees = &mut self.planner.trees[start..];
        let urgency = |estimate: Estimate| estimate.ticks / (1.001 - estimate.chance());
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
        let mut candidates = self.candidates(state);
        let assumption = self.outlook.assumption;
        let called = candidates.iter().filter(|choice| {
            state.1 == 1 && assumption.calls_for(choice.step.modulus, choice.estimate.ticks)
        });
        if let Some(&largest) = called.max_by_key(|choice| choice.step.modulus) {
            candidates = vec![largest];
        }
        // Cheap steps that leave few solutions come first; a solution costs about a visit below.
        let appeal = |choice: &Choice| {
            choice.estimate.ticks
                + if choice.rest == 0 {
                    0.0
                } else {
                    1000.0 * (1.0 + choice.solutions)
                }
        };
        candidates.sort_unstable_by(|a, b| appeal(a).total_cmp(&appeal(b)));
        candidates.truncate(if self.outlook.thorough { 12 } else { 1 });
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
        let chance = (below.successes / doubt).max(1e-100);
        // Solutions that look alike from below fail together, and then all of them are listed.
        let distinct = match choice.rest {
            0 => f64::MAX,
            _ => cost::profiles(step.context, choice.passed_on / step.context, self.weight),
        };
        let successes = choice.estimate.successes.min(distinct) * chance;
        let failure = (-successes).exp();
        let ticks = |wanted: f64| {
            let (listing, repeats) = cost::visit(&Step { wanted, ..step }, self.weight, solutions);
            listing + solutions.min(wanted) * repeats * below.ticks
        };
        choice.step.wanted = (1.0 / chance).clamp(1.0, 1e30);
        choice.estimate = Estimate {
            ticks: failure * ticks(f64::MAX) + (1.0 - failure) * ticks(choice.step.wanted),
            successes: successes * doubt,
        };
        choice
    }
}
