//! The least multiples of n with few 1 bits (OEIS A143069 and A143073).
//!
//! Both searches are exact. They always succeed if the odd part of n is below 2^19; for a larger n
//! they may end with [`LeastError::TableFull`]. They heed a budget's stop flag, and its steps
//! limit only the computation of M(n).

mod error;
mod sums;

pub use error::LeastError;

use std::fmt;
use std::num::NonZeroU64;
use std::ops::Range;

use num_bigint::BigUint;

use crate::{Budget, Solver, order_of_two};

/// Multipliers tried before the table is built. They settle most n that may have many 1 bits.
const FIRST_MULTIPLIERS: u64 = 1 << 12;

/// Multipliers tried once the table is full: a few seconds' worth.
const LAST_MULTIPLIERS: u64 = 1 << 31;

/// The OEIS takes no longer terms in a b-file.
const PRINTABLE_DIGITS: usize = 1000;

/// A multiple of n, as a sum of distinct powers of 2. It displays as `2^5+2^0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Multiple {
    n: NonZeroU64,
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
    least_within(n, solver.weight(n, budget)?, budget)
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
    let ones = n.get().count_ones() - 1;
    if solver.weight(n, budget)? > ones {
        return Ok(None);
    }
    least_within(n, ones, budget).map(Some)
}

/// The least multiple with at most `ones` 1 bits, where `ones` is at least M(n).
fn least_within(n: NonZeroU64, ones: u32, budget: &Budget) -> Result<Multiple, LeastError> {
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
    let multiple = Multiple { n, exponents };
    assert!(
        multiple.holds(ones),
        "{multiple} is not a multiple of {n} with {ones} bits"
    );
    Ok(multiple)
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
    /// The places of the 1 bits, falling.
    pub fn exponents(&self) -> &[u64] {
        &self.exponents
    }

    /// The multiple divided by n, in decimal, unless that has more than 1000 digits.
    pub fn multiplier(&self) -> Option<String> {
        if self.exponents[0] > 4 * PRINTABLE_DIGITS as u64 {
            return None;
        }
        let multiple: BigUint = self
            .exponents
            .iter()
            .map(|&e| BigUint::from(1u8) << e)
            .sum();
        Some((multiple / self.n.get()).to_string())
            .filter(|digits| digits.len() <= PRINTABLE_DIGITS)
    }

    fn holds(&self, ones: u32) -> bool {
        let n = BigUint::from(self.n.get());
        let power = |&e: &u64| BigUint::from(2u8).modpow(&e.into(), &n);
        let sum: BigUint = self.exponents.iter().map(power).sum();
        self.exponents.len() <= ones as usize && sum % &n == BigUint::ZERO
    }
}

impl fmt::Display for Multiple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms: Vec<_> = self.exponents.iter().map(|e| format!("2^{e}")).collect();
        f.write_str(&terms.join("+"))
    }
}
