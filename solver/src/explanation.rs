//! Why no multiple of n has a digit sum below M(n).
//!
//! See "Certificates" in `docs/algorithm.md`.

use std::fmt;
use std::num::NonZeroU64;

use crate::base::Base;
use crate::budget::Undecided;
use crate::engine::Engine;
use crate::parts::{self, Part, Parts, parts_of};

/// M(n) with the grounds for its lower bound. It displays as a few lines for people to read.
#[derive(Clone, Debug)]
pub struct Explanation {
    n: NonZeroU64,
    base: Base,
    weight: u32,
    parts: Parts,
    /// A divisor that is as heavy as n, and as small as the budget allowed.
    divisor: Parts,
}

impl Explanation {
    /// M(n).
    pub fn weight(&self) -> u32 {
        self.weight
    }

    fn reason(&self) -> String {
        let twos = |part: &Part| part.order.trailing_zeros();
        let (divisor, lighter) = (parts::product(&self.divisor), self.weight - 1);
        let (base, step) = (
            self.base,
            self.base.weight_step(parts::product(&self.parts)),
        );
        match self.weight {
            1 if base == Base::TWO => "every positive number has a 1 bit".to_owned(),
            1 => "every positive number has a digit other than 0".to_owned(),
            2 => format!("{} divides no power of {base}", self.parts[0].prime),
            weight if weight == step => {
                format!(
                    "its divisor {step} divides {base} - 1, and so the digit sum of every multiple"
                )
            }
            3 => match self.parts.iter().find(|part| twos(part) == 0) {
                Some(odd) => format!(
                    "{base} has odd order mod {0}, so {0} divides no {base}^a + {base}^b",
                    odd.prime
                ),
                None => {
                    let first = &self.parts[0];
                    let other = self
                        .parts
                        .iter()
                        .find(|part| twos(part) != twos(first))
                        .unwrap_or(first);
                    format!(
                        "the orders mod {} and {} hold different powers of 2, so no {base}^a + {base}^b is a multiple of both",
                        first.prime, other.prime
                    )
                }
            },
            _ if base != Base::TWO => format!(
                "a complete search found no multiple of its divisor {divisor} (order {}) with a digit sum of {lighter} or less",
                parts::order(&self.divisor)
            ),
            weight if divisor == u64::MAX >> (64 - weight) => {
                format!(
                    "its divisor {divisor} is 2^{weight} - 1, and every multiple of that has {weight} or more 1 bits (Stolarsky)"
                )
            }
            _ => format!(
                "a complete search found no multiple of its divisor {divisor} (order {}) with {lighter} or fewer 1 bits",
                parts::order(&self.divisor)
            ),
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = |(prime, times): (u64, u32)| {
            if times == 1 {
                prime.to_string()
            } else {
                format!("{prime}^{times}")
            }
        };
        let factors: Vec<_> = parts::factorize(self.n).into_iter().map(power).collect();
        if !factors.is_empty() {
            writeln!(f, "factors: {} = {}", self.n, factors.join(" * "))?;
        }
        if !self.parts.is_empty() {
            let orders: Vec<_> = self
                .parts
                .iter()
                .map(|part| format!("{} mod {}", part.order, part.power))
                .collect();
            writeln!(f, "orders of {}: {}", self.base, orders.join(", "))?;
        }
        write!(f, "at least {}: {}", self.weight, self.reason())
    }
}

pub(crate) fn find(engine: &mut Engine, n: NonZeroU64) -> Result<Explanation, Undecided> {
    let base = engine.base();
    let parts = parts_of(n, base);
    let weight = engine.weight(&parts)?;
    let mut divisor = parts.clone();
    for at in (0..parts.len()).rev().filter(|_| weight > 3) {
        while divisor
            .get(at)
            .is_some_and(|part| part.prime == parts[at].prime)
        {
            let mut smaller = divisor.clone();
            smaller[at] = smaller[at].previous_power(base);
            smaller.retain(|part| part.power > 1);
            if engine.allows(&smaller, weight - 1) != Ok(false) {
                break;
            }
            divisor = smaller;
        }
    }
    Ok(Explanation {
        n,
        base,
        weight,
        parts,
        divisor,
    })
}
