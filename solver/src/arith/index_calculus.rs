//! Logarithms in a subgroup of large prime order, mod a prime below 2^64.
//!
//! Each element target base^e that is a quotient of two smooth numbers gives a linear relation
//! between the logarithms of small primes. Eliminating those leaves the logarithm of the target.
//!
//! See "Witnesses" in `docs/algorithm.md`.

use super::integers::inverse_mod_word;
use super::ring::{Element, Ring};

/// The logarithm of `target` to `base`, whose order is the prime `order`, above 2^32.
pub(super) fn logarithm(ring: &Ring, base: Element, order: u64, target: Element) -> u64 {
    if target == ring.one {
        return 0;
    }
    let field = Ring::new(order);
    let primes = FactorBase::new(ring.modulus);
    let width = primes.0.len() + 1;
    let mut pivots: Vec<Option<Vec<Element>>> = vec![None; width];
    // A long stride, since a small base would give the same relation again and again.
    let stride = (order as f64 * std::f64::consts::FRAC_1_PI) as u64;
    let (step, stride) = (ring.pow(base, stride), field.element(stride));
    let (mut power, mut exponent) = (target, Element::ZERO);
    loop {
        power = ring.mul(power, step);
        exponent = field.add(exponent, stride);
        let Some(counts) = primes.split(ring.residue(power), ring.modulus) else {
            continue;
        };
        // A row says: sum of counts times logarithms = row[width] log(target) + row[width + 1].
        let signed = |count: i64| {
            let size = field.element(count.unsigned_abs());
            if count < 0 { field.neg(size) } else { size }
        };
        let mut row: Vec<Element> = counts.into_iter().map(signed).collect();
        row.extend([field.one, exponent]);
        if eliminate(&field, &mut pivots, &mut row) && row[width] != Element::ZERO {
            return field.residue(field.div(field.neg(row[width + 1]), row[width]));
        }
    }
}

/// Reduces `row` by the pivots. Says whether every prime is gone, or else keeps it as a pivot.
fn eliminate(field: &Ring, pivots: &mut [Option<Vec<Element>>], row: &mut [Element]) -> bool {
    for (column, pivot) in pivots.iter_mut().enumerate().rev() {
        let factor = row[column];
        if factor == Element::ZERO {
            continue;
        }
        let Some(pivot) = pivot else {
            let scale = field.div(field.one, factor);
            *pivot = Some(row.iter().map(|&x| field.mul(x, scale)).collect());
            return false;
        };
        for (x, &y) in row.iter_mut().zip(&*pivot) {
            *x = field.sub(*x, field.mul(y, factor));
        }
    }
    true
}

/// Small odd primes, each as its inverse mod 2^64 and the largest quotient by it.
struct FactorBase(Vec<(u64, u64)>);

impl FactorBase {
    fn new(modulus: u64) -> Self {
        // About one quotient in a few hundred is then smooth.
        let primes = num_prime::nt_funcs::primes(1 << (modulus.ilog2() / 8 + 3));
        Self(
            primes[1..]
                .iter()
                .map(|&p| (inverse_mod_word(p), u64::MAX / p))
                .collect(),
        )
    }

    /// The exponents of 2 and of each odd prime in a quotient that is x or -x mod `modulus`.
    /// The sign does not matter, since -1 has logarithm 0 mod an odd order.
    fn split(&self, x: u64, modulus: u64) -> Option<Vec<i64>> {
        let (mut previous, mut numerator, mut before, mut denominator) = (modulus, x, 0, 1);
        while numerator > denominator && previous % numerator != 0 {
            (before, denominator) = (denominator, before + previous / numerator * denominator);
            (previous, numerator) = (numerator, previous % numerator);
        }
        let mut counts = vec![0; self.0.len() + 1];
        for (mut rest, sign) in [(numerator, 1), (denominator, -1)] {
            counts[0] += sign * i64::from(rest.trailing_zeros());
            rest >>= rest.trailing_zeros();
            for (count, &(inverse, limit)) in counts[1..].iter_mut().zip(&self.0) {
                while rest.wrapping_mul(inverse) <= limit {
                    rest = rest.wrapping_mul(inverse);
                    *count += sign;
                }
            }
            if rest != 1 {
                return None;
            }
        }
        Some(counts)
    }
}
