//! Montgomery arithmetic mod any odd `u64`, and plain arithmetic mod an even one.
//!
//! See "Arithmetic" in `docs/algorithm.md`.

use super::integers::{add_mod, inverse_mod, inverse_mod_word, mul_mod, sub_mod};
use crate::base::Base;

/// A residue x in Montgomery form, x 2^64, or as it is if the modulus is even. A plain `u64` is always the residue itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Element(u64);

impl Element {
    pub const ZERO: Self = Self(0);

    /// The residue times a fixed unit. It serves wherever only quotients and equality matter.
    #[inline]
    pub fn key(self) -> u64 {
        self.0
    }
}

/// The integers mod a number, with the base whose powers are wanted.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ring {
    pub modulus: u64,
    pub one: Element,
    /// Of the modulus mod 2^64, or 0 if it has none.
    inverse: u64,
    /// 2^64 over an odd modulus, rounded down. It comes from the same division as `one`.
    reciprocal: u64,
    base: Base,
}

impl Ring {
    /// For an odd modulus, in base 2.
    #[inline]
    pub fn new(modulus: u64) -> Self {
        Self::odd(modulus, Base::TWO)
    }

    /// For an odd modulus.
    #[inline]
    pub fn odd(modulus: u64, base: Base) -> Self {
        Self {
            modulus,
            one: Element(modulus.wrapping_neg() % modulus),
            inverse: inverse_mod_word(modulus),
            reciprocal: (modulus.wrapping_neg() / modulus).wrapping_add(1),
            base,
        }
        .known_odd()
    }

    /// The same ring, whose modulus is odd, in a form that lets the compiler drop the other case.
    #[inline(always)]
    pub fn known_odd(self) -> Self {
        debug_assert!(self.modulus % 2 == 1);
        Self {
            inverse: self.inverse | 1,
            ..self
        }
    }

    #[inline]
    pub fn in_base(modulus: u64, base: Base) -> Self {
        match modulus % 2 {
            1 => Self::odd(modulus, base),
            _ => Self {
                modulus,
                one: Element(1),
                inverse: 0,
                reciprocal: 0,
                base,
            },
        }
    }

    /// The element that stands for the integer x.
    pub fn element(&self, x: u64) -> Element {
        Element(mul_mod(x, self.one.0, self.modulus))
    }

    /// The least residue of an element.
    #[inline]
    pub fn residue(&self, x: Element) -> u64 {
        self.scale(1, x)
    }

    /// The least residue of a plain residue times an element.
    #[inline]
    pub fn scale(&self, residue: u64, by: Element) -> u64 {
        if self.inverse == 0 {
            return plain_product(residue, by.0, self.modulus);
        }
        let product = u128::from(residue) * u128::from(by.0);
        let quotient = (product as u64).wrapping_mul(self.inverse);
        let excess = (u128::from(quotient) * u128::from(self.modulus)) >> 64;
        sub_mod((product >> 64) as u64, excess as u64, self.modulus)
    }

    /// The first 64 binary digits after the point of x over the modulus, which is odd.
    #[inline]
    pub fn leading_digits(&self, x: Element) -> u64 {
        // They are the exact quotient of x 2^64, less its residue, by the modulus.
        x.0.wrapping_neg().wrapping_mul(self.inverse)
    }

    /// A function that does the work of [`Self::element`] for residues, without dividing.
    pub fn converter(&self) -> impl Fn(u64) -> Element {
        let unit = self.element(self.one.0);
        move |residue| Element(self.scale(residue, unit))
    }

    #[inline]
    pub fn mul(&self, a: Element, b: Element) -> Element {
        Element(self.scale(a.0, b))
    }

    #[inline]
    pub fn add(&self, a: Element, b: Element) -> Element {
        Element(add_mod(a.0, b.0, self.modulus))
    }

    #[inline]
    pub fn sub(&self, a: Element, b: Element) -> Element {
        Element(sub_mod(a.0, b.0, self.modulus))
    }

    #[inline]
    pub fn neg(&self, a: Element) -> Element {
        self.sub(Element::ZERO, a)
    }

    /// a / b, for a unit b.
    pub fn div(&self, a: Element, b: Element) -> Element {
        self.element(mul_mod(a.0, inverse_mod(b.0, self.modulus), self.modulus))
    }

