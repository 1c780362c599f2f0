//! Many gcds at once.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use fearless_simd::prelude::*;

use super::moduli::{doubles, integers};
use super::{Doubles, Instructions};

/// Does the first numbers, and says how many.
pub(in crate::arith) fn divide_by_gcds(
    simd: Instructions,
    numbers: &mut [u64],
    others: &[u64],
) -> usize {
    let batches = numbers.as_chunks_mut::<16>().0;
    for (numbers, others) in batches.iter_mut().zip(others.as_chunks::<16>().0) {
        simd.vectorize(
            #[inline(always)]
            || {
                euclid(
                    simd,
                    bytemuck::cast_mut(numbers),
                    bytemuck::cast_ref(others),
                )
            },
        );
    }
    batches.as_flattened().len()
}

/// Euclid's algorithm with the nearest quotient. A lane that has finished holds its gcd twice.
#[inline(always)]
fn euclid(simd: Instructions, numbers: &mut [[u64; 4]; 4], others: &[[u64; 4]; 4]) {
    let zero = Doubles::splat(simd, 0.0);
    let (mut a, mut b) = ([zero; 4], [zero; 4]);
    for i in 0..4 {
        (a[i], b[i]) = (doubles(simd, numbers[i]), doubles(simd, others[i]));
    }
    loop {
        let mut all_done = zero.simd_eq(zero);
        for i in 0..4 {
            let rest = (-(a[i] / b[i]).round_ties_even()).mul_add_precise(b[i], a[i]);
            let is_done = rest.simd_eq(zero);
            (a[i], b[i]) = (b[i], is_done.select(b[i], rest));
            all_done &= is_done;
        }
        if all_done.all_true() {
            break;
        }
    }
    for i in 0..4 {
        numbers[i] = integers(doubles(simd, numbers[i]) / b[i].abs());
    }
}
