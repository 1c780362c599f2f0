//! One power of many residues, all mod one number.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use std::arch::x86_64::*;

use super::moduli::{Moduli, WIDE, doubles, mul_four};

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
pub(super) fn pow_successors<const NARROW: bool>(
    modulus: u64,
    scale: u64,
    residues: &[[u64; 4]; 8],
    exponent: u64,
    count: usize,
    powers: &mut [[u64; 4]; 8],
) {
    let moduli = Moduli::new(_mm256_set1_pd(modulus as f64));
    let (scale, one) = (_mm256_set1_pd(scale as f64), _mm256_set1_pd(1.0));
    let mut bases = [one; 8];
    for i in 0..8 {
        bases[i] = _mm256_add_pd(moduli.mul::<NARROW>(doubles(residues[i]), scale), one);
    }
    let [a, b, c, d, ..] = bases;
    match count {
        ..=8 => pow_doubles::<2, NARROW>(moduli, exponent, [a, b], powers),
        9..=16 => pow_doubles::<4, NARROW>(moduli, exponent, [a, b, c, d], powers),
        _ => pow_doubles::<8, NARROW>(moduli, exponent, bases, powers),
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
    pow_doubles::<N, NARROW>(moduli, exponent, bases, residues);
}

#[inline]
#[target_feature(enable = "avx2,fma")]
fn pow_doubles<const N: usize, const NARROW: bool>(
    moduli: Moduli,
    exponent: u64,
    bases: [__m256d; N],
    residues: &mut [[u64; 4]],
) {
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

/// Writes the exponent as a difference u - v with few ones, and compares y^u with -y^v.
#[target_feature(enable = "avx2,fma")]
pub(super) fn has_root_of_minus_one(
    modulus: u64,
    scale: u64,
    residues: &[[u64; 4]; WIDE],
    exponent: u64,
) -> bool {
    const N: usize = WIDE;
    let moduli = Moduli::new(_mm256_set1_pd(modulus as f64));
    let (scale, one) = (_mm256_set1_pd(scale as f64), _mm256_set1_pd(1.0));
    let mut squares = [one; N];
    for i in 0..N {
        squares[i] = _mm256_add_pd(moduli.mul::<false>(doubles(residues[i]), scale), one);
    }
    // The non-adjacent form has a third of its digits other than 0.
    let digits = [
        ((3 * exponent) & !exponent) >> 1,
        (!(3 * exponent) & exponent) >> 1,
    ];
    let mut sides = [[one; N]; 2];
    for place in 0..=digits[0].ilog2() {
        if place > 0 {
            for x in squares.as_chunks_mut().0 {
                *x = mul_four(&[moduli; 4], *x, *x);
            }
        }
        for (side, digits) in sides.iter_mut().zip(digits) {
            if digits.trailing_zeros() == place {
                *side = squares;
            } else if digits >> place & 1 == 1 {
                for (x, y) in side.as_chunks_mut().0.iter_mut().zip(squares.as_chunks().0) {
                    *x = mul_four(&[moduli; 4], *x, *y);
                }
            }
        }
    }
    let mut found = _mm256_setzero_pd();
    for (&u, &v) in sides[0].iter().zip(&sides[1]) {
        let sum = moduli.reduce(_mm256_add_pd(u, v));
        found = _mm256_or_pd(found, _mm256_cmp_pd::<_CMP_EQ_OQ>(sum, _mm256_setzero_pd()));
    }
    _mm256_movemask_pd(found) != 0
}
