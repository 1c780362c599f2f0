//! Many gcds at once.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use std::arch::x86_64::*;

use super::moduli::{doubles, integers};

const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

/// Euclid's algorithm with the nearest quotient. A lane that has finished holds its gcd twice.
#[target_feature(enable = "avx2,fma")]
pub(super) fn divide_by_gcds(numbers: &mut [[u64; 4]; 4], others: &[[u64; 4]; 4]) {
    let (zero, sign) = (_mm256_setzero_pd(), _mm256_set1_pd(-0.0));
    let (mut a, mut b) = ([zero; 4], [zero; 4]);
    for i in 0..4 {
        (a[i], b[i]) = (doubles(numbers[i]), doubles(others[i]));
    }
    loop {
        let mut open = zero;
        for i in 0..4 {
            let quotient = _mm256_round_pd::<NEAREST>(_mm256_div_pd(a[i], b[i]));
            let rest = _mm256_fnmadd_pd(quotient, b[i], a[i]);
            let is_open = _mm256_cmp_pd::<_CMP_NEQ_OQ>(rest, zero);
            (a[i], b[i]) = (b[i], _mm256_blendv_pd(b[i], rest, is_open));
            open = _mm256_or_pd(open, is_open);
        }
        if _mm256_movemask_pd(open) == 0 {
            break;
        }
    }
    for i in 0..4 {
        let gcds = _mm256_andnot_pd(sign, b[i]);
        numbers[i] = integers(_mm256_div_pd(doubles(numbers[i]), gcds));
    }
}
