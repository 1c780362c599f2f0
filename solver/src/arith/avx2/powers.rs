//! One power of many residues, all mod one number.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use std::arch::x86_64::*;

use super::moduli::{Moduli, doubles};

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
