//! A multiple of n with the least digit sum.
//!
//! See "Witnesses" in `docs/algorithm.md`.

use std::fmt;
use std::num::NonZeroU64;

use crate::arith::sub_mod;
use crate::base::Base;
use crate::budget::Undecided;
use crate::direct::Multiples;
use crate::engine::Engine;
use crate::parts::{self, Parts, Terms, parts_of};
use crate::search::GaveUp;

/// A multiple of n whose digit sum is M(n). It displays as a sum, such as `2^277+2^8+2^0` or
/// `10^5+2*10^4+10^0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    base: Base,
    digits: Vec<u32>,
    exponents: Vec<u128>,
}

impl Witness {
    /// The base in which it is written.
    pub fn base(&self) -> Base {
        self.base
    }

    /// The digits other than 0, from the highest down. In base 2 they are all 1.
    pub fn digits(&self) -> &[u32] {
        &self.digits
    }

    /// The places of those digits.
    pub fn exponents(&self) -> &[u128] {
        &self.exponents
    }

    /// M(n).
    pub fn weight(&self) -> u32 {
        self.digits.iter().sum()
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.base.write_sum(f, &self.digits, &self.exponents)
    }
}

pub(crate) fn find(engine: &mut Engine, n: NonZeroU64) -> Result<Witness, Undecided> {
    let base = engine.base();
    let parts = parts_of(n, base);
    let weight = engine.weight(&parts)?;
    let ((coprime, zeros), order) = (base.split(n), parts::order(&parts));
    let found = match weight {
        _ if weight == base.digit_sum(coprime) => {
            Ok(Multiples::new(coprime, base).witness(1, weight, order))
        }
        2 => Ok(vec![0, order / 2]),
        _ if base == Base::TWO => solve(engine, parts, weight).map(|terms| terms.to_vec()),
        _ => engine.witness_exactly(&parts, weight),
    };
    let mut exponents = found.map_err(|GaveUp| Undecided {
        lower: weight,
        upper: weight,
    })?;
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
    (exponents.iter_mut()).for_each(|e| *e = sub_mod(*e, lowest, order));
    exponents.sort_unstable_by(|a, b| b.cmp(a));
    let term = |equal: &[u64]| (equal.len() as u32, u128::from(equal[0]) + u128::from(zeros));
    let (digits, exponents) = exponents.chunk_by(u64::eq).map(term).unzip();
    let witness = Witness {
        base,
        digits,
        exponents,
    };
    assert!(
        base.is_multiple(&witness.digits, &witness.exponents, n) && witness.weight() == weight,
        "the witness {witness} for {n} is wrong"
    );
    Ok(witness)
}

/// Exponents below the order in base 2, for a weight that the product of `parts` is known to allow.
fn solve(engine: &mut Engine, parts: Parts, weight: u32) -> Result<Terms, GaveUp> {
    let order = parts::order(&parts);
    for at in (0..parts.len()).filter(|&at| !parts[at].is_prime()) {
        let mut lower = parts.clone();
        lower[at] = parts[at].previous_power(Base::TWO);
        let lower_order = parts::order(&lower);
        if order != lower_order {
            let mut exponents = solve(engine, lower, weight)?;
            parts[at].extend_from_previous_power(&mut exponents, lower_order, Base::TWO);
            return Ok(exponents);
        }
    }
    let found = engine.witness(&parts, weight)?;
    Ok(found.expect("a complete search finds a witness where there is one"))
}