    pub fn pow(&self, mut base: Element, mut exponent: u64) -> Element {
        let mut power = self.one;
        while exponent != 0 {
            let factor = std::hint::select_unpredictable(exponent & 1 == 1, base, self.one);
            power = self.mul(power, factor);
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    /// An element whose powers are all the units. The modulus must be prime.
    pub fn primitive_root(&self) -> Element {
        let order = self.modulus - 1;
        let factors = num_prime::nt_funcs::factorize64(order);
        let generates = |&x: &Element| factors.keys().all(|f| self.pow(x, order / f) != self.one);
        let mut candidates = (2..).map(|x| self.element(x));
        candidates
            .find(generates)
            .expect("a prime has a primitive root")
    }

    /// Fills `residues`, whose length is a power of 2, with the first powers of `base`.
    /// Returns the power that follows them. The modulus is odd.
    #[inline(always)]
    pub fn list_powers(&self, mut base: Element, residues: &mut [u64]) -> Element {
        let ring = self.known_odd();
        residues[0] = 1;
        for bit in 0..residues.len().ilog2() {
            let (low, high) = residues.split_at_mut(1 << bit);
            high.iter_mut()
                .zip(&*low)
                .for_each(|(y, &x)| *y = ring.scale(x, base));
            base = ring.mul(base, base);
        }
        base
    }

    /// A function that multiplies by the base.
    #[inline(always)]
    pub fn shifter(self) -> impl Fn(Element) -> Element {
        let base = (self.base != Base::TWO).then(|| self.element(self.base.wide()));
        #[inline(always)]
        move |x| match base {
            None => self.add(x, x),
            Some(base) => self.mul(x, base),
        }
    }

    #[inline]
    pub fn pow_base(&self, exponent: u64) -> Element {
        let [power] = self.pow_base_each([exponent]);
        power
    }

    /// Several powers of the base in step, which hides the latency of each product.
    #[inline]
    pub fn pow_base_each<const N: usize>(&self, exponents: [u64; N]) -> [Element; N] {
        if self.base != Base::TWO {
            return self.pow_other_base(exponents);
        }
        let all = exponents.iter().fold(0, |all, exponent| all | exponent);
        // As many leading bits as can be applied by a plain shift.
        let head = (self.modulus.leading_zeros() + 1).ilog2();
        let tail = (u64::BITS - all.leading_zeros()).saturating_sub(head);
        let mut powers = exponents.map(|e| self.reduce(self.one.0 << e.unbounded_shr(tail)));
        for bit in (0..tail).rev() {
            for (x, exponent) in powers.iter_mut().zip(exponents) {
                let square = self.known_odd().mul(*x, *x);
                *x = self.add(
                    square,
                    Element(square.0 & (exponent >> bit & 1).wrapping_neg()),
                );
            }
        }
        powers
    }

    /// A word mod an odd modulus. The estimated quotient is at most 1 too small.
    #[inline(always)]
    fn reduce(&self, word: u64) -> Element {
        let quotient = (u128::from(word) * u128::from(self.reciprocal)) >> 64;
        let rest = word - quotient as u64 * self.modulus;
        Element(rest.min(rest.wrapping_sub(self.modulus)))
    }

    #[inline(never)]
    fn pow_other_base<const N: usize>(self, exponents: [u64; N]) -> [Element; N] {
        let base = self.element(self.base.wide());
        exponents.map(|exponent| self.pow(base, exponent))
    }
}

/// Kept out of line, so that it costs the odd moduli no registers.
#[cold]
#[inline(never)]
fn plain_product(a: u64, b: u64, modulus: u64) -> u64 {
    mul_mod(a, b, modulus)
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;

    #[test]
    fn every_operation_agrees_with_big_integers() {
        let mut random = fastrand::Rng::with_seed(12);
        for base in [2u64, 2, 3, 10, 65_535].repeat(1000) {
            let number = (u64::MAX - random.u64(..) * random.u64(..2)) >> random.u32(..63);
            let modulus = number.max(3) | (1 - base % 2);
            let ring = Ring::in_base(modulus, base.try_into().unwrap());
            let [a, b] =
                [(); 2].map(|()| [0, modulus - 1, random.u64(..modulus)][random.usize(..3)]);
            let (x, y, e) = (
                ring.element(a),
                ring.converter()(b),
                random.u64(..) >> random.u32(..64),
            );
            let [big_a, big_m] = [a, modulus].map(BigUint::from);
            let agrees =
                |x: Element, big: BigUint| assert_eq!(big % modulus, ring.residue(x).into());
            agrees(ring.add(x, y), &big_a + b);
            agrees(ring.sub(x, y), &big_a + modulus - b);
            agrees(ring.mul(x, y), &big_a * b);
            agrees(ring.shifter()(x), &big_a * base);
            agrees(ring.pow(x, e), big_a.modpow(&e.into(), &big_m));
            agrees(
                ring.pow_base(e),
                BigUint::from(base).modpow(&e.into(), &big_m),
            );
            if let Some(inverse) = big_a.modinv(&big_m) {
                agrees(ring.div(y, x), inverse * b);
            }
            if modulus % 2 == 1 {
                assert_eq!((big_a << 64) / modulus, ring.leading_digits(x).into());
            }
        }
    }
}
