//! Numbers (b^l - 1)/z with a small z. See "Short periods" in `docs/large.md`.

use std::num::NonZeroU64;

use num_bigint::BigUint;

use super::work::Work;
use crate::search::GaveUp;
use crate::{Base, factorize};

/// Orders are sought to about this bound, and to eight times the length of the number.
const ORDER_LIMIT: u64 = 1 << 18;

/// The pass takes a minute or two for a z of this many bits.
const COFACTOR_BITS: u64 = 35;

/// The most residues that are marked: 32 MiB.
const MARK_LIMIT: u64 = 1 << 28;

/// The order of the base mod a coprime n above 2^32, if that is short.
pub(super) fn short_order(n: &BigUint, base: Base, work: &mut Work) -> Result<Option<u64>, GaveUp> {
    // The exponent of x if it is a power of the base. The result is confirmed, so rounding is harmless.
    let places = |x: &BigUint| ((x.bits() - 1) as f64 / f64::from(base.get()).log2()).ceil() as u32;
    let (stride, base) = (places(n) - 1, BigUint::from(base.get()));
    let leap = base.pow(stride);
    let mut power = leap.clone();
    for leaps in 2..ORDER_LIMIT / u64::from(stride) + 8 {
        power = work.reduce(&power * &leap, n)?;
        if base.pow(places(&power)) == power {
            return Ok(Some(leaps * u64::from(stride) - u64::from(places(&power))));
        }
    }
    Ok(None)
}

/// The number (b^length - 1)/cofactor.
#[derive(Clone, Copy, Debug)]
pub(super) struct ShortPeriod {
    pub length: u32,
    pub cofactor: NonZeroU64,
}

/// A multiple that no other is lighter than.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lightest {
    pub weight: u32,
    pub multiplier: u64,
}

impl ShortPeriod {
    /// For an n that is coprime to the base.
    pub fn of(n: &BigUint, base: Base) -> Option<Self> {
        let shortest = ((n.bits() - 1) as f64 / f64::from(base.get()).log2()) as u32;
        let mut power = BigUint::from(base.get()).pow(shortest);
        for length in shortest.. {
            if power.bits() > n.bits() + COFACTOR_BITS {
                break;
            }
            // Dividing the leading words is far quicker than dividing all of them.
            let (all, dropped) = (&power - 1u8, n.bits().saturating_sub(128));
            let quotient = (&all >> dropped) / (n >> dropped);
            let cofactor = u64::try_from(&quotient).ok().and_then(NonZeroU64::new);
            if let Some(cofactor) = cofactor.filter(|_| n * &quotient == all) {
                return Some(Self { length, cofactor });
            }
            power *= base.get();
        }
        None
    }

    /// The residues mod the cofactor are the units mod each of its divisors, scaled up.
    pub fn lightest(self, base: Base, work: &mut Work) -> Result<Lightest, GaveUp> {
        let (z, all_digits) = (self.cofactor.get(), self.length * (base.get() - 1));
        let mut best = Lightest {
            weight: all_digits,
            multiplier: z,
        };
        let factors = factorize(self.cofactor);
        for d in divisors(&factors).into_iter().filter(|&d| d > 1) {
            let primes = factors.iter().map(|&(prime, _)| prime);
            let units = Units::modulo(d, primes.filter(|p| d % p == 0).collect(), base);
            work.spend(units.order)?;
            let (sum, unit) = units.lightest_orbit(MARK_LIMIT, work)?;
            let weight = u128::from(all_digits) * u128::from(sum) / u128::from(units.order * d);
            best = best.min(Lightest {
                weight: weight as u32,
                multiplier: unit * (z / d),
            });
        }
        Ok(best)
    }
}

fn divisors(factors: &[(u64, u32)]) -> Vec<u64> {
    factors.iter().fold(vec![1], |without, &(prime, times)| {
        let multiples = |d: u64| (0..=times).map(move |i| d * prime.pow(i));
        without.into_iter().flat_map(multiples).collect()
    })
}

/// Multiplies by one number mod d < 2^63 without dividing, by Shoup's method.
#[derive(Clone, Copy)]
struct Multiplier {
    d: u64,
    factor: u64,
    /// factor 2^64/d, rounded down.
    scaled: u64,
}

