//! A number that the solver takes.

use std::fmt;
use std::num::NonZeroU64;

use num_bigint::BigUint;

use super::terms::Terms;
use crate::Base;

/// A whole number from 1 to 2^131072. It displays in decimal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number(pub(super) Size);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Size {
    Word(NonZeroU64),
    /// From 2^64 on.
    Large(Box<BigUint>),
}

/// The number is 0, or too large.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("n must be from 1 to 2^{}", Number::MAX_EXPONENT)]
#[non_exhaustive]
pub struct OutOfRange;

impl Number {
    /// The largest number is 2 to this power.
    pub const MAX_EXPONENT: u64 = 1 << 17;

    /// The number, if it is below 2^64.
    pub fn word(&self) -> Option<NonZeroU64> {
        match self.0 {
            Size::Word(word) => Some(word),
            Size::Large(_) => None,
        }
    }

    /// The number as a big integer.
    pub fn to_biguint(&self) -> BigUint {
        match &self.0 {
            Size::Word(word) => word.get().into(),
            Size::Large(large) => (**large).clone(),
        }
    }

    /// The sum of its digits. The number is sturdy if that is M(n).
    pub fn digit_sum(&self, base: Base) -> u32 {
        match &self.0 {
            Size::Word(word) => base.digit_sum(word.get()),
            Size::Large(large) => Terms::of(large, base).weight(),
        }
    }
}

impl From<NonZeroU64> for Number {
    fn from(word: NonZeroU64) -> Self {
        Self(Size::Word(word))
    }
}

impl TryFrom<BigUint> for Number {
    type Error = OutOfRange;

    fn try_from(n: BigUint) -> Result<Self, OutOfRange> {
        match u64::try_from(&n) {
            Ok(word) => NonZeroU64::new(word).map(Self::from).ok_or(OutOfRange),
            Err(_) if (&n - 1u8).bits() > Self::MAX_EXPONENT => Err(OutOfRange),
            Err(_) => Ok(Self(Size::Large(Box::new(n)))),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Size::Word(word) => word.fmt(f),
            Size::Large(large) => large.fmt(f),
        }
    }
}
