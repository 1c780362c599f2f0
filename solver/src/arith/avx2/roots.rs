//! Power tests of the numbers of a walk.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use std::arch::x86_64::*;

use super::moduli::{Moduli, doubles};
use crate::arith::walk::{Roots, Walk};
use crate::arith::{Element, Ring, to_double};

/// Runs the body for each i below a constant of at most 12. Unlike a loop, this lets an array of
/// vectors stay in the registers.
macro_rules! for_each_below {
    ($count:expr, |$i:ident| $body:expr) => {
        for_each_below!($count, $i, $body, 0 1 2 3 4 5 6 7 8 9 10 11)
    };
    ($count:expr, $i:ident, $body:expr, $($place:literal)*) => {{
        $(if $place < $count {
            let $i = $place % $count;
            $body;
        })*
    }};
}

/// A batch is N vectors.
#[target_feature(enable = "avx2,fma")]
pub(super) fn find_roots<const N: usize, const NARROW: bool>(
    ring: &Ring,
    walk: Walk,
    exponent: u64,
) -> Roots {
    const { assert!(N.is_multiple_of(4) && N <= 12) };
    let ring = ring.known_odd();
    let moduli = Moduli::new(_mm256_set1_pd(to_double(ring.modulus)));
    let splat = |x: Element| _mm256_set1_pd(to_double(ring.residue(x)));
    let mut firsts = [0; 4];
    let over_vector = splat(ring.list_powers(walk.ratio, &mut firsts));
    let offset = moduli.reduce(splat(walk.offset));

    let mut moving = [moduli.mul::<NARROW>(doubles(firsts), splat(walk.scale)); N];
    let over_two = moduli.mul::<NARROW>(over_vector, over_vector);
    moving[1] = moduli.mul::<NARROW>(moving[0], over_vector);
    for i in 2..4 {
        moving[i] = moduli.mul::<NARROW>(moving[i - 2], over_two);
    }
    let over_four = moduli.mul::<NARROW>(over_two, over_two);
    let mut leap = over_four;
    for known in (4..N).step_by(4) {
        for i in 0..4 {
            moving[known + i] = moduli.mul::<NARROW>(moving[i], leap);
        }
        leap = moduli.mul::<NARROW>(leap, over_four);
    }
    let mut is_first = true;
    walk.first_roots(4 * N, || {
        if !std::mem::take(&mut is_first) {
            for_each_below!(N, |i| moving[i] = moduli.mul::<NARROW>(moving[i], leap));
        }
        let mut numbers = moving;
        for_each_below!(N, |i| numbers[i] = _mm256_add_pd(moving[i], offset));
        test::<N, NARROW>(moduli, numbers, exponent)
    })
}

/// A bit for each number y with y^exponent = 1.
///
/// It writes the exponent as a difference u - v with few ones, and compares y^u with y^v. The
/// modulus is a prime power, so they agree only if both are 0 or y is a root.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn test<const N: usize, const NARROW: bool>(
    moduli: Moduli,
    mut squares: [__m256d; N],
    exponent: u64,
) -> u64 {
    // The non-adjacent form has a third of its digits other than 0.
    let digits = [
        ((3 * exponent) & !exponent) >> 1,
        (!(3 * exponent) & exponent) >> 1,
    ];
    let mut sides = [[_mm256_set1_pd(1.0); N]; 2];
    for place in 0..=digits[0].ilog2() {
        if place > 0 {
            for_each_below!(N, |i| squares[i] =
                moduli.mul::<NARROW>(squares[i], squares[i]));
        }
        if (digits[0] | digits[1]) >> place & 1 == 1 {
            let side = (digits[1] >> place & 1) as usize;
            let product = &mut sides[side];
            if digits[side].trailing_zeros() == place {
                for_each_below!(N, |i| product[i] = squares[i]);
            } else {
                for_each_below!(N, |i| product[i] =
                    moduli.mul::<NARROW>(product[i], squares[i]));
            }
        }
    }
    let zero = _mm256_setzero_pd();
    let is_zero = |x| _mm256_cmp_pd::<_CMP_EQ_OQ>(moduli.reduce(x), zero);
    let (mut agree, mut any) = ([zero; N], zero);
    for_each_below!(N, |i| {
        agree[i] = is_zero(_mm256_sub_pd(sides[0][i], sides[1][i]));
        any = _mm256_or_pd(any, agree[i])
    });
    let mut roots = 0;
    if _mm256_movemask_pd(any) != 0 {
        for i in (0..N).rev() {
            let is_root = _mm256_andnot_pd(is_zero(sides[0][i]), agree[i]);
            roots = roots << 4 | _mm256_movemask_pd(is_root) as u64;
        }
    }
    roots
}
