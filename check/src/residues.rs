//! Arithmetic mod n, the schoolbook way.

use num_bigint::BigUint;

/// The steps of a power mod n, beyond those of a power mod a single word.
pub fn power_steps(exponent: &BigUint, n: &BigUint) -> f64 {
    exponent.bits() as f64 * (n.bits().div_ceil(64).pow(2) - 1) as f64
}

/// The integers mod a positive n. Results are below n, and so must the terms of a sum be.
#[derive(Clone, Copy)]
pub struct Residues {
    pub n: u64,
    pub base: u64,
}

impl Residues {
    pub fn new(n: u64, base: u32) -> Self {
        let base = base.into();
        Self { n, base }
    }

    pub fn add(self, a: u64, b: u64) -> u64 {
        let room = self.n - b;
        if a < room { a + b } else { a - room }
    }

    /// a times the base.
    pub fn shift(self, a: u64) -> u64 {
        match self.base {
            2 => self.add(a, a),
            base => self.multiply(a, base),
        }
    }

    pub fn digit_sum(self, a: u64) -> u32 {
        match self.base {
            2 => a.count_ones(),
            base if a < base => a as u32,
            base => (a % base) as u32 + self.digit_sum(a / base),
        }
    }

    pub fn negate(self, a: u64) -> u64 {
        if a == 0 { 0 } else { self.n - a }
    }

    pub fn multiply(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.n)) as u64
    }

    pub fn power(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut result = 1 % self.n;
        while exponent > 0 {
            if exponent % 2 == 1 {
                result = self.multiply(result, base);
            }
            base = self.multiply(base, base);
            exponent /= 2;
        }
        result
    }
}
