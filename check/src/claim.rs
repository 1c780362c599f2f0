//! Reads the line `n M(n) witness divisor`.

use std::fmt;
use std::str::FromStr;

/// What a certificate line says. None of it is known to be true, but n is positive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub(crate) n: u64,
    pub(crate) weight: u32,
    /// Never empty.
    pub(crate) exponents: Vec<u128>,
    pub(crate) divisor: u64,
}

/// Why a line is no certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed(&'static str);

impl Claim {
    /// The number that the line is about.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// What the line says that M(n) is.
    pub fn weight(&self) -> u32 {
        self.weight
    }
}

impl FromStr for Claim {
    type Err = Malformed;

    fn from_str(line: &str) -> Result<Self, Malformed> {
        let fields: Vec<&str> = line.split_whitespace().take(5).collect();
        let (n, weight, witness, divisor) = match fields[..] {
            [n, weight, witness, divisor] => (n, weight, witness, divisor),
            [n, weight, witness] => (n, weight, witness, n),
            _ => return Err(Malformed("the fields must be `n M(n) witness divisor`")),
        };
        let exponent = |term: &str| decimal(term.strip_prefix("2^")?);
        let exponents: Option<_> = witness.split('+').map(exponent).collect();
        Ok(Self {
            n: decimal(n)
                .filter(|&n| n > 0)
                .ok_or(Malformed("n must be in decimal, from 1 to 2^64 - 1"))?,
            weight: decimal(weight).ok_or(Malformed("M(n) must be in decimal, below 2^32"))?,
            exponents: exponents.ok_or(Malformed(
                "the witness must be a sum such as 2^3+2^0, with exponents below 2^128",
            ))?,
            divisor: decimal(divisor)
                .ok_or(Malformed("the divisor must be in decimal, below 2^64"))?,
        })
    }
}

/// Digits alone, of a value that fits the type.
fn decimal<T: FromStr>(text: &str) -> Option<T> {
    let is_digits = text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_digits)
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for Malformed {}
