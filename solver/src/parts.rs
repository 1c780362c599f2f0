//! A number that is coprime to the base as its prime powers, each with the order of the base.
//!
//! See "Terms" in `docs/algorithm.md`.

use std::num::NonZeroU64;

use arrayvec::ArrayVec;

use crate::arith::{Element, Ring, add_mod, even_part, inverse_mod, lcm, mul_mod};
use crate::base::Base;

/// No `u64` has more distinct prime factors.
pub(crate) const MAX_PARTS: usize = 15;

/// The parts of a number, by rising prime.
pub(crate) type Parts = ArrayVec<Part, MAX_PARTS>;

/// The most terms that a search takes. In base 2, M(n) is at most the number of bits of n.
pub(crate) const MOST_TERMS: u32 = 64;

/// One number for each term of a witness.
pub(crate) type Terms = ArrayVec<u64, { MOST_TERMS as usize }>;

/// A power of a prime. That is 2 only in an odd base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub prime: u64,
    pub power: u64,
    /// The order of the base mod `power`.
    pub order: u64,
}

impl Part {
    #[inline]
    pub fn of_prime(prime: u64, order: u64) -> Self {
        Self {
            prime,
            power: prime,
            order,
        }
    }

    #[inline]
    pub fn is_prime(self) -> bool {
        self.power == self.prime
    }

    /// The next power of the same prime.
    #[inline]
    pub fn next_power(self, base: Base) -> Self {
        let power = self.power * self.prime;
        // Once the order has gained an odd factor p, it gains one at each step. Before that it is
        // tested, because of primes such as 1093 and 3511.
        let gains = self.prime != 2 && self.order.is_multiple_of(self.prime) || {
            match 1u64.checked_shl(self.order.min(64) as u32) {
                Some(small) if base == Base::TWO => small % power != 1,
                _ => {
                    let ring = Ring::in_base(power, base);
                    ring.pow_base(self.order) != ring.one
                }
            }
        };
        Self {
            power,
            order: if gains {
                self.order * self.prime
            } else {
                self.order
            },
            ..self
        }
    }

    /// The previous power of the same prime, which is 1 for a prime.
    #[inline]
    pub fn previous_power(self, base: Base) -> Self {
        let order = match self.order {
            _ if self.is_prime() => 1,
            // The order stays 2 from 4 on, for as long as the base is 1 or -1 mod half the power.
            2 if self.prime == 2 && self.power > 4 && base.get() % 4 == 3 => 2,
            order if order.is_multiple_of(self.prime) => order / self.prime,
            order => order,
        };
        Self {
            power: self.power / self.prime,
            order,
            ..self
        }
    }

    /// This power of the prime and the lower ones, down to the prime itself.
    pub fn powers(self, base: Base) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), move |part| {
            (!part.is_prime()).then(|| part.previous_power(base))
        })
    }

    /// The highest of [`Self::powers`] that divides `number`.
    pub fn within(self, number: u64, base: Base) -> Option<Self> {
        self.powers(base)
            .find(|part| number.is_multiple_of(part.power))
    }

    /// Extends a witness for n / p to n, where the order of n is p times `lower_order`.
    /// Adding u times that order to the first exponent changes the sum linearly in u.
    pub fn extend_from_previous_power(self, exponents: &mut [u64], lower_order: u64, base: Base) {
        let ring = Ring::in_base(self.power, base);
        let sum = exponents
            .iter()
            .fold(Element::ZERO, |sum, &e| ring.add(sum, ring.pow_base(e)));
        let slope = ring.mul(
            ring.pow_base(exponents[0]),
            ring.sub(ring.pow_base(lower_order), ring.one),
        );
        let [excess, slope] =
            [ring.neg(sum), slope].map(|x| ring.residue(x) / (self.power / self.prime));
        let u = mul_mod(excess, inverse_mod(slope, self.prime), self.prime);
        exponents[0] = add_mod(exponents[0], u * lower_order, lower_order * self.prime);
    }
}

/// The parts of n, without the primes that divide the base.
pub(crate) fn parts_of(n: NonZeroU64, base: Base) -> Parts {
    let primes = factorize(n).into_iter();
    primes
        .filter(|&(prime, _)| !base.wide().is_multiple_of(prime))
        .map(|(prime, multiplicity)| {
            let part = Part::of_prime(prime, order_mod_prime(prime, base));
            (1..multiplicity).fold(part, |part, _| part.next_power(base))
        })
        .collect()
}

pub(crate) fn order_mod_prime(prime: u64, base: Base) -> u64 {
    let ring = Ring::in_base(prime, base);
    let mut order = prime - 1;
    for factor in num_prime::nt_funcs::factorize64(prime - 1).into_keys() {
        while order.is_multiple_of(factor) && ring.pow_base(order / factor) == ring.one {
            order /= factor;
        }
    }
    order
}

#[inline]
pub(crate) fn product(parts: &[Part]) -> u64 {
    parts.iter().map(|part| part.power).product()
}

/// The order of the base mod the product.
#[inline]
pub(crate) fn order(parts: &[Part]) -> u64 {
    parts.iter().map(|part| part.order).reduce(lcm).unwrap_or(1)
}

/// Whether some power of 2 is -1 mod every part: all orders have the same positive power of 2.
#[inline]
pub(crate) fn have_weight_two(parts: impl IntoIterator<Item = Part>) -> bool {
    let twos = twos_of_orders(parts);
    twos.is_power_of_two() && twos > 1
}

/// M(n) for the product of the parts, if that is 1 or 2.
#[inline]
pub(crate) fn weight_below_three(parts: &[Part]) -> Option<u32> {
    match parts {
        [] => Some(1),
        _ => have_weight_two(parts.iter().copied()).then_some(2),
    }
}

/// The sum of the distinct largest powers of 2 in the parts' orders.
#[inline]
pub(crate) fn twos_of_orders(parts: impl IntoIterator<Item = Part>) -> u64 {
    parts
        .into_iter()
        .fold(0, |all, part| all | even_part(part.order))
}

/// The prime factors of n in rising order, each with its multiplicity.
///
/// ```
/// let n = std::num::NonZeroU64::new(2023).unwrap();
/// assert_eq!(minham_solver::factorize(n), [(7, 1), (17, 2)]);
/// ```
pub fn factorize(n: NonZeroU64) -> Vec<(u64, u32)> {
    let factors = num_prime::nt_funcs::factorize64(n.get());
    factors
        .into_iter()
        .map(|(prime, multiplicity)| (prime, multiplicity as u32))
        .collect()
}

/// Whether n is prime. The test is deterministic, and does not factor n.
///
/// ```
/// assert!(minham_solver::is_prime(178_481) && !minham_solver::is_prime(2047));
/// ```
pub fn is_prime(n: u64) -> bool {
    num_prime::nt_funcs::is_prime64(n)
}

/// The least positive l with 2^l = 1 mod n, or `None` for even n.
///
/// ```
/// assert_eq!(minham_solver::order_of_two(2023), Some(408));
/// ```
pub fn order_of_two(n: u64) -> Option<u64> {
    NonZeroU64::new(n)
        .filter(|n| n.get() % 2 == 1)
        .map(|n| order(&parts_of(n, Base::TWO)))
}
