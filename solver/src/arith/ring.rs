//! Montgomery arithmetic mod any odd `u64`.

use super::{add_mod, inverse_mod, inverse_mod_word, sub_mod};

/// The integers mod an odd number. An element x is held as x 2^64.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ring {
    pub modulus: u64,
    pub one: u64,
    inverse: u64,
}

impl Ring {
    #[inline]
    pub fn new(modulus: u64) -> Self {
        debug_assert!(modulus % 2 == 1);
        Self {
            modulus,
            one: modulus.wrapping_neg() % modulus,
            inverse: inverse_mod_word(modulus),
        }
    }

    /// The element that stands for the integer x.
    pub fn element(&self, x: u64) -> u64 {
        ((u128::from(x) << 64) % u128::from(self.modulus)) as u64
    }

    /// The least residue of an element.
    #[inline]
    pub fn residue(&self, x: u64) -> u64 {
        self.mul(x, 1)
    }

    #[inline]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        let product = u128::from(a) * u128::from(b);
        let quotient = (product as u64).wrapping_mul(self.inverse);
        let excess = (u128::from(quotient) * u128::from(self.modulus)) >> 64;
        sub_mod((product >> 64) as u64, excess as u64, self.modulus)
    }

    #[inline]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        add_mod(a, b, self.modulus)
    }

    #[inline]
    pub fn neg(&self, a: u64) -> u64 {
        sub_mod(0, a, self.modulus)
    }

    /// a / b, for a unit b.
    pub fn div(&self, a: u64, b: u64) -> u64 {
        self.element(super::mul_mod(
            a,
            inverse_mod(b, self.modulus),
            self.modulus,
        ))
    }

    pub fn pow(&self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = self.one;
        while exponent != 0 {
            let factor = std::hint::select_unpredictable(exponent & 1 == 1, base, self.one);
            power = self.mul(power, factor);
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    #[inline]
    pub fn pow2(&self, exponent: u64) -> u64 {
        let [power] = self.pow2_each([exponent]);
        power
    }

    /// Several powers of 2 in step, which hides the latency of each product.
    #[inline]
    pub fn pow2_each<const N: usize>(&self, exponents: [u64; N]) -> [u64; N] {
        let all = exponents.iter().fold(0, |all, exponent| all | exponent);
        // As many leading bits as can be applied by a plain shift.
        let head = (self.modulus.leading_zeros() + 1).ilog2();
        let tail = (u64::BITS - all.leading_zeros()).saturating_sub(head);
        let mut powers =
            exponents.map(|e| (self.one << e.checked_shr(tail).unwrap_or(0)) % self.modulus);
        for bit in (0..tail).rev() {
            for (x, exponent) in powers.iter_mut().zip(exponents) {
                let square = self.mul(*x, *x);
                *x = self.add(square, square & (exponent >> bit & 1).wrapping_neg());
            }
        }
        powers
    }
}
