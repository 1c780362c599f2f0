//! A plan: the tree of steps by which a search fixes the exponents.

use crate::arith::{gcd, lcm};
use crate::parts::{MAX_PARTS, Part};

/// How a step lists the solutions mod its modulus. Each way is complete.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Method {
    /// Three terms mod a prime power: one look-up or power test for each second term.
    #[default]
    Triples,
    /// Meet in the middle on residues.
    Residues,
    /// Meet in the middle on orbits, mod a prime.
    Orbits,
    /// All multiples within one short period. The context must be 1.
    Multiples,
}

/// Given the exponents mod `context`, a step lists their extensions that sum to 0 mod `modulus`,
/// and tries the steps below it on each. Steps side by side are independent given their context.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Step {
    pub method: Method,
    pub modulus: u64,
    /// The order of 2 mod `modulus`.
    pub order: u64,
    pub context: u64,
    /// How many values each term can take: the order of 2^context.
    pub span: u64,
    /// The divisor of `span` mod which the choices must be known.
    pub kept: u64,
    /// How many solutions are expected to be tried. It only tunes the order of the work.
    pub wanted: f64,
    /// The number of steps below, which follow this one in the plan.
    pub descendants: usize,
}

/// One prime power after another, from exponents known mod `known`.
/// With `exact`, every step finds its exponents in full.
pub(super) fn chain(
    parts: &[Part],
    mut known: u64,
    weight: u32,
    exact: bool,
    plan: &mut Vec<Step>,
) {
    plan.clear();
    let mut later = [1; MAX_PARTS];
    for i in (1..parts.len()).rev() {
        later[i - 1] = lcm(later[i], parts[i].order);
    }
    for (i, part) in parts.iter().enumerate() {
        let shared = gcd(known, part.order);
        let span = part.order / shared;
        let needed = gcd(part.order, later[i]);
        let passed_on = needed / gcd(needed, shared);
        let is_leaf = passed_on == 1;
        plan.push(Step {
            method: match weight {
                3 => Method::Triples,
                _ if part.is_prime() && span > 16 => Method::Orbits,
                _ => Method::Residues,
            },
            modulus: part.power,
            order: part.order,
            context: if is_leaf {
                shared
            } else {
                gcd(known, lcm(part.order, later[i]))
            },
            span,
            kept: if exact { span } else { passed_on },
            wanted: if is_leaf { 1.0 } else { 2.0 },
            descendants: if is_leaf { 0 } else { parts.len() - 1 - i },
        });
        known *= passed_on;
    }
}
