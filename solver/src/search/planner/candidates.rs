//! The steps that could come first in a state, and what each would cost alone.

use arrayvec::ArrayVec;

use super::{Choice, Estimate, Session, Set, State, members};
use crate::arith::{gcd, lcm};
use crate::search::plan::{Method, Step};
use crate::search::{cost, multiples};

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
            let mut methods = ArrayVec::<_, 3>::from_iter([Method::Residues]);
            if context == 1 && self.order(group) <= multiples::LONGEST_PERIOD {
                methods.push(Method::Multiples);
            }
            // Parts of shorter order are better met first, and their zeros would crowd the keys.
            let order = self.order(group);
            let is_level = members(group).all(|i| 2 * self.planner.constraints[i].order >= order);
            if self.outlook.thorough && is_level {
                methods.push(Method::CoarseOrbits(self.orbits_per_key(group, context)));
            }
            candidates.push(self.candidate(state, group, &methods));
        }
        candidates
    }

    /// About how many orbits have the same power by the span, mod a group of constraints.
    fn orbits_per_key(&mut self, group: Set, context: u64) -> u64 {
        let order = self.order(group);
        let span = order / gcd(order, context);
        let parts = members(group).map(|i| self.planner.constraints[i]);
        let roots = parts.map(|part| {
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
        // The powers of one prime are neighbours, the highest first.
        let (mut modulus, mut odds, mut twos, mut last_prime) = (1, 1.0, 0u64, 0);
        for part in members(group).map(|i| self.planner.constraints[i]) {
            modulus *= if part.prime == last_prime {
                1
            } else {
                part.power
            };
            odds *= if weight == 3 { part.power } else { part.prime } as f64;
            twos |= 1 << part.order.trailing_zeros();
            last_prime = part.prime;
        }
        let has_weight_two = twos.is_power_of_two() && twos > 1;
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
                ticks: cost::visit(&step, weight, solutions).0,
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
