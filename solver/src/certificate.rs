//! A weight with the evidence from which a program that shares no code with this one proves it again.
//!
//! The witness gives the upper bound. The lower bound needs a search of a divisor, so the divisor
//! is the one that plain methods search soonest. See "Certificates" in `docs/algorithm.md`.

use std::fmt;
use std::num::NonZeroU64;

use crate::base::Base;
use crate::budget::Undecided;
use crate::engine::Engine;
use crate::parts::{self, Part, Parts, parts_of};
use crate::witness::{self, Witness};

/// M(n), a multiple of n of that weight, and a divisor of n that has no lighter multiple.
///
/// It displays as the line `n M(n) witness divisor`, such as `14 3 2^3+2^2+2^1 7`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    n: NonZeroU64,
    witness: Witness,
    divisor: u64,
}

impl Certificate {
    /// M(n).
    pub fn weight(&self) -> u32 {
        self.witness.weight()
    }

    /// A multiple of n whose digit sum is M(n).
    pub fn witness(&self) -> &Witness {
        &self.witness
    }

    /// A divisor d of n, coprime to the base, with M(d) = M(n). Of those that the budget let the solver find, it is
    /// the cheapest to check.
    pub fn divisor(&self) -> u64 {
        self.divisor
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (weight, witness) = (self.weight(), &self.witness);
        write!(f, "{} {weight} {witness} {}", self.n, self.divisor)
    }
}

pub(crate) fn find(engine: &mut Engine, n: NonZeroU64) -> Result<Certificate, Undecided> {
    let witness = witness::find(engine, n)?;
    let parts = parts_of(n, engine.base());
    let divisor = match witness.weight() {
        1 => 1,
        2 => parts[0].prime,
        3 => least_divisor_above_weight_two(&parts),
        weight => cheapest_heavy_divisor(engine, &parts, weight),
    };
    Ok(Certificate {
        n,
        witness,
        divisor,
    })
}

/// A prime of odd order, or two primes whose orders hold different powers of 2.
fn least_divisor_above_weight_two(parts: &[Part]) -> u64 {
    let twos = |part: &Part| part.order.trailing_zeros();
    let odd = parts.iter().find(|part| twos(part) == 0);
    let other = parts.iter().find(|part| twos(part) != twos(&parts[0]));
    let pair = other.map(|other| other.prime * parts[0].prime);
    let divisors = odd.map(|part| part.prime).into_iter().chain(pair);
    divisors.min().expect("the weight is not 2")
}

fn cheapest_heavy_divisor(engine: &mut Engine, parts: &[Part], weight: u32) -> u64 {
    let (n, base) = (parts::product(parts), engine.base());
    let mut candidates: Vec<_> = divisors(parts, base)
        .into_iter()
        // A divisor is a multiple of itself.
        .filter(|&(divisor, _)| base.digit_sum(divisor) >= weight)
        .map(|(divisor, order)| (cost_to_check(divisor, order, weight - 1, base), divisor))
        .collect();
    candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let is_heavy = |&divisor: &u64| {
        let parts: Parts = parts
            .iter()
            .filter_map(|p| p.within(divisor, base))
            .collect();
        divisor == n || engine.allows(&parts, weight - 1) == Ok(false)
    };
    let mut divisors = candidates.into_iter().map(|(_, divisor)| divisor);
    divisors.find(is_heavy).unwrap_or(n)
}

/// Every divisor with its order.
fn divisors(parts: &[Part], base: Base) -> Vec<(u64, u64)> {
    let mut divisors = vec![(1, 1)];
    for part in parts {
        let without = divisors.len();
        for power in part.powers(base) {
            for at in 0..without {
                let (divisor, order) = divisors[at];
                divisors.push((divisor * power.power, crate::arith::lcm(order, power.order)));
            }
        }
    }
    divisors
}

/// About how many operations the best plain method takes to show that no witness has `terms` terms.
fn cost_to_check(divisor: u64, order: u64, terms: u32, base: Base) -> f64 {
    let terms = terms - terms % base.weight_step(divisor);
    let (divisor, order) = (divisor as f64, order as f64);
    let half_sums: f64 = (1..=terms / 2)
        .map(f64::from)
        .map(|i| (order + i - 1.0) / i)
        .product();
    let multiples_in_a_period = (order * f64::from(base.get()).log2()).exp2() / divisor;
    divisor.min(half_sums).min(multiples_in_a_period)
}
