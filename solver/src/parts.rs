//! An odd number as its prime powers, each with the order of 2.
//!
//! See "Terms" in `docs/algorithm.md`.

use std::num::NonZeroU64;

use arrayvec::ArrayVec;

use crate::arith::{Ring, even_part, lcm};

/// No `u64` has more distinct odd prime factors.
pub(crate) const MAX_PARTS: usize = 15;

/// The parts of an odd number, by rising prime.
pub(crate) type Parts = ArrayVec<Part, MAX_PARTS>;

/// A power of an odd prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub prime: u64,
    pub power: u64,
    /// The order of 2 mod `power`.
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
    pub fn next_power(self) -> Self {
        let power = self.power * self.prime;
        // Once the order has gained a factor p, it gains one at each step. Before that it is
        // tested, because of primes such as 1093 and 3511.
        let gains = self.order.is_multiple_of(self.prime) || {
            match 1u64.checked_shl(self.order.min(64) as u32) {
                Some(small) => small % power != 1,
                None => {
                    let ring = Ring::new(power);
                    ring.pow2(self.order) != ring.one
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
    pub fn previous_power(self) -> Self {
        let order = match self.order {
            _ if self.is_prime() => 1,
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
    pub fn powers(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |part| {
            (!part.is_prime()).then(|| part.previous_power())
        })
    }

    /// The highest of [`Self::powers`] that divides `number`.
    pub fn within(self, number: u64) -> Option<Self> {
        self.powers().find(|part| number.is_multiple_of(part.power))
    }
}

/// The parts of the odd part of n.
pub(crate) fn parts_of(n: NonZeroU64) -> Parts {
    let odd_primes = factorize(n).into_iter().filter(|&(prime, _)| prime != 2);
    odd_primes
        .map(|(prime, multiplicity)| {
            let part = Part::of_prime(prime, order_mod_prime(prime));
            (1..multiplicity).fold(part, |part, _| part.next_power())
        })
        .collect()
}

fn order_mod_prime(prime: u64) -> u64 {
    let ring = Ring::new(prime);
    let mut order = prime - 1;
    for factor in num_prime::nt_funcs::factorize64(prime - 1).into_keys() {
        while order.is_multiple_of(factor) && ring.pow2(order / factor) == ring.one {
            order /= factor;
        }
    }
    order
}

#[inline]
pub(crate) fn product(parts: &[Part]) -> u64 {
    parts.iter().map(|part| part.power).product()
}

/// The order of 2 mod the product.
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
        .map(|n| order(&parts_of(n)))
}
