//! The steps that could come first in a state, and what each would cost alone.
//!
//! See "Choosing the plan" in `docs/algorithm.md`.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use super::constraints::{Constraints, Set, members};
use super::cost;
use super::outlook::Outlook;
use crate::arith::{gcd, lcm};
use crate::base::Base;
use crate::parts;
use crate::search::complete::plan::{Meet, Method, Pin, Question, Step, has_short_period};
use crate::tuning::planning::{DENSITY_CAPACITY, ORBITS_SPAN, PIN_LIMIT, PIN_TURNS};

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub ticks: f64,
    /// The expected number of successes, which is the chance of one while it is small.
    pub successes: f64,
}

impl Estimate {
    pub fn chance(self) -> f64 {
        self.successes / (1.0 + self.successes * self.successes).sqrt()
    }
}

/// A first step for a state.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub step: Step,
    /// The constraints that it leaves, and the modulus that it passes on to them.
    pub rest: Set,
    pub passed_on: u64,
    pub solutions: f64,
    pub estimate: Estimate,
}

/// An independent set of constraints, and what it needs of the known modulus.
pub(super) type State = (Set, u64);

/// Remembers [`cost::density_factor`] for short periods, where it takes long to count.
#[derive(Default)]
pub(super) struct Densities(FxHashMap<(u64, usize), f64>);

impl Densities {
    fn of(&mut self, modulus: u64, order: u64, weight: usize, has_weight_two: bool) -> f64 {
        let density = || cost::density_factor(modulus, order, weight, has_weight_two);
        if !cost::is_counted(modulus, order, weight) {
            return density();
        }
        if self.0.len() > DENSITY_CAPACITY {
            self.0.clear();
        }
        *self.0.entry((modulus, weight)).or_insert_with(density)
    }
}

pub(super) struct Candidates<'a> {
    pub constraints: &'a mut Constraints,
    pub densities: &'a mut Densities,
    pub question: Question<'a>,
    pub outlook: Outlook,
}

impl Candidates<'_> {
    /// The possible first steps, each with the cost of its first solution.
    pub fn of(&mut self, state: State) -> Vec<Choice> {
        let (set, context) = state;
        let mut candidates = Vec::with_capacity(8);
        let mut groups = Vec::with_capacity(16);
        groups.push(set);
        if self.question.weight == 3 {
            for i in members(set) {
                candidates.push(self.candidate(state, 1 << i, &[Method::Triples]));
            }
            if context == 1 && self.question.base == Base::TWO {
                for i in members(set) {
                    groups.push((self.constraints).decided_by(set, self.constraints.part(i).order));
                }
                groups.sort_unstable();
                groups.dedup();
                let by_landmarks = |group| self.candidate(state, group, &[Method::Landmarks]);
                candidates.extend(groups.into_iter().map(by_landmarks));
            }
            return candidates;
        }
        for i in members(set) {
            let part = self.constraints.part(i);
            let reach = lcm(context, part.order);
            if part.is_prime() && reach / context > ORBITS_SPAN {
                candidates.push(self.candidate(state, 1 << i, &[Method::Meet(Meet::Orbits)]));
            }
            groups.push(self.constraints.decided_by(set, reach));
            if self.outlook.thorough {
                for j in members(set & ((1 << i) - 1)) {
                    groups.push(
                        self.constraints
                            .decided_by(set, lcm(reach, self.constraints.part(j).order)),
                    );
                }
            }
        }
        groups.sort_unstable();
        groups.dedup();
        for group in groups {
            let mut methods = ArrayVec::<_, 5>::from_iter([Method::Meet(Meet::Residues)]);
            let order = self.constraints.order(group);
            if context == 1
                && has_short_period(self.constraints.modulus(group), order, self.question.base)
            {
                methods.push(Method::Multiples);
            }
            // Parts of shorter order are better met first, and their zeros would crowd the keys.
            let is_level = self
                .constraints
                .parts(group)
                .all(|part| 2 * part.order >= order);
            if self.outlook.thorough && is_level {
                methods.push(Method::Meet(Meet::CoarseOrbits(
                    self.orbits_per_key(group, context),
                )));
            }
            if self.outlook.thorough {
                let pins = self
                    .pins(group, context, order / gcd(order, context))
                    .into_iter()
                    .flatten();
                methods.extend(pins.map(Meet::PinnedOrbits).map(Method::Meet));
            }
            candidates.push(self.candidate(state, group, &methods));
        }
        candidates
    }

    /// Of the primes of a group that have tables, and of the others, the least that leaves the fewest turns.
    fn pins(&self, group: Set, context: u64, span: u64) -> [Option<Pin>; 2] {
        [true, false].map(|has_table| {
            let parts = self.constraints.parts(group);
            let primes =
                parts.filter(|part| part.is_prime() && (3..PIN_LIMIT).contains(&part.prime));
            let pins = primes.map(|part| Pin {
                prime: part.prime,
                span: part.order / gcd(part.order, context),
            });
            let turns = |pin: &Pin| span / pin.span;
            pins.filter(|pin| pin.has_table() == has_table && turns(pin) <= PIN_TURNS)
                .min_by_key(turns)
        })
    }

    /// About how many orbits have the same power by the span, mod a group of constraints.
    fn orbits_per_key(&mut self, group: Set, context: u64) -> u64 {
        let order = self.constraints.order(group);
        let span = order / gcd(order, context);
        let roots = self.constraints.parts(group).map(|part| {
            gcd(
                span,
                if part.is_prime() {
                    part.prime - 1
                } else {
                    part.prime
                },
            )
        });
        roots.fold(1, u64::saturating_mul).div_ceil(span)
    }

    fn candidate(&mut self, (set, context): State, group: Set, methods: &[Method]) -> Choice {
        let (weight, rest, order) = (
            self.question.weight,
            set & !group,
            self.constraints.order(group),
        );
        let modulus = self.constraints.modulus(group);
        let odds: f64 = self
            .constraints
            .parts(group)
            .map(|part| if weight == 3 { part.power } else { part.prime } as f64)
            .product();
        let has_weight_two = parts::have_weight_two(self.constraints.parts(group));
        let density = match self.question.base {
            Base::TWO => self.densities.of(modulus, order, weight, has_weight_two),
            _ => 1.0,
        };
        let span = order / gcd(order, context);
        let solutions = cost::profiles(context, span, weight) * density / odds;
        let passed_on = lcm(context, gcd(order, self.constraints.order(rest)));
        let kept = if self.question.exact {
            span
        } else {
            passed_on / context
        };
        let is_scarce = context == 1 && self.outlook.assumption.starts_bare();
        let choices = methods.iter().map(|&method| {
            let step = Step {
                method,
                modulus,
                order,
                context,
                span,
                kept,
                wanted: 1.0,
                descendants: 0,
            };
            let estimate = Estimate {
                ticks: cost::visit(&step, weight, if is_scarce { 0.0 } else { solutions }).ticks,
                // Sums of pairs take time to list, but they are too alike to count on.
                successes: solutions / density.max(1.0),
            };
            Choice {
                step,
                rest,
                passed_on,
                solutions,
                estimate,
            }
        });
        choices
            .min_by(|a, b| a.estimate.ticks.total_cmp(&b.estimate.ticks))
            .expect("some method is offered")
    }
}
