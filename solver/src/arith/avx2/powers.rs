//! One power of many residues, all mod one number.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use std::arch::x86_64::*;

use super::moduli::{Moduli, doubles, mul_four};
use crate::arith::to_double;

#[target_feature(enable = "avx2,fma")]
pub(super) fn pow_each<const NARROW: bool>(modulus: u64, exponent: u64, residues: &mut [u64]) {
    let moduli = Moduli::new(_mm256_set1_pd(modulus as f64));
    // A product takes about six times longer to finish than to issue, so wide batches are cheapest.
    let (batches, rest) = residues.as_chunks_mut::<32>();
    for batch in batches {
        pow_batch::<8, NARROW>(moduli, exponent, bytemuck::cast_mut(batch));
    }
    match rest.len() {
        0 => {}
        1..=8 => pow_padded::<2, NARROW>(moduli, exponent, rest),
        9..=16 => pow_padded::<4, NARROW>(moduli, exponent, rest),
        _ => pow_padded::<8, NARROW>(moduli, exponent, rest),
    }
}

#[target_feature(enable = "avx2,fma")]
fn pow_padded<const N: usize, const NARROW: bool>(
    moduli: Moduli,
    exponent: u64,
    residues: &mut [u64],
) {
    let mut padded = [[0; 4]; N];
    padded.as_flattened_mut()[..residues.len()].copy_from_slice(residues);
    pow_batch::<N, NARROW>(moduli, exponent, &mut padded);
    residues.copy_from_slice(&padded.as_flattened()[..residues.len()]);
}

#[target_feature(enable = "avx2,fma")]
fn pow_batch<const N: usize, const NARROW: bool>(
    moduli: Moduli,
    exponent: u64,
    residues: &mut [[u64; 4]; N],
) {
    let mut bases = [_mm256_setzero_pd(); N];
    for i in 0..N {
        bases[i] = doubles(residues[i]);
    }
    let mut powers = bases;
    for bit in (0..exponent.ilog2()).rev() {
        for x in &mut powers {
            *x = moduli.mul::<NARROW>(*x, *x);
        }
        if exponent >> bit & 1 == 1 {
            for i in 0..N {
                powers[i] = moduli.mul::<NARROW>(powers[i], bases[i]);
            }
        }
    }
    for i in 0..N {
        residues[i] = moduli.least_residues(powers[i]);
    }
}

/// A bit for each residue x for which y = offset + scale x has y^exponent = 1.
///
/// It writes the exponent as a difference u - v with few ones, and compares y^u with y^v. The
/// modulus is a prime power, so they agree only if both are 0 or y is a root.
#[target_feature(enable = "avx2,fma")]
pub(super) fn find_roots<const N: usize, const NARROW: bool>(
    modulus: u64,
    [offset, scale]: [u64; 2],
    residues: &[[u64; 4]; N],
    exponent: u64,
) -> u128 {
    let splat = |x: u64| _mm256_set1_pd(to_double(x));
    let (moduli, zero) = (Moduli::new(splat(modulus)), _mm256_setzero_pd());
    let (offset, scale) = (moduli.reduce(splat(offset)), splat(scale));
    let mut squares = [zero; N];
    for i in 0..N {
        squares[i] = _mm256_add_pd(moduli.mul::<NARROW>(doubles(residues[i]), scale), offset);
    }
    let multiply = |xs: &mut [__m256d; N], by: Option<&[__m256d; N]>| {
        for (at, x) in xs.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let y = by.map_or(*x, |by| by.as_chunks().0[at]);
            *x = mul_four::<NARROW>(&[moduli; 4], *x, y);
        }
    };
    // The non-adjacent form has a third of its digits other than 0.
    let digits = [
        ((3 * exponent) & !exponent) >> 1,
        (!(3 * exponent) & exponent) >> 1,
    ];
    let mut sides = [[splat(1); N]; 2];
    for place in 0..=digits[0].ilog2() {
        if place > 0 {
            multiply(&mut squares, None);
        }
        if (digits[0] | digits[1]) >> place & 1 == 1 {
            let side = (digits[1] >> place & 1) as usize;
            if digits[side].trailing_zeros() == place {
                sides[side] = squares;
            } else {
                multiply(&mut sides[side], Some(&squares));
            }
        }
    }
    let (mut gaps, mut any) = ([zero; N], zero);
    for i in 0..N {
        let gap = moduli.reduce(_mm256_sub_pd(sides[0][i], sides[1][i]));
        gaps[i] = _mm256_cmp_pd::<_CMP_EQ_OQ>(gap, zero);
        any = _mm256_or_pd(any, gaps[i]);
    }
    let mut roots = 0;
    if _mm256_movemask_pd(any) != 0 {
        for i in (0..N).rev() {
            let is_unit = _mm256_cmp_pd::<_CMP_NEQ_OQ>(moduli.reduce(sides[0][i]), zero);
            roots = roots << 4 | _mm256_movemask_pd(_mm256_and_pd(gaps[i], is_unit)) as u128;
        }
    }
    roots
}
