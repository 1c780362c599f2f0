//! The least multiples of n with few 1 bits (OEIS A143069 and A143073), or with a small
//! digit sum in the base of the solver (A077194 and A077195).
//!
//! Both searches are exact. They always succeed if the odd part of n is below 2^19; for a larger n
//! they may end with [`LeastError::TableFull`]. They heed a budget's stop flag, and its steps
//! limit only the computation of M(n). Outside base 2, [`lightest`] always succeeds if n is below 2^22.

mod digits;
mod error;
mod sums;

pub use error::LeastError;

use std::fmt;
use std::num::NonZeroU64;
use std::ops::Range;

use num_bigint::BigUint;

use crate::direct::Multiples;
use crate::{Base, Budget, Solver, order_of_two};

/// Multipliers tried before the table is built. They settle most n that may have many 1 bits.
const FIRST_MULTIPLIERS: u64 = 1 << 12;

/// Multipliers tried once the table is full: a few seconds' worth.
const LAST_MULTIPLIERS: u64 = 1 << 31;

/// The OEIS takes no longer terms in a b-file.
const PRINTABLE_DIGITS: usize = 1000;

/// A multiple of n, by its digits. It displays as `2^5+2^0` or `2*10^2+10^0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Multiple {
    n: NonZeroU64,
    base: Base,
    digits: Vec<u32>,
    exponents: Vec<u64>,
}

/// The least multiple of n with M(n) 1 bits.
///
/// ```
/// use minham_solver::{Budget, Solver, least};
///
/// let multiple = least::lightest(&mut Solver::new(), 27.try_into()?, &Budget::unlimited())?;
/// assert_eq!(multiple.to_string(), "2^9+2^0");
/// assert_eq!(multiple.multiplier().as_deref(), Some("19"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Says which limit ended the search.
pub fn lightest(
    solver: &mut Solver,
    n: NonZeroU64,
    budget: &Budget,
) -> Result<Multiple, LeastError> {
    let weight = solver.weight(n, budget)?;
    least_within(n, solver.base(), weight, weight, budget)
}

/// The least multiple of n with fewer 1 bits than n, or `None` if n is sturdy.
///
/// # Errors
/// Says which limit ended the search.
pub fn lighter(
    solver: &mut Solver,
    n: NonZeroU64,
    budget: &Budget,
) -> Result<Option<Multiple>, LeastError> {
    let (most, weight) = (
        solver.base().digit_sum(n.get()) - 1,
        solver.weight(n, budget)?,
    );
    if weight > most {
        return Ok(None);
    }
    least_within(n, solver.base(), weight, most, budget).map(Some)
}

/// The least multiple whose digit sum is at most `most`, which is at least the weight of n.
fn least_within(
    n: NonZeroU64,
    base: Base,
    weight: u32,
    most: u32,
    budget: &Budget,
) -> Result<Multiple, LeastError> {
    let (digits, exponents) = if base == Base::TWO {
        let exponents = least_in_base_two(n, most, budget)?;
        (vec![1; exponents.len()], exponents)
    } else {
        let mut first = (1..FIRST_MULTIPLIERS).zip(Multiples::new(n.get(), base).digit_sums());
        let digits = match first.find(|&(_, sum)| sum <= most) {
            Some((k, _)) => base.digits(u128::from(k) * u128::from(n.get())).collect(),
            None => digits::search(n.get(), base, most, most - weight, budget)?,
        };
        let terms = digits.into_iter().enumerate().rev();
        let terms = terms.map(|(exponent, digit)| (digit, exponent as u64));
        terms.filter(|&(digit, _)| digit > 0).unzip()
    };
    let holds = base.is_multiple(&digits, &exponents, n) && digits.iter().sum::<u32>() <= most;
    let multiple = Multiple {
        n,
        base,
        digits,
        exponents,
    };
    assert!(
        holds,
        "{multiple} is not a multiple of {n} of weight {most}"
    );
    Ok(multiple)
}

fn least_in_base_two(n: NonZeroU64, ones: u32, budget: &Budget) -> Result<Vec<u64>, LeastError> {
    let shift = n.trailing_zeros();
    let odd = n.get() >> shift;
    let mut exponents = if let Some(found) = try_multipliers(odd, ones, 1..FIRST_MULTIPLIERS) {
        found
    } else if ones == 2 {
        vec![order_of_two(odd).expect("odd") / 2, 0]
    } else {
        match sums::search(odd, ones, budget) {
            Ok(multiple) => exponents_of(&multiple),
            Err(LeastError::TableFull) => try_many_multipliers(odd, ones, budget)?,
            Err(other) => return Err(other),
        }
    };
    exponents.iter_mut().for_each(|e| *e += u64::from(shift));
    Ok(exponents)
}

/// Tries the odd multipliers: halving an even one gives a smaller multiple with the same bits.
fn try_multipliers(odd: u64, ones: u32, multipliers: Range<u64>) -> Option<Vec<u64>> {
    (multipliers.start | 1..multipliers.end)
        .step_by(2)
        .map(|k| u128::from(k) * u128::from(odd))
        .find(|multiple| multiple.count_ones() <= ones)
        .map(|multiple| exponents_of(&multiple.into()))
}

fn try_many_multipliers(odd: u64, ones: u32, budget: &Budget) -> Result<Vec<u64>, LeastError> {
    const BATCH: u64 = 1 << 20;
    for start in (0..LAST_MULTIPLIERS).step_by(BATCH as usize) {
        if budget.is_stopped() {
            return Err(LeastError::Stopped);
        }
        if let Some(found) = try_multipliers(odd, ones, start..start + BATCH) {
            return Ok(found);
        }
    }
    Err(LeastError::TableFull)
}

fn exponents_of(number: &BigUint) -> Vec<u64> {
    (0..number.bits())
        .rev()
        .filter(|&e| number.bit(e))
        .collect()
}

impl Multiple {
    /// The digits other than 0, from the highest down. In base 2 they are all 1.
    pub fn digits(&self) -> &[u32] {
        &self.digits
    }

    /// The places of those digits.
    pub fn exponents(&self) -> &[u64] {
        &self.exponents
    }

    /// The multiple divided by n, in decimal, unless that has more than 1000 digits.
    pub fn multiplier(&self) -> Option<String> {
        if self.exponents[0] * u64::from(self.base.get().ilog2()) > 4 * PRINTABLE_DIGITS as u64 {
            return None;
        }
        let term =
            |(&digit, &e): (&u32, &u64)| BigUint::from(self.base.get()).pow(e as u32) * digit;
        let multiple: BigUint = self.digits.iter().zip(&self.exponents).map(term).sum();
        Some((multiple / self.n.get()).to_string())
            .filter(|digits| digits.len() <= PRINTABLE_DIGITS)
    }
}

impl fmt::Display for Multiple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.base.write_sum(f, &self.digits, &self.exponents)
    }
}