impl Multiplier {
    fn new(factor: u64, d: u64) -> Self {
        let factor = factor % d;
        let scaled = ((u128::from(factor) << 64) / u128::from(d)) as u64;
        Self { d, factor, scaled }
    }

    #[inline]
    fn times(self, x: u64) -> u64 {
        let quotient = ((u128::from(x) * u128::from(self.scaled)) >> 64) as u64;
        let rest = (x.wrapping_mul(self.factor)).wrapping_sub(quotient.wrapping_mul(self.d));
        rest.min(rest.wrapping_sub(self.d))
    }
}

/// The units mod d, which fall into orbits of one size under multiplication by the base.
struct Units {
    d: u64,
    primes: Vec<u64>,
    order: u64,
    /// Whether each orbit holds the negatives of its members.
    is_symmetric: bool,
    step: Multiplier,
    four_steps: Multiplier,
}

impl Units {
    fn modulo(d: u64, primes: Vec<u64>, base: Base) -> Self {
        let step = Multiplier::new(base.get().into(), d);
        let (mut power, mut order, mut is_symmetric) = (step.times(1), 1, d == 2);
        while power != 1 {
            is_symmetric |= power == d - 1;
            (power, order) = (step.times(power), order + 1);
        }
        Self {
            d,
            primes,
            order,
            is_symmetric,
            step,
            four_steps: Multiplier::new((0..4).fold(1, |x, _| step.times(x)), d),
        }
    }

    /// The least sum of an orbit, and a member of that orbit.
    fn lightest_orbit(&self, most_marks: u64, work: &mut Work) -> Result<(u64, u64), GaveUp> {
        let (d, order) = (self.d, self.order);
        if self.is_symmetric {
            return Ok((order * d / 2, 1));
        }
        let count = self.primes.iter().fold(d, |count, p| count / p * (p - 1));
        let mut pairs_left = count / order / 2;
        // Nearly every orbit comes this near to 0 or d, and the few others are walked to see.
        let near = (16 * d / order).min(d / 2 + 1).min(most_marks);
        let mut marks = vec![0u64; near.div_ceil(64) as usize];
        let (mut best, mut start) = ((u64::MAX, 0), 0);
        while pairs_left > 0 {
            start += 1;
            let word = marks.get((start / 64) as usize).copied().unwrap_or(0);
            if word >> (start % 64) & 1 == 1 || self.primes.iter().any(|p| start % p == 0) {
                continue;
            }
            work.spend(1 + order.min(d / start) / 4)?;
            if let Some(sum) = self.sum_from(start, &mut marks) {
                best = best.min((sum, start)).min((order * d - sum, d - start));
                pairs_left -= 1;
            }
        }
        Ok(best)
    }

    /// The sum of an orbit, unless a member is nearer to 0 or d than `start`. Marks their distances.
    fn sum_from(&self, start: u64, marks: &mut [u64]) -> Option<u64> {
        // Four products are in flight at once.
        let mut next = [start; 4];
        for at in 1..4 {
            next[at] = self.step.times(next[at - 1]);
        }
        let mut sum = 0;
        for at in (0..self.order as usize).map(|at| at % 4) {
            let (x, distance) = (next[at], next[at].min(self.d - next[at]));
            if distance < start {
                return None;
            }
            if let Some(word) = marks.get_mut((distance / 64) as usize) {
                *word |= 1 << (distance % 64);
            }
            sum += x;
            next[at] = self.four_steps.times(x);
        }
        Some(sum)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;

    #[test]
    fn the_lightest_orbit_is_found_however_few_residues_are_marked() {
        let budget = Budget::unlimited();
        for d in (3..1500u64).step_by(2) {
            let primes = factorize(d.try_into().unwrap()).into_iter().map(|(p, _)| p);
            let units = Units::modulo(d, primes.collect(), Base::TWO);
            let sum = |u: u64| {
                (0..units.order)
                    .fold((0, u), |(s, x), _| (s + x, 2 * x % d))
                    .0
            };
            let least = (1..d)
                .filter(|&u| num_integer::gcd(u, d) == 1)
                .map(sum)
                .min();
            for marks in [0, 64, MARK_LIMIT] {
                let found = units.lightest_orbit(marks, &mut Work::within(&budget));
                let (found, unit) = found.unwrap();
                assert_eq!((Some(found), sum(unit)), (least, found), "{d}");
            }
        }
    }
}
