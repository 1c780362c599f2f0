//! One power of many residues, all mod one number.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use fearless_simd::prelude::*;

use super::moduli::{Moduli, doubles};
use super::{Doubles, Instructions, NARROW_LIMIT};
use crate::arith::to_double;

pub(in crate::arith) fn pow_each(
    simd: Instructions,
    modulus: u64,
    exponent: u64,
    residues: &mut [u64],
) {
    // A product takes about six times longer to finish than to issue, so wide batches are cheapest.
    for batch in residues.chunks_mut(32) {
        let raise = match (modulus < NARROW_LIMIT, batch.len()) {
            (true, ..=16) => pow_batch::<4, true>,
            (true, _) => pow_batch::<8, true>,
            (false, ..=16) => pow_batch::<4, false>,
            (false, _) => pow_batch::<8, false>,
        };
        if let Ok(batch) = batch.try_into() {
            raise(simd, modulus, exponent, batch);
        } else {
            let mut padded = [0; 32];
            padded[..batch.len()].copy_from_slice(batch);
            raise(simd, modulus, exponent, &mut padded);
            batch.copy_from_slice(&padded[..batch.len()]);
        }
    }
}

/// Raises the first N vectors.
fn pow_batch<const N: usize, const NARROW: bool>(
    simd: Instructions,
    modulus: u64,
    exponent: u64,
    residues: &mut [u64; 32],
) {
    let residues = residues.as_chunks_mut::<4>().0;
    simd.vectorize(
        #[inline(always)]
        || {
            let moduli = Moduli::new(Doubles::splat(simd, to_double(modulus)));
            let mut bases = [Doubles::splat(simd, 0.0); N];
            for i in 0..N {
                bases[i] = doubles(simd, residues[i]);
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
        },
    );
}
