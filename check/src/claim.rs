//! Reads the line `n M(n) witness divisor`.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;

/// Reading a number takes time that grows as the square of its length.
const MAX_DIGITS: usize = 100_000;

/// What a line in any base and of any size says. None of it is known to be true, but n is positive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnyClaim {
    pub(crate) n: BigUint,
    pub(crate) base: u32,
    pub(crate) weight: u32,
    /// Exponents, falling, each with a digit from 1 to base - 1. Never empty.
    pub(crate) terms: Vec<(BigUint, u32)>,
    pub(crate) divisor: BigUint,
}

/// An [`AnyClaim`] in base 2, with n and the divisor below 2^64 and exponents below 2^128.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim(pub(crate) AnyClaim);

/// Why a line is no certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed(&'static str);

impl AnyClaim {
    /// The number that the line is about.
    pub fn n(&self) -> &BigUint {
        &self.n
    }

    /// The base of the witness.
    pub fn base(&self) -> u32 {
        self.base
    }

    /// What the line says that M(n) is.
    pub fn weight(&self) -> u32 {
        self.weight
    }
}

impl Claim {
    /// The number that the line is about.
    pub fn n(&self) -> u64 {
        u64::try_from(&self.0.n).expect("a larger n is malformed")
    }

    /// What the line says that M(n) is.
    pub fn weight(&self) -> u32 {
        self.0.weight
    }
}

impl FromStr for AnyClaim {
    type Err = Malformed;

    fn from_str(line: &str) -> Result<Self, Malformed> {
        let fields: Vec<&str> = line.split_whitespace().take(5).collect();
        let (n, weight, witness, divisor) = match fields[..] {
            [n, weight, witness, divisor] => (n, weight, witness, divisor),
            [n, weight, witness] => (n, weight, witness, n),
            _ => return Err(Malformed("the fields must be `n M(n) witness divisor`")),
        };
        let n = decimal(n).filter(|n| *n != BigUint::ZERO);
        let n = n.ok_or(Malformed("n must be 1 to 100000 digits, and not 0"))?;
        let weight = decimal(weight).ok_or(Malformed("M(n) must be in decimal, below 2^32"))?;
        let (base, terms) = terms(witness).ok_or(Malformed(
            "the witness must be a sum such as 2^3+2^0 or 10^5+2*10^4, \
             in one base up to 65536 and with digits below it",
        ))?;
        let divisor = decimal(divisor).ok_or(Malformed("the divisor must be in decimal"))?;
        Ok(Self {
            n,
            base,
            weight,
            terms,
            divisor,
        })
    }
}

impl FromStr for Claim {
    type Err = Malformed;

    fn from_str(line: &str) -> Result<Self, Malformed> {
        let claim: AnyClaim = line.parse()?;
        let is_small = claim.n.bits().max(claim.divisor.bits()) <= 64;
        match claim.base == 2 && is_small && claim.terms[0].0.bits() <= 128 {
            true => Ok(Self(claim)),
            false => Err(Malformed("the line is too large, or not in base 2")),
        }
    }
}

fn terms(witness: &str) -> Option<(u32, Vec<(BigUint, u32)>)> {
    let mut shared_base = None;
    let term = |text: &str| {
        let (digit, power) = text.split_once('*').unwrap_or(("1", text));
        let (base, exponent) = power.split_once('^')?;
        let (digit, base) = (decimal(digit)?, decimal(base)?);
        let is_sound = (1..base).contains(&digit) && base == *shared_base.get_or_insert(base);
        (is_sound && base <= 1 << 16).then_some((decimal(exponent)?, digit))
    };
    let mut terms: Vec<_> = witness.split('+').map(term).collect::<Option<_>>()?;
    terms.sort_unstable_by(|a, b| b.cmp(a));
    Some((shared_base?, terms))
}

/// Digits alone, of a value that fits the type.
fn decimal<T: FromStr>(text: &str) -> Option<T> {
    let is_digits = text.len() <= MAX_DIGITS && text.bytes().all(|byte| byte.is_ascii_digit());
    is_digits.then(|| text.parse().ok())?
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for Malformed {}
