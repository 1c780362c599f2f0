//! Exact modular powers and gcds in vectors of doubles. `docs/algorithm.md` proves that nothing is rounded away.

use std::arch::x86_64::*;

/// Below this, every product of two residues is exact as the sum of two doubles.
pub(super) const MODULUS_LIMIT: u64 = 1 << 48;

/// Below this, every product of two residues is exact as one double.
const NARROW_LIMIT: u64 = 1 << 26;

/// Adding this to a double of size below 2^51 rounds it to an integer.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// The double whose mantissa holds a small integer as it is.
const INTEGER_BASE: f64 = (1u64 << 52) as f64;

/// Proof that this processor has AVX2 and FMA.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }

    pub(super) fn raise(self, modulus: u64, exponent: u64, residues: &mut [u64]) {
        // SAFETY: only `detect` makes an `Avx2`, after finding both features.
        unsafe {
            if modulus < NARROW_LIMIT {
                raise::<true>(modulus, exponent, residues)
            } else {
                raise::<false>(modulus, exponent, residues)
            }
        }
    }

    pub(super) fn raise_successors(
        self,
        modulus: u64,
        scale: u64,
        residues: &[u64; 32],
        exponent: u64,
        count: usize,
        powers: &mut [u64; 32],
    ) {
        let (residues, powers) = (bytemuck::cast_ref(residues), bytemuck::cast_mut(powers));
        // SAFETY: only `detect` makes an `Avx2`, after finding both features.
        unsafe {
            if modulus < NARROW_LIMIT {
                raise_successors::<true>(modulus, scale, residues, exponent, count, powers)
            } else {
                raise_successors::<false>(modulus, scale, residues, exponent, count, powers)
            }
        }
    }

    /// Does the first numbers, and says how many.
    pub(super) fn divide_by_gcds(self, numbers: &mut [u64], others: &[u64]) -> usize {
        let batches = numbers.as_chunks_mut::<16>().0;
        for (numbers, others) in batches.iter_mut().zip(others.as_chunks::<16>().0) {
            // SAFETY: only `detect` makes an `Avx2`, after finding both features.
            unsafe { divide_by_gcds(bytemuck::cast_mut(numbers), bytemuck::cast_ref(others)) }
        }
        batches.as_flattened().len()
    }

    pub(super) fn powers_of_two(self, moduli: &[u64], exponents: &mut [u64]) {
        // SAFETY: only `detect` makes an `Avx2`, after finding both features.
        unsafe { powers_of_two(moduli, exponents) }
    }
}

/// Four moduli. Residues are signed, and no larger in size than their modulus.
#[derive(Clone, Copy)]
struct Moduli {
    value: __m256d,
    reciprocal: __m256d,
}

impl Moduli {
    #[target_feature(enable = "avx2,fma")]
    fn new(value: __m256d) -> Self {
        Self {
            value,
            reciprocal: _mm256_div_pd(_mm256_set1_pd(1.0), value),
        }
    }

    #[target_feature(enable = "avx2,fma")]
    fn mul<const NARROW: bool>(self, a: __m256d, b: __m256d) -> __m256d {
        let rounder = _mm256_set1_pd(ROUNDER);
        let high = _mm256_mul_pd(a, b);
        let quotient = _mm256_sub_pd(_mm256_fmadd_pd(high, self.reciprocal, rounder), rounder);
        let rest = _mm256_fnmadd_pd(quotient, self.value, high);
        if NARROW {
            rest
        } else {
            _mm256_add_pd(rest, _mm256_fmsub_pd(a, b, high))
        }
    }

    #[target_feature(enable = "avx2,fma")]
    fn least_residues(self, x: __m256d) -> [u64; 4] {
        let negative = _mm256_cmp_pd::<_CMP_LT_OQ>(x, _mm256_setzero_pd());
        integers(_mm256_add_pd(x, _mm256_and_pd(negative, self.value)))
    }
}

#[target_feature(enable = "avx2,fma")]
fn integers(doubles: __m256d) -> [u64; 4] {
    let base = _mm256_set1_pd(INTEGER_BASE);
    bytemuck::cast(_mm256_xor_pd(_mm256_add_pd(doubles, base), base))
}

#[target_feature(enable = "avx2,fma")]
fn doubles(integers: [u64; 4]) -> __m256d {
    let base = _mm256_set1_pd(INTEGER_BASE);
    _mm256_sub_pd(_mm256_or_pd(bytemuck::cast(integers), base), base)
}

