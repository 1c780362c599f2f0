//! Powers of the base, each with a modulus and an exponent of its own.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use fearless_simd::prelude::*;

use super::moduli::{Moduli, doubles, mul_four};
use super::{Doubles, Instructions, Integers};
use crate::base::Base;

/// The leading bits of an exponent give a power of 2 to start from.
const HEAD_BITS: u32 = 6;

/// The place of the exponent in a double. Adding d there multiplies by 2^d.
const EXPONENT_PLACE: u32 = 52;

/// Vectors in step. So many hide the latency of a product even though they live in memory.
const WIDE: usize = 32;

/// Vectors in step for what is left after the wide batches.
const NARROW: usize = 8;

#[inline(always)]
pub(in crate::arith) fn powers_of(
    simd: Instructions,
    base: Base,
    moduli: &[u64],
    exponents: &mut [u64],
) {
    let (batches, rest) = moduli.as_chunks::<{ 4 * WIDE }>();
    let (exponents, last) = exponents.as_chunks_mut::<{ 4 * WIDE }>();
    for (moduli, exponents) in batches.iter().zip(exponents) {
        let (moduli, exponents) = (bytemuck::cast_ref(moduli), bytemuck::cast_mut(exponents));
        in_step::<WIDE>(simd, base, moduli, exponents);
    }
    for (rest, last) in rest.chunks(4 * NARROW).zip(last.chunks_mut(4 * NARROW)) {
        let (mut moduli, mut exponents) = ([[3; 4]; NARROW], [[0; 4]; NARROW]);
        moduli.as_flattened_mut()[..rest.len()].copy_from_slice(rest);
        exponents.as_flattened_mut()[..rest.len()].copy_from_slice(last);
        in_step(simd, base, &moduli, &mut exponents);
        last.copy_from_slice(&exponents.as_flattened()[..rest.len()]);
    }
}

#[inline(always)]
fn in_step<const N: usize>(
    simd: Instructions,
    base: Base,
    moduli: &[[u64; 4]; N],
    exponents: &mut [[u64; 4]; N],
) {
    let one = Doubles::splat(simd, 1.0);
    let (mut rings, mut powers) = ([Moduli::new(one); N], [one; N]);
    for i in 0..N {
        rings[i] = Moduli::new(doubles(simd, moduli[i]));
    }
    if base == Base::TWO {
        // One product applies a digit d of this many bits, as long as 2^d times the modulus is below 2^50.
        let digit_bits = (50 - highest_bit(moduli)).ilog2().min(3);
        digit_by_digit(&rings, &mut powers, exponents, digit_bits);
    } else {
        // Any other base takes a product of its own for each bit of the exponents.
        let base = Doubles::splat(simd, base.get().into());
        for bit in (0..=highest_bit(exponents)).rev() {
            for i in 0..N {
                powers[i] = rings[i].mul::<false>(powers[i], powers[i]);
            }
            for i in 0..N {
                let is_clear = (Integers::load_array(simd, exponents[i]) & 1 << bit).simd_eq(0);
                powers[i] = rings[i].mul::<false>(powers[i], is_clear.select(one, base));
            }
        }
    }
    for i in 0..N {
        exponents[i] = rings[i].least_residues(powers[i]);
    }
}

/// Turns ones into powers of 2.
#[inline(always)]
fn digit_by_digit<const N: usize>(
    rings: &[Moduli; N],
    powers: &mut [Doubles; N],
    exponents: &[[u64; 4]; N],
    digit_bits: u32,
) {
    let simd = powers[0].simd;
    let mut left = highest_bit(exponents).max(HEAD_BITS) + 1 - HEAD_BITS;
    for i in 0..N {
        let head = Integers::load_array(simd, exponents[i]) >> left;
        powers[i] = rings[i].reduce(scaled(powers[i], head << EXPONENT_PLACE));
    }
    let (powers, rings) = (powers.as_chunks_mut().0, rings.as_chunks().0);
    while left > 0 {
        let width = (left - 1) % digit_bits + 1;
        left -= width;
        for _ in 1..width {
            for (x, rings) in powers.iter_mut().zip(rings) {
                *x = mul_four(rings, *x, *x);
            }
        }
        let mask = ((1 << width) - 1) << EXPONENT_PLACE;
        for ((x, rings), exponents) in powers
            .iter_mut()
            .zip(rings)
            .zip(exponents.as_chunks::<4>().0)
        {
            let mut factors = *x;
            for i in 0..4 {
                let digits = Integers::load_array(simd, exponents[i]) << (EXPONENT_PLACE - left);
                factors[i] = scaled(x[i], digits & mask);
            }
            *x = mul_four(rings, *x, factors);
        }
    }
}

#[inline(always)]
fn highest_bit(numbers: &[[u64; 4]]) -> u32 {
    let numbers = numbers.as_flattened().iter();
    numbers.fold(1, |all, number| all | number).ilog2()
}

/// x 2^d for x other than 0, given d at the place of the exponent.
#[inline(always)]
fn scaled(x: Doubles, placed: Integers) -> Doubles {
    Doubles::from_bits(x.to_bits() + placed)
}
