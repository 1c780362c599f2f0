//! Powers of the base, each with a modulus and an exponent of its own.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use std::arch::x86_64::*;

use super::moduli::{Moduli, doubles, mul_four};
use crate::base::Base;

/// The leading bits of an exponent give a power of 2 to start from.
const HEAD_BITS: u32 = 6;

/// The place of the exponent in a double. Adding d there multiplies by 2^d.
const EXPONENT_PLACE: i32 = 52;

/// Vectors in step. So many hide the latency of a product even though they live in memory.
const WIDE: usize = 32;

/// Vectors in step for what is left after the wide batches.
const NARROW: usize = 8;

#[target_feature(enable = "avx2,fma")]
pub(super) fn powers_of(base: Base, moduli: &[u64], exponents: &mut [u64]) {
    let (batches, rest) = moduli.as_chunks::<{ 4 * WIDE }>();
    let (exponents, last) = exponents.as_chunks_mut::<{ 4 * WIDE }>();
    for (moduli, exponents) in batches.iter().zip(exponents) {
        in_step::<WIDE>(
            base,
            bytemuck::cast_ref(moduli),
            bytemuck::cast_mut(exponents),
        );
    }
    for (rest, last) in rest.chunks(4 * NARROW).zip(last.chunks_mut(4 * NARROW)) {
        let (mut moduli, mut exponents) = ([[3; 4]; NARROW], [[0; 4]; NARROW]);
        moduli.as_flattened_mut()[..rest.len()].copy_from_slice(rest);
        exponents.as_flattened_mut()[..rest.len()].copy_from_slice(last);
        in_step(base, &moduli, &mut exponents);
        last.copy_from_slice(&exponents.as_flattened()[..rest.len()]);
    }
}

#[target_feature(enable = "avx2,fma")]
fn in_step<const N: usize>(base: Base, moduli: &[[u64; 4]; N], exponents: &mut [[u64; 4]; N]) {
    let union = |numbers: &[[u64; 4]]| {
        numbers
            .as_flattened()
            .iter()
            .fold(0, |all, number| all | number)
    };
    if base != Base::TWO {
        return bit_by_bit(base, moduli, (union(exponents) | 1).ilog2(), exponents);
    }
    let tail = (union(exponents) | 1 << HEAD_BITS).ilog2() + 1 - HEAD_BITS;
    // One product applies a digit d of this many bits, as long as 2^d times the modulus is below 2^50.
    let digit_bits = (50 - union(moduli).ilog2()).ilog2().min(3);

    let mut rings = [Moduli::new(_mm256_set1_pd(1.0)); N];
    let mut powers = [_mm256_set1_pd(1.0); N];
    for i in 0..N {
        rings[i] = Moduli::new(doubles(moduli[i]));
        let head = _mm256_srl_epi64(bytemuck::cast(exponents[i]), _mm_cvtsi32_si128(tail as i32));
        powers[i] = rings[i].reduce(scaled(powers[i], _mm256_slli_epi64::<EXPONENT_PLACE>(head)));
    }
    let mut left = tail;
    while left > 0 {
        let width = (left - 1) % digit_bits + 1;
        left -= width;
        for _ in 1..width {
            for (x, rings) in powers.as_chunks_mut().0.iter_mut().zip(rings.as_chunks().0) {
                *x = mul_four(rings, *x, *x);
            }
        }
        let mask = _mm256_set1_epi64x(((1 << width) - 1) << EXPONENT_PLACE);
        let distance = _mm_cvtsi32_si128(EXPONENT_PLACE - left as i32);
        for ((x, rings), exponents) in powers
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(rings.as_chunks().0)
            .zip(exponents.as_chunks::<4>().0)
        {
            let mut factors = *x;
            for i in 0..4 {
                let digit = _mm256_sll_epi64(bytemuck::cast(exponents[i]), distance);
                factors[i] = scaled(x[i], _mm256_and_si256(digit, mask));
            }
            *x = mul_four(rings, *x, factors);
        }
    }
    for i in 0..N {
        exponents[i] = rings[i].least_residues(powers[i]);
    }
}

/// Any other base takes a product of its own for each bit of the exponents, from the `highest` down.
#[target_feature(enable = "avx2,fma")]
fn bit_by_bit<const N: usize>(
    base: Base,
    moduli: &[[u64; 4]; N],
    highest: u32,
    exponents: &mut [[u64; 4]; N],
) {
    let (one, base) = (_mm256_set1_pd(1.0), _mm256_set1_pd(base.get().into()));
    let (mut rings, mut powers) = ([Moduli::new(one); N], [one; N]);
    for i in 0..N {
        rings[i] = Moduli::new(doubles(moduli[i]));
    }
    for bit in (0..=highest as i32).rev() {
        for i in 0..N {
            powers[i] = rings[i].mul::<false>(powers[i], powers[i]);
        }
        for i in 0..N {
            let sign = _mm256_sll_epi64(bytemuck::cast(exponents[i]), _mm_cvtsi32_si128(63 - bit));
            let factor = _mm256_blendv_pd(one, base, _mm256_castsi256_pd(sign));
            powers[i] = rings[i].mul::<false>(powers[i], factor);
        }
    }
    for i in 0..N {
        exponents[i] = rings[i].least_residues(powers[i]);
    }
}

/// x 2^d for x other than 0, given d at the place of the exponent.
#[target_feature(enable = "avx2,fma")]
fn scaled(x: __m256d, placed: __m256i) -> __m256d {
    _mm256_castsi256_pd(_mm256_add_epi64(_mm256_castpd_si256(x), placed))
}