#[target_feature(enable = "avx2,fma")]
fn raise<const NARROW: bool>(modulus: u64, exponent: u64, residues: &mut [u64]) {
    let moduli = Moduli::new(_mm256_set1_pd(modulus as f64));
    // A product takes about six times longer to finish than to issue, so wide batches are cheapest.
    let (batches, rest) = residues.as_chunks_mut::<32>();
    for batch in batches {
        raise_batch::<8, NARROW>(moduli, exponent, bytemuck::cast_mut(batch));
    }
    match rest.len() {
        0 => {}
        1..=8 => raise_padded::<2, NARROW>(moduli, exponent, rest),
        9..=16 => raise_padded::<4, NARROW>(moduli, exponent, rest),
        _ => raise_padded::<8, NARROW>(moduli, exponent, rest),
    }
}

#[target_feature(enable = "avx2,fma")]
fn raise_successors<const NARROW: bool>(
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
        ..=8 => raise_doubles::<2, NARROW>(moduli, exponent, [a, b], powers),
        9..=16 => raise_doubles::<4, NARROW>(moduli, exponent, [a, b, c, d], powers),
        _ => raise_doubles::<8, NARROW>(moduli, exponent, bases, powers),
    }
}

#[target_feature(enable = "avx2,fma")]
fn raise_padded<const N: usize, const NARROW: bool>(
    moduli: Moduli,
    exponent: u64,
    residues: &mut [u64],
) {
    let mut padded = [[0; 4]; N];
    padded.as_flattened_mut()[..residues.len()].copy_from_slice(residues);
    raise_batch::<N, NARROW>(moduli, exponent, &mut padded);
    residues.copy_from_slice(&padded.as_flattened()[..residues.len()]);
}

#[target_feature(enable = "avx2,fma")]
fn raise_batch<const N: usize, const NARROW: bool>(
    moduli: Moduli,
    exponent: u64,
    residues: &mut [[u64; 4]; N],
) {
    let mut bases = [_mm256_setzero_pd(); N];
    for i in 0..N {
        bases[i] = doubles(residues[i]);
    }
    raise_doubles::<N, NARROW>(moduli, exponent, bases, residues);
}

#[inline]
#[target_feature(enable = "avx2,fma")]
fn raise_doubles<const N: usize, const NARROW: bool>(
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

#[target_feature(enable = "avx2,fma")]
fn powers_of_two(moduli: &[u64], exponents: &mut [u64]) {
    const N: usize = 8;
    /// The leading bits of an exponent give a power of 2 small enough to start from.
    const HEAD_BITS: u32 = 4;
    for (moduli, exponents) in moduli.chunks(4 * N).zip(exponents.chunks_mut(4 * N)) {
        let (mut padded_moduli, mut padded) = ([[3; 4]; N], [[0; 4]; N]);
        padded_moduli.as_flattened_mut()[..moduli.len()].copy_from_slice(moduli);
        padded.as_flattened_mut()[..moduli.len()].copy_from_slice(exponents);
        let all = exponents
            .iter()
            .fold(1 << HEAD_BITS, |all, exponent| all | exponent);
        let tail = all.ilog2() + 1 - HEAD_BITS;

        let mut rings = [Moduli::new(_mm256_set1_pd(1.0)); N];
        let mut powers = [_mm256_setzero_pd(); N];
        let mut bits = [_mm256_setzero_si256(); N];
        for i in 0..N {
            rings[i] = Moduli::new(doubles(padded_moduli[i]));
            powers[i] = doubles(padded[i].map(|exponent| 1 << (exponent >> tail)));
            bits[i] = bytemuck::cast(padded[i].map(|exponent| exponent << (64 - tail)));
        }
        for _ in 0..tail {
            for i in 0..N {
                let x = powers[i];
                // The next bit of the exponent is the sign bit, which selects x or 2x.
                let factor = _mm256_blendv_pd(x, _mm256_add_pd(x, x), _mm256_castsi256_pd(bits[i]));
                powers[i] = rings[i].mul::<false>(x, factor);
                bits[i] = _mm256_add_epi64(bits[i], bits[i]);
            }
        }
        for i in 0..N {
            padded[i] = rings[i].least_residues(powers[i]);
        }
        exponents.copy_from_slice(&padded.as_flattened()[..moduli.len()]);
    }
}

/// Euclid's algorithm with the nearest quotient. A lane that has finished holds its gcd twice.
#[target_feature(enable = "avx2,fma")]
fn divide_by_gcds(numbers: &mut [[u64; 4]; 4], others: &[[u64; 4]; 4]) {
    let (zero, sign) = (_mm256_setzero_pd(), _mm256_set1_pd(-0.0));
    let (mut a, mut b) = ([zero; 4], [zero; 4]);
    for i in 0..4 {
        (a[i], b[i]) = (doubles(numbers[i]), doubles(others[i]));
    }
    loop {
        let mut open = zero;
        for i in 0..4 {
            let quotient = _mm256_round_pd::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>(
                _mm256_div_pd(a[i], b[i]),
            );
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
