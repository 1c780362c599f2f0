//! The steps that could come first in a state, and what each would cost alone.

use std::cmp::Reverse;

use arrayvec::ArrayVec;

use super::{Choice, Estimate, Session, Set, State, members};
use crate::arith::{gcd, lcm};
use crate::parts::{self, Part};
use crate::search::pins::{self, Pin};
use crate::search::plan::{Method, Step};
use crate::search::{cost, multiples, tables};

impl Session<'_> {
    /// The possible first steps, each with the cost of its first solution.
    pub(super) fn candidates(&mut self, state: State) -> Vec<Choice> {
        let (set, context) = state;
        let mut candidates = Vec::with_capacity(16);
        if self.weight == 3 {
            candidates
                .extend(members(set).map(|i| self.candidate(state, 1 << i, &[Method::Triples])));
            return candidates;
        }
        let mut groups = vec![set];
        for i in members(set) {
            let part = self.planner.constraints[i];
            let reach = lcm(context, part.order);
            if part.is_prime() && reach / context > 4 {
                candidates.push(self.candidate(state, 1 << i, &[Method::Orbits]));
            }
            groups.push(self.decided_by(set, reach));
            if self.outlook.thorough {
                for j in members(set & ((1 << i) - 1)) {
                    groups
                        .push(self.decided_by(set, lcm(reach, self.planner.constraints[j].order)));
                }
            }
        }
        groups.sort_unstable();
        groups.dedup();
        for group in groups {
            let mut methods = ArrayVec::<_, 5>::from_iter([Method::Residues]);
            if group.is_power_of_two() && self.modulus(group) < tables::SHARED_BELOW {
                methods.push(Method::Lookups);
            }
            let order = self.order(group);
            if context == 1 && multiples::applies(self.modulus(group), order) {
                methods.push(Method::Multiples);
            }
            // Parts of shorter order are better met first, and their zeros would crowd the keys.
            let is_level = self.parts(group).all(|part| 2 * part.order >= order);
            if self.outlook.thorough && is_level {
                methods.push(Method::CoarseOrbits(self.orbits_per_key(group, context)));
            }
            if self.outlook.thorough && order / gcd(order, context) < pins::SPAN_LIMIT {
                methods.extend(self.pin(group, context).map(Method::PinnedOrbits));
            }
            candidates.push(self.candidate(state, group, &methods));
        }
        candidates
    }

    fn parts(&self, group: Set) -> impl Iterator<Item = Part> {
        members(group).map(|i| self.planner.constraints[i])
    }

    fn modulus(&self, group: Set) -> u64 {
        // The powers of one prime are neighbours, the highest first.
        let highest = |product: u64, part: Part| match product % part.prime {
            0 => product,
            _ => product * part.power,
        };
        self.parts(group).fold(1, highest)
    }

    /// The small prime of a group that has the longest span, and is least among those.
    fn pin(&self, group: Set, context: u64) -> Option<Pin> {
        self.parts(group)
            .filter(|part| part.is_prime() && part.prime < pins::PRIME_LIMIT)
            .map(|part| Pin {
                prime: part.prime,
                span: part.order / gcd(part.order, context),
            })
            .min_by_key(|pin| Reverse(pin.span))
    }

    /// About how many orbits have the same power by the span, mod a group of constraints.
    fn orbits_per_key(&mut self, group: Set, context: u64) -> u64 {
        let order = self.order(group);
        let span = order / gcd(order, context);
        let roots = self.parts(group).map(|part| {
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

    /// The constraints that depend only on the exponents mod `modulus`.
    fn decided_by(&self, set: Set, modulus: u64) -> Set {
        members(set)
            .filter(|&i| modulus.is_multiple_of(self.planner.constraints[i].order))
            .map(|i| 1 << i)
            .sum()
    }

    fn candidate(&mut self, (set, context): State, group: Set, methods: &[Method]) -> Choice {
        let (weight, rest, order) = (self.weight, set & !group, self.order(group));
        let modulus = self.modulus(group);
        let odds: f64 = self
            .parts(group)
            .map(|part| if weight == 3 { part.power } else { part.prime } as f64)
            .product();
        let has_weight_two = parts::have_weight_two(self.parts(group));
        let density = || cost::density_factor(modulus, order, weight, has_weight_two);
        let density = if order < 64 {
            *self
                .planner
                .densities
                .entry((modulus, weight))
                .or_insert_with(density)
        } else {
            density()
        };
        let span = order / gcd(order, context);
        let solutions = cost::profiles(context, span, weight) * density / odds;
        let passed_on = lcm(context, gcd(order, self.order(rest)));
        let kept = if self.outlook.exact {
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
                ticks: cost::visit(&step, weight, if is_scarce { 0.0 } else { solutions }).0,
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
