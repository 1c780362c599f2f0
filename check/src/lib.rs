//! Proves a claim M(n) = w again, from its certificate. M(n) is the least digit sum of a
//! positive multiple of n, in the base of the certificate's witness.
//!
//! This crate shares no code with the solver, and believes nothing in a line.
//! `docs/checker.md` defines the line and has the proofs.
//!
//! ```
//! use minham_check::{AnyClaim, DEFAULT_STEPS, Verdict};
//!
//! let claim: AnyClaim = "79 4 10^5+2*10^4+10^0 79".parse()?;
//! assert_eq!(claim.check(DEFAULT_STEPS), Some(Verdict::Confirmed));
//! # Ok::<(), minham_check::Malformed>(())
//! ```

#![forbid(unsafe_code)]

mod claim;
mod lower;
mod period;
mod residues;
mod search;

use std::fmt;

use num_bigint::BigUint;
use num_integer::Integer;

pub use claim::{AnyClaim, Claim, Malformed};
use residues::power_steps;

/// A limit on the work for one claim that takes a minute or two to reach.
/// A step is about one product of 64-bit words.
pub const DEFAULT_STEPS: u64 = 1 << 34;

/// What the checker says of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Both bounds are proven: M(n) is the claimed weight.
    Confirmed,
    /// Something in the line is false.
    Refuted(Flaw),
    /// The witness is right, but the lower bound needs more steps or memory than allowed.
    BeyondLimit,
}

/// What is false in a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// The witness has this digit sum, which is not the weight.
    TermCount(usize),
    /// The witness has this power of 2 twice.
    RepeatedExponent(u128),
    /// The witness leaves this remainder mod n.
    Remainder(u64),
    /// The divisor does not divide n.
    NotADivisor,
    /// The divisor has a multiple of this weight, or less.
    LighterMultiple(u32),
    /// The witness repeats an exponent, in another base or from 2^128 on.
    RepeatedPlace,
    /// The witness leaves a remainder of 2^64 or more.
    LargeRemainder,
}

impl Claim {
    /// Proves both bounds within about `steps` steps. The verdict depends on nothing else.
    pub fn check(&self, steps: u64) -> Verdict {
        let verdict = self.0.check(steps);
        verdict.expect("a witness for an n below 2^64 counts for no steps")
    }
}

impl AnyClaim {
    /// As [`Claim::check`], but `None` if even the sum of the witness needs more steps.
    pub fn check(&self, steps: u64) -> Option<Verdict> {
        if let Err(flaw) = self.check_form() {
            return Some(Verdict::Refuted(flaw));
        }
        let summing = self.gaps().map(|gap| match self.is_short(&gap) {
            true => power_steps(&1u8.into(), &self.n).sqrt(),
            false => power_steps(&gap, &self.n),
        });
        let steps = steps as f64 - summing.sum::<f64>();
        (steps >= 0.0).then(|| match self.check_multiples() {
            Err(flaw) => Verdict::Refuted(flaw),
            Ok(()) => lower::verdict(self, steps),
        })
    }

    /// The witness is a number with the claimed digit sum.
    fn check_form(&self) -> Result<(), Flaw> {
        if let Some(pair) = self.terms.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let exponent = u128::try_from(&pair[0].0).ok().filter(|_| self.base == 2);
            return Err(exponent.map_or(Flaw::RepeatedPlace, Flaw::RepeatedExponent));
        }
        match self.terms.iter().map(|&(_, digit)| digit as usize).sum() {
            sum if sum == self.weight as usize => Ok(()),
            sum => Err(Flaw::TermCount(sum)),
        }
    }

    /// The witness is a multiple of n, by Horner's rule, and n is one of the divisor.
    fn check_multiples(&self) -> Result<(), Flaw> {
        let (base, mut sum) = (BigUint::from(self.base), BigUint::ZERO);
        for ((_, digit), gap) in self.terms.iter().zip(self.gaps()) {
            let shift = match u32::try_from(&gap) {
                Ok(short) if self.is_short(&gap) => base.pow(short),
                _ => base.modpow(&gap, &self.n),
            };
            sum = (sum + digit) * shift;
            if sum.bits() > 2 * self.n.bits() {
                sum %= &self.n;
            }
        }
        match u64::try_from(sum % &self.n).or(Err(Flaw::LargeRemainder))? {
            0 if self.n.is_multiple_of(&self.divisor) => Ok(()),
            0 => Err(Flaw::NotADivisor),
            remainder => Err(Flaw::Remainder(remainder)),
        }
    }

    /// From each exponent down to the next, and from the last down to 0.
    fn gaps(&self) -> impl Iterator<Item = BigUint> {
        let exponents = self.terms.iter().map(|(exponent, _)| exponent);
        let below = exponents.clone().skip(1).cloned();
        let pairs = exponents.zip(below.chain([BigUint::ZERO]));
        pairs.map(|(upper, lower)| upper - lower)
    }

    /// Whether the base to this power takes only a few words.
    fn is_short(&self, gap: &BigUint) -> bool {
        *gap <= (512 / self.base.ilog2()).into()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Confirmed => write!(f, "confirmed"),
            Self::Refuted(flaw) => write!(f, "refuted: {flaw}"),
            Self::BeyondLimit => write!(f, "beyond the limit: only the upper bound is proven"),
        }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TermCount(count) => write!(f, "the witness has weight {count}"),
            Self::RepeatedExponent(exponent) => write!(f, "the witness repeats 2^{exponent}"),
            Self::Remainder(rest) => write!(f, "the witness leaves the remainder {rest} mod n"),
            Self::RepeatedPlace => write!(f, "the witness repeats an exponent"),
            Self::LargeRemainder => write!(f, "the witness is no multiple of n"),
            Self::NotADivisor => write!(f, "the divisor does not divide n"),
            Self::LighterMultiple(weight) => {
                write!(f, "the divisor has a multiple of weight at most {weight}")
            }
        }
    }
}
