//! Greatest common divisors, and arithmetic on least residues mod any number.
//!
//! See "Arithmetic" in `docs/algorithm.md`.

const SMALL: usize = 128;

/// The gcd of a and b, and b over it. Most orders that meet are this small, and a table has no
/// branch to miss.
static SMALL_GCDS: [[[u8; 2]; SMALL]; SMALL] = {
    let mut table = [[[0; 2]; SMALL]; SMALL];
    let mut at = 1;
    while at < SMALL * SMALL {
        let (mut a, mut b) = (at / SMALL, at % SMALL);
        while b > 0 {
            (a, b) = (b, a % b);
        }
        table[at / SMALL][at % SMALL] = [a as u8, (at % SMALL / a) as u8];
        at += 1;
    }
    table
};

/// The greatest common divisor. One division first, since the arguments often differ in size.
#[inline]
pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    let (mut a, b) = (a.min(b), a.max(b));
    if a == 0 {
        return b;
    }
    let mut b = b % a;
    if a < SMALL as u64 {
        return SMALL_GCDS[a as usize][b as usize % SMALL][0].into();
    }
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    b >>= b.trailing_zeros();
    while a != b {
        let zeros = a.wrapping_sub(b).trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b) >> zeros);
    }
    a << twos
}

/// The least common multiple. Callers pass divisors of one `u64`, so it fits.
#[inline]
pub(crate) fn lcm(a: u64, b: u64) -> u64 {
    if a | b < SMALL as u64 {
        return a * u64::from(SMALL_GCDS[a as usize % SMALL][b as usize % SMALL][1]);
    }
    a * (b / gcd(a, b))
}

/// a b mod m, for any m.
#[inline]
pub(crate) fn mul_mod(a: u64, b: u64, m: u64) -> u64 {
    match a.checked_mul(b) {
        Some(product) => product % m,
        None => (u128::from(a) * u128::from(b) % u128::from(m)) as u64,
    }
}

/// a - b mod m, for a and b below m.
#[inline]
pub(crate) fn sub_mod(a: u64, b: u64, m: u64) -> u64 {
    let (difference, borrow) = a.overflowing_sub(b);
    difference.wrapping_add(std::hint::select_unpredictable(borrow, m, 0))
}

/// a + b mod m, for a and b below m.
#[inline]
pub(crate) fn add_mod(a: u64, b: u64, m: u64) -> u64 {
    sub_mod(a, m - b, m)
}

/// The inverse of a mod m, for a coprime to m.
pub(crate) fn inverse_mod(a: u64, m: u64) -> u64 {
    // The coefficients of Euclid's algorithm alternate in sign, so their sizes are enough.
    let (mut r, mut next_r, mut t, mut next_t, mut negative) = (m, a % m, 0, 1, true);
    while next_r != 0 {
        (t, next_t) = (next_t, t + r / next_r * next_t);
        (r, next_r, negative) = (next_r, r % next_r, !negative);
    }
    debug_assert_eq!(r, 1);
    if negative && t != 0 { m - t } else { t }
}

/// The inverse of an odd number mod 2^64.
#[inline]
pub(crate) fn inverse_mod_word(odd: u64) -> u64 {
    // Correct to 5 bits, and each Newton step doubles that.
    let start = odd.wrapping_mul(3) ^ 2;
    (0..4).fold(start, |x, _| {
        x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)))
    })
}

/// Merges compatible congruences, term by term, into `known`; returns the new modulus.
pub(crate) fn merge_congruences(known: &mut [u64], m: u64, other: &[u64], other_m: u64) -> u64 {
    let shared = gcd(m, other_m);
    let growth = other_m / shared;
    let inverse = inverse_mod(m / shared, growth);
    for (x, &y) in known.iter_mut().zip(other) {
        let gap = sub_mod(y % other_m, *x % other_m, other_m);
        debug_assert_eq!(gap % shared, 0);
        *x += m * mul_mod(gap / shared, inverse, growth);
    }
    m * growth
}

/// The double whose mantissa holds a small integer as it is.
pub(super) const INTEGER_BASE: f64 = (1u64 << 52) as f64;

/// An integer below 2^52 as a double. Unlike a cast, it runs in vectors.
#[inline(always)]
pub(crate) fn to_double(n: u64) -> f64 {
    f64::from_bits(n | INTEGER_BASE.to_bits()) - INTEGER_BASE
}

/// The integer nearest to a double from 0 to 2^51.
#[inline(always)]
pub(crate) fn nearest_integer(x: f64) -> u64 {
    (x + INTEGER_BASE).to_bits() ^ INTEGER_BASE.to_bits()
}

/// n / d for numbers below 2^51, rounded up or down if d does not divide n. Doubles divide faster.
#[inline(always)]
pub(crate) fn near_quotient(n: u64, d: u64) -> u64 {
    nearest_integer(to_double(n) / to_double(d))
}

/// Whether d divides n, for positive numbers below 2^51.
#[inline(always)]
pub(crate) fn divides(d: u64, n: u64) -> bool {
    to_double(near_quotient(n, d)) * to_double(d) == to_double(n)
}

/// n without its factors 2.
#[inline(always)]
pub(crate) fn odd_part(n: u64) -> u64 {
    n >> n.trailing_zeros()
}

/// The largest power of 2 that divides n.
#[inline(always)]
pub(crate) fn even_part(n: u64) -> u64 {
    n & n.wrapping_neg()
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;
    use num_integer::Integer;

    use super::*;

    #[test]
    fn every_function_agrees_with_big_integers() {
        let mut random = fastrand::Rng::with_seed(11);
        let mut sized = || {
            (u64::MAX - random.u64(..) * random.u64(..2)) >> random.u32(..64) | 1 << random.u32(..4)
        };
        for _ in 0..100_000 {
            let (a, b, m) = (sized(), sized(), sized());
            let [big_a, big_b, big_m] = [a, b, m].map(BigUint::from);
            let reduced = |x: BigUint| u64::try_from(x % m).unwrap();
            assert_eq!(big_a.gcd(&big_b), gcd(a, b).into());
            assert!(
                u64::try_from(big_a.lcm(&big_b))
                    .ok()
                    .is_none_or(|it| it == lcm(a, b))
            );
            assert_eq!(mul_mod(a, b, m), reduced(&big_a * b));
            assert_eq!(add_mod(a % m, b % m, m), reduced(&big_a + b));
            assert_eq!(sub_mod(a % m, b % m, m), reduced(&big_a + m - b % m));
            assert!(
                big_a
                    .modinv(&big_m)
                    .is_none_or(|it| it == inverse_mod(a, m).into())
            );
            assert_eq!(inverse_mod_word(odd_part(a)).wrapping_mul(a), even_part(a));
            if let Ok(both) = u64::try_from(big_b.lcm(&big_m)) {
                let mut known = [a % b];
                assert_eq!(merge_congruences(&mut known, b, &[a], m), both);
                assert_eq!(known, [a % both]);
            }
            for n in [a, a / b * b]
                .into_iter()
                .filter(|n| (1..1 << 51).contains(&(n | b)))
            {
                assert!([n / b, n.div_ceil(b)].contains(&near_quotient(n, b)));
                assert_eq!(divides(b, n), n % b == 0);
            }
        }
    }
}
