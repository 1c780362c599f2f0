//! Power tests of the numbers of a walk.
//!
//! See "Exact arithmetic in vectors" in `docs/algorithm.md`.

use fearless_simd::prelude::*;

use super::moduli::{Moduli, doubles};
use super::{Doubles, Instructions, NARROW_LIMIT};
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

#[inline]
pub(in crate::arith) fn find_roots(
    simd: Instructions,
    ring: &Ring,
    walk: Walk,
    exponent: u64,
) -> Roots {
    // Wide batches hide the latency of a product, but may go far past the first root.
    let expected = walk.length.min(ring.modulus >> exponent.ilog2());
    macro_rules! by_batches {
        ($vectors:literal, $is_narrow:literal) => {
            simd.vectorize(
                #[inline(always)]
                || by_batches::<$vectors, $is_narrow>(simd, ring, walk, exponent),
            )
        };
    }
    match (ring.modulus < NARROW_LIMIT, expected) {
        (true, ..=16) => by_batches!(4, true),
        (true, _) => by_batches!(8, true),
        (false, ..=256) => by_batches!(8, false),
        (false, _) => by_batches!(12, false),
    }
}

/// A batch is N vectors.
#[inline(always)]
fn by_batches<const N: usize, const NARROW: bool>(
    simd: Instructions,
    ring: &Ring,
    walk: Walk,
    exponent: u64,
) -> Roots {
    const { assert!(N.is_multiple_of(4) && N <= 12) };
    let ring = ring.known_odd();
    let moduli = Moduli::new(Doubles::splat(simd, to_double(ring.modulus)));
    let mut firsts = [0; 4];
    let over_vector = splat(simd, &ring, ring.list_powers(walk.ratio, &mut firsts));
    let offset = moduli.reduce(splat(simd, &ring, walk.offset));
    let scale = splat(simd, &ring, walk.scale);

    let mut moving = [moduli.mul::<NARROW>(doubles(simd, firsts), scale); N];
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
    walk.first_roots(
        4 * N,
        #[inline(always)]
        || {
            if !std::mem::take(&mut is_first) {
                for_each_below!(N, |i| moving[i] = moduli.mul::<NARROW>(moving[i], leap));
            }
            let mut numbers = moving;
            for_each_below!(N, |i| numbers[i] = moving[i] + offset);
            test::<N, NARROW>(moduli, numbers, exponent)
        },
    )
}

#[inline(always)]
fn splat(simd: Instructions, ring: &Ring, x: Element) -> Doubles {
    Doubles::splat(simd, to_double(ring.residue(x)))
}

/// A bit for each number y with y^exponent = 1.
///
/// It writes the exponent as a difference u - v with few ones, and compares y^u with y^v. The
/// modulus is a prime power, so they agree only if both are 0 or y is a root.
#[inline(always)]
fn test<const N: usize, const NARROW: bool>(
    moduli: Moduli,
    mut squares: [Doubles; N],
    exponent: u64,
) -> u64 {
    // The non-adjacent form has a third of its digits other than 0.
    let digits = [
        ((3 * exponent) & !exponent) >> 1,
        (!(3 * exponent) & exponent) >> 1,
    ];
    let mut sides = [[Doubles::splat(squares[0].simd, 1.0); N]; 2];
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
    let mut agree = [squares[0].simd_lt(squares[0]); N];
    let mut any = agree[0];
    for_each_below!(N, |i| {
        agree[i] = moduli.reduce(sides[0][i] - sides[1][i]).simd_eq(0.0);
        any |= agree[i]
    });
    let mut roots = 0;
    if any.any_true() {
        for i in (0..N).rev() {
            let is_root = agree[i] & !moduli.reduce(sides[0][i]).simd_eq(0.0);
            roots = roots << 4 | is_root.to_bitmask();
        }
    }
    roots
}
