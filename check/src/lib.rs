//! Proves a claim M(n) = w again, from its certificate. M(n) is the fewest 1 bits in any positive
//! multiple of n.
//!
//! This crate depends on nothing, and believes nothing in a line. `docs/checker.md` defines the
//! line and has the proofs.
//!
//! ```
//! use minham_check::{Claim, DEFAULT_STEPS, Verdict};
//!
//! let claim: Claim = "14 3 2^3+2^2+2^1 7".parse()?;
//! assert_eq!(claim.check(DEFAULT_STEPS), Verdict::Confirmed);
//! # Ok::<(), minham_check::Malformed>(())
//! ```

#![forbid(unsafe_code)]

mod claim;
mod period;
mod residues;
mod search;

use std::fmt;

pub use claim::{Claim, Malformed};
use residues::Residues;
use search::{BeyondLimit, Search};

/// A limit on the work for one claim that takes a minute or two to reach.
/// A step is about one product mod n.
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
    /// The witness has this many terms, which is not the weight.
    TermCount(usize),
    /// The witness has this exponent twice.
    RepeatedExponent(u128),
    /// The witness leaves this remainder mod n.
    Remainder(u64),
    /// The divisor does not divide n.
    NotADivisor,
    /// The divisor has a multiple with only this many 1 bits, or fewer.
    LighterMultiple(u32),
}

impl Claim {
    /// Proves both bounds within about `steps` steps. The verdict depends on nothing else.
    pub fn check(&self, steps: u64) -> Verdict {
        if let Err(flaw) = self.check_witness() {
            return Verdict::Refuted(flaw);
        }
        // No positive n is a multiple of 0.
        if !self.n.is_multiple_of(self.divisor) {
            return Verdict::Refuted(Flaw::NotADivisor);
        }
        match lighter_multiple(self.divisor, self.weight, steps) {
            Ok(None) => Verdict::Confirmed,
            Ok(Some(weight)) => Verdict::Refuted(Flaw::LighterMultiple(weight)),
            Err(BeyondLimit) => Verdict::BeyondLimit,
        }
    }

    /// The upper bound: the witness is a multiple of n with as many 1 bits as claimed.
    fn check_witness(&self) -> Result<(), Flaw> {
        let mut exponents = self.exponents.clone();
        exponents.sort_unstable();
        if let Some(pair) = exponents.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Flaw::RepeatedExponent(pair[0]));
        }
        if u32::try_from(exponents.len()) != Ok(self.weight) {
            return Err(Flaw::TermCount(exponents.len()));
        }
        let ring = Residues::modulo(self.n);
        let powers = exponents.iter().map(|&exponent| ring.power(2, exponent));
        match powers.fold(0, |sum, power| ring.add(sum, power)) {
            0 => Ok(()),
            remainder => Err(Flaw::Remainder(remainder)),
        }
    }
}

/// The lower bound: a weight below `claimed` that some multiple of `divisor` has, if there is one.
fn lighter_multiple(divisor: u64, claimed: u32, steps: u64) -> Result<Option<u32>, BeyondLimit> {
    let odd = divisor >> divisor.trailing_zeros();
    if odd.count_ones() < claimed {
        return Ok(Some(odd.count_ones()));
    }
    // If 2 is claimed, `odd` is above 1 by now, and so divides no power of 2.
    if claimed <= 2 {
        return Ok(None);
    }
    let mut search = Search::new(odd, period::guess(odd), steps)?;
    for weight in 2..claimed {
        if search.finds(weight)? {
            return Ok(Some(weight));
        }
    }
    Ok(None)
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
            Self::NotADivisor => write!(f, "the divisor does not divide n"),
            Self::LighterMultiple(weight) => {
                write!(f, "the divisor has a multiple of weight at most {weight}")
            }
        }
    }
}
