//! A multiple of n with the fewest 1 bits, as its exponents.
//!
//! See "Witnesses" in `docs/algorithm.md`.

use std::fmt;
use std::num::NonZeroU64;

use num_bigint::BigUint;

use crate::arith::{Element, Ring, add_mod, inverse_mod, mul_mod};
use crate::budget::Undecided;
use crate::engine::Engine;
use crate::parts::{self, Part, Parts, parts_of};
use crate::search::{GaveUp, Terms};

/// A multiple of n with exactly M(n) 1 bits. It displays as a sum, such as `2^277+2^8+2^0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    exponents: Vec<u128>,
}

impl Witness {
    /// The places of the 1 bits, from the highest down.
    pub fn exponents(&self) -> &[u128] {
        &self.exponents
    }

    /// M(n).
    pub fn weight(&self) -> u32 {
        self.exponents.len() as u32
    }

    /// Checks with big integers, which share no code with the search.
    fn proves(&self, n: NonZeroU64) -> bool {
        let (two, n) = (BigUint::from(2u8), BigUint::from(n.get()));
        let sum: BigUint = self
            .exponents
            .iter()
            .map(|&e| two.modpow(&e.into(), &n))
            .sum();
        sum % n == BigUint::ZERO && self.exponents.is_sorted_by(|a, b| a > b)
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms: Vec<_> = self.exponents.iter().map(|e| format!("2^{e}")).collect();
        f.write_str(&terms.join("+"))
    }
}

pub(crate) fn find(engine: &mut Engine, n: NonZeroU64) -> Result<Witness, Undecided> {
    let parts = parts_of(n);
    let weight = engine.weight(&parts, 3)?;
    let (odd, order) = (parts::product(&parts), parts::order(&parts));
    let mut exponents = match weight {
        _ if weight == odd.count_ones() => (0..64).filter(|bit| odd >> bit & 1 == 1).collect(),
        2 => Terms::from_iter([0, order / 2]),
        _ => solve(engine, parts, weight).map_err(|GaveUp| Undecided {
            lower: weight,
            upper: weight,
        })?,
    };
    // Rotating the widest gap to the top gives the smallest number with these gaps.
    exponents.sort_unstable();
    let gap_below = |at: usize| {
        if at == 0 {
            order - exponents[exponents.len() - 1] + exponents[0]
        } else {
            exponents[at] - exponents[at - 1]
        }
    };
    let lowest = exponents[(0..exponents.len())
        .rev()
        .max_by_key(|&at| gap_below(at))
        .unwrap_or(0)];
    let shifted = |&e: &u64| {
        u128::from(crate::arith::sub_mod(e, lowest, order)) + u128::from(n.trailing_zeros())
    };
    let mut witness = Witness {
        exponents: exponents.iter().map(shifted).collect(),
    };
    witness.exponents.sort_unstable_by(|a, b| b.cmp(a));
    assert!(
        witness.proves(n) && witness.weight() == weight,
        "the witness {witness} for {n} is wrong"
    );
    Ok(witness)
}

/// Exponents below the order, for a weight that the product of `parts` is known to allow.
fn solve(engine: &mut Engine, parts: Parts, weight: u32) -> Result<Terms, GaveUp> {
    let order = parts::order(&parts);
    for at in (0..parts.len()).filter(|&at| !parts[at].is_prime()) {
        let mut lower = parts.clone();
        lower[at] = parts[at].previous_power();
        let lower_order = parts::order(&lower);
        if order != lower_order {
            let mut exponents = solve(engine, lower, weight)?;
            extend_to_next_power(&mut exponents, lower_order, parts[at]);
            return Ok(exponents);
        }
    }
    let found = engine.witness(&parts, weight)?;
    Ok(found.expect("a complete search finds a witness where there is one"))
}

/// Extends a witness for n / p to n, where the order of n is p times `lower_order`.
/// Adding u times that order to the first exponent changes the sum linearly in u.
fn extend_to_next_power(exponents: &mut [u64], lower_order: u64, part: Part) {
    let ring = Ring::new(part.power);
    let sum = exponents
        .iter()
        .fold(Element::ZERO, |sum, &e| ring.add(sum, ring.pow2(e)));
    let slope = ring.mul(
        ring.pow2(exponents[0]),
        ring.sub(ring.pow2(lower_order), ring.one),
    );
    let [excess, slope] =
        [ring.neg(sum), slope].map(|x| ring.residue(x) / (part.power / part.prime));
    let u = mul_mod(excess, inverse_mod(slope, part.prime), part.prime);
    exponents[0] = add_mod(exponents[0], u * lower_order, lower_order * part.prime);
}
