//! The base in which digits are summed, and numbers that are written by their digits.
//!
//! See `docs/bases.md`.

use std::fmt;
use std::iter::successors;
use std::num::NonZeroU64;
use std::str::FromStr;

use num_bigint::BigUint;

use crate::arith::gcd;

/// A base from 2 to [`Base::MAX`]. The default is 2.
///
/// ```
/// let ten: minham_solver::Base = "10".parse()?;
/// assert_eq!(ten.digit_sum(2023), 7);
/// # Ok::<(), minham_solver::BaseError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Base(u32);

/// Something that is no [`Base`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a base is a whole number from 2 to {}", Base::MAX)]
#[non_exhaustive]
pub struct BaseError;

impl Base {
    /// The base in which the digit sum is the number of 1 bits.
    pub const TWO: Self = Self(2);

    /// The greatest base.
    pub const MAX: u32 = 1 << 16;

    /// The base as a number.
    #[inline]
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The sum of the digits of n.
    #[inline]
    pub fn digit_sum(self, n: u64) -> u32 {
        match self {
            Self::TWO => n.count_ones(),
            _ => {
                let rests = successors(Some(n), |&rest| (rest > 0).then(|| rest / self.wide()));
                rests.map(|rest| (rest % self.wide()) as u32).sum()
            }
        }
    }

    /// n without the primes that divide the base. It has the weight of n.
    pub fn coprime_part(self, n: NonZeroU64) -> u64 {
        self.split(n).0
    }

    /// The coprime part of n, and the fewest zeros that make its multiples those of n.
    pub(crate) fn split(self, n: NonZeroU64) -> (u64, u32) {
        let (mut rest, mut zeros) = (n.get(), 0);
        while let shared @ 2.. = gcd(rest, self.wide()) {
            (rest, zeros) = (rest / shared, zeros + 1);
        }
        (rest, zeros)
    }

    #[inline]
    pub(crate) fn wide(self) -> u64 {
        self.0.into()
    }

    /// gcd(n, b - 1), which divides the digit sum of every multiple of n.
    #[inline]
    pub(crate) fn weight_step(self, n: u64) -> u32 {
        gcd(n, self.wide() - 1) as u32
    }

    /// The digits of n, from the lowest up.
    pub(crate) fn digits(self, n: u128) -> impl Iterator<Item = u32> {
        let base = u128::from(self.0);
        let rests = successors(Some(n), move |&rest| (rest >= base).then(|| rest / base));
        rests.map(move |rest| (rest % base) as u32)
    }

    /// Whether n divides the number with these digits at these exponents. It checks with big
    /// integers, which share no code with any search.
    pub(crate) fn is_multiple<E: Copy + Into<BigUint>>(
        self,
        digits: &[u32],
        exponents: &[E],
        n: NonZeroU64,
    ) -> bool {
        let (base, n) = (BigUint::from(self.0), BigUint::from(n.get()));
        let term = |(&digit, &e): (&u32, &E)| base.modpow(&e.into(), &n) * digit;
        digits.iter().all(|digit| (1..self.0).contains(digit))
            && digits.iter().zip(exponents).map(term).sum::<BigUint>() % &n == BigUint::ZERO
    }

    /// Writes that number as a sum, such as `10^5+2*10^4+10^0`.
    pub(crate) fn write_sum(
        self,
        f: &mut fmt::Formatter<'_>,
        digits: &[u32],
        exponents: &[impl fmt::Display],
    ) -> fmt::Result {
        let term = |(digit, e): (&u32, _)| match digit {
            1 => format!("{self}^{e}"),
            _ => format!("{digit}*{self}^{e}"),
        };
        let terms: Vec<_> = digits.iter().zip(exponents).map(term).collect();
        f.write_str(&terms.join("+"))
    }
}

impl Default for Base {
    fn default() -> Self {
        Self::TWO
    }
}

impl TryFrom<u64> for Base {
    type Error = BaseError;

    fn try_from(base: u64) -> Result<Self, BaseError> {
        let is_base = (2..=Self::MAX.into()).contains(&base);
        is_base.then_some(Self(base as u32)).ok_or(BaseError)
    }
}

impl FromStr for Base {
    type Err = BaseError;

    fn from_str(text: &str) -> Result<Self, BaseError> {
        text.parse::<u64>().map_err(|_| BaseError)?.try_into()
    }
}

impl fmt::Display for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
