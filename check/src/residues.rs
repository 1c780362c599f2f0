//! Arithmetic mod n, the schoolbook way.

/// The integers mod a positive n. Results are below n, and so must the terms of a sum be.
#[derive(Clone, Copy)]
pub struct Residues {
    pub n: u64,
}

impl Residues {
    pub fn modulo(n: u64) -> Self {
        Self { n }
    }

    pub fn add(self, a: u64, b: u64) -> u64 {
        let room = self.n - b;
        if a < room { a + b } else { a - room }
    }

    pub fn double(self, a: u64) -> u64 {
        self.add(a, a)
    }

    pub fn negate(self, a: u64) -> u64 {
        if a == 0 { 0 } else { self.n - a }
    }

    pub fn multiply(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.n)) as u64
    }

    pub fn power(self, mut base: u64, exponent: impl Into<u128>) -> u64 {
        let (mut result, mut exponent) = (1 % self.n, exponent.into());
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
