//! Exact products mod four numbers at once, in doubles.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use std::arch::x86_64::*;

use crate::arith::integers::INTEGER_BASE;

/// Adding this to a double below 2^51 in size rounds it to an integer.
const ROUNDER: f64 = 1.5 * INTEGER_BASE;

/// Four moduli. Residues are signed, and no larger in size than their modulus.
#[derive(Clone, Copy)]
pub(super) struct Moduli {
    value: __m256d,
    reciprocal: __m256d,
}

impl Moduli {
    #[target_feature(enable = "avx2,fma")]
    pub(super) fn new(value: __m256d) -> Self {
        Self {
            value,
            reciprocal: _mm256_div_pd(_mm256_set1_pd(1.0), value),
        }
    }

    #[target_feature(enable = "avx2,fma")]
    pub(super) fn mul<const NARROW: bool>(self, a: __m256d, b: __m256d) -> __m256d {
        let high = _mm256_mul_pd(a, b);
        let rest = self.reduce(high);
        if NARROW {
            rest
        } else {
            _mm256_add_pd(rest, _mm256_fmsub_pd(a, b, high))
        }
    }

    /// x less the multiple of the modulus that seems nearest.
    #[target_feature(enable = "avx2,fma")]
    pub(super) fn reduce(self, x: __m256d) -> __m256d {
        let rounder = _mm256_set1_pd(ROUNDER);
        let quotient = _mm256_sub_pd(_mm256_fmadd_pd(x, self.reciprocal, rounder), rounder);
        _mm256_fnmadd_pd(quotient, self.value, x)
    }

    #[target_feature(enable = "avx2,fma")]
    pub(super) fn least_residues(self, x: __m256d) -> [u64; 4] {
        let negative = _mm256_cmp_pd::<_CMP_LT_OQ>(x, _mm256_setzero_pd());
        integers(_mm256_add_pd(x, _mm256_and_pd(negative, self.value)))
    }
}

#[target_feature(enable = "avx2,fma")]
pub(super) fn integers(doubles: __m256d) -> [u64; 4] {
    let base = _mm256_set1_pd(INTEGER_BASE);
    bytemuck::cast(_mm256_xor_pd(_mm256_add_pd(doubles, base), base))
}

#[target_feature(enable = "avx2,fma")]
pub(super) fn doubles(integers: [u64; 4]) -> __m256d {
    let base = _mm256_set1_pd(INTEGER_BASE);
    _mm256_sub_pd(_mm256_or_pd(bytemuck::cast(integers), base), base)
}

/// Four products, stage by stage, so that fewer operations wait in the processor's queue.
#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn mul_four(moduli: &[Moduli; 4], a: [__m256d; 4], b: [__m256d; 4]) -> [__m256d; 4] {
    let (mut high, mut rest) = (a, a);
    for i in 0..4 {
        high[i] = _mm256_mul_pd(a[i], b[i]);
    }
    for i in 0..4 {
        rest[i] = moduli[i].reduce(high[i]);
    }
    for i in 0..4 {
        rest[i] = _mm256_add_pd(rest[i], _mm256_fmsub_pd(a[i], b[i], high[i]));
    }
    rest
}
