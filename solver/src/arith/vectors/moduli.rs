//! Exact products mod four numbers at once, in doubles.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use fearless_simd::prelude::*;

use super::{Doubles, Instructions, Integers};
use crate::arith::integers::INTEGER_BASE;

/// Adding this to a double below 2^51 in size rounds it to an integer.
const ROUNDER: f64 = 1.5 * INTEGER_BASE;

/// Four moduli. Residues are signed, and no larger in size than their modulus.
#[derive(Clone, Copy)]
pub(super) struct Moduli {
    value: Doubles,
    reciprocal: Doubles,
}

impl Moduli {
    #[inline(always)]
    pub fn new(value: Doubles) -> Self {
        Self {
            value,
            reciprocal: Doubles::splat(value.simd, 1.0) / value,
        }
    }

    #[inline(always)]
    pub fn mul<const NARROW: bool>(self, a: Doubles, b: Doubles) -> Doubles {
        let high = a * b;
        match NARROW {
            true => self.reduce(high),
            false => self.reduce(high) + a.mul_sub_precise(b, high),
        }
    }

    /// x less the multiple of the modulus that seems nearest.
    #[inline(always)]
    pub fn reduce(self, x: Doubles) -> Doubles {
        let quotient = x.mul_add_precise(self.reciprocal, ROUNDER) - ROUNDER;
        (-quotient).mul_add_precise(self.value, x)
    }

    #[inline(always)]
    pub fn least_residues(self, x: Doubles) -> [u64; 4] {
        let zero = Doubles::splat(x.simd, 0.0);
        integers(x + x.simd_lt(zero).select(self.value, zero))
    }
}

#[inline(always)]
pub(super) fn integers(doubles: Doubles) -> [u64; 4] {
    ((doubles + INTEGER_BASE).to_bits() ^ INTEGER_BASE.to_bits()).into()
}

#[inline(always)]
pub(super) fn doubles(simd: Instructions, integers: [u64; 4]) -> Doubles {
    Doubles::from_bits(Integers::load_array(simd, integers) | INTEGER_BASE.to_bits()) - INTEGER_BASE
}

/// Four products, stage by stage, so that fewer operations wait in the processor's queue.
#[inline(always)]
pub(super) fn mul_four(moduli: &[Moduli; 4], a: [Doubles; 4], b: [Doubles; 4]) -> [Doubles; 4] {
    let (mut high, mut rest) = (a, a);
    for i in 0..4 {
        high[i] = a[i] * b[i];
    }
    for i in 0..4 {
        rest[i] = moduli[i].reduce(high[i]);
    }
    for i in 0..4 {
        rest[i] += a[i].mul_sub_precise(b[i], high[i]);
    }
    rest
}
