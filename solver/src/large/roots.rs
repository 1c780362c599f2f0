//! Witnesses from the powers of the base that are roots of unity.
//!
//! See "Roots of unity" in `docs/large.md`.

use num_bigint::BigUint;

use super::factors::remove;
use super::terms::Terms;
use super::work::{Work, is_within_reach};
use crate::Base;
use crate::search::GaveUp;

/// The numbers of terms that are tried.
pub(super) const DEGREES: [u32; 4] = [2, 3, 5, 7];

/// How many sums of one degree are kept for products. No prime below 2^64 needs a later one.
const KEPT: u32 = 64;

/// The sum 1 + x + ... + x^(degree - 1) for x = b^exponent, with its residue.
struct Sum {
    degree: u32,
    exponent: BigUint,
    residue: BigUint,
}

/// The roots of unity mod a number with a known period.
pub(super) struct Roots<'a> {
    n: &'a BigUint,
    base: Base,
    period: &'a BigUint,
    /// The period without the primes in [`DEGREES`], and the base to that power.
    rough: BigUint,
    start: BigUint,
    /// Sums that are no multiples of n, but may be of its divisors.
    partial: Vec<Sum>,
}

impl Sum {
    fn terms(&self, base: Base) -> Terms {
        Terms::sum(base, (0..self.degree).map(|i| (&self.exponent * i, 1)))
    }
}

impl<'a> Roots<'a> {
    /// `None` if the powers would take too long.
    pub fn new(
        n: &'a BigUint,
        base: Base,
        period: &'a BigUint,
        work: &mut Work,
    ) -> Result<Option<Self>, GaveUp> {
        if !is_within_reach(&(period >> 1), n) {
            return Ok(None);
        }
        let mut rough = period.clone();
        for degree in DEGREES {
            remove(&mut rough, degree.into());
        }
        Ok(Some(Self {
            start: work.power(&base.get().into(), &rough, n)?,
            n,
            base,
            period,
            rough,
            partial: Vec::new(),
        }))
    }

    /// A multiple 1 + x + ... + x^(degree - 1). For the degree 2 there is none only if M(n) > 2.
    pub fn multiple(&mut self, degree: u32, work: &mut Work) -> Result<Option<Terms>, GaveUp> {
        let mut exponent = self.period.clone();
        let times = remove(&mut exponent, degree.into());
        if times == 0 {
            return Ok(None);
        }
        let mut x = work.power(&self.start, &(&exponent / &self.rough), self.n)?;
        for link in 0..times {
            let (mut residue, mut power) = (BigUint::from(1u8), x.clone());
            for _ in 1..degree {
                residue += &power;
                power = work.reduce(power * &x, self.n)?;
            }
            let sum = Sum {
                degree,
                exponent: exponent.clone(),
                residue: residue % self.n,
            };
            if sum.residue == BigUint::ZERO {
                return Ok(Some(sum.terms(self.base)));
            }
            if link < KEPT || power.bits() == 1 {
                self.partial.push(sum);
            }
            if power.bits() == 1 {
                break;
            }
            (x, exponent) = (power, exponent * degree);
        }
        Ok(None)
    }

    /// A product of the sums that were tried, and of what they leave of n, that weighs less than `limit`.
    pub fn product(&self, limit: u32, work: &mut Work) -> Result<Option<Terms>, GaveUp> {
        let mut shares = Vec::new();
        for sum in &self.partial {
            shares.push((sum, work.gcd(&sum.residue, self.n)?));
        }
        let mut best = None;
        // The greedy choice can strand a prime, so each degree gets its turn to go first.
        for first in DEGREES {
            let (mut left, mut product) = (self.n.clone(), Terms::of(&1u8.into(), self.base));
            shares.sort_by_key(|(sum, share)| (sum.degree != first, sum.degree, !share.bits()));
            for (sum, share) in &shares {
                let common = work.gcd(share, &left)?;
                if common.bits() == 1 || product.weight() * sum.degree >= limit {
                    continue;
                }
                (left, product) = (left / common, product.times(&sum.terms(self.base)));
                let rest = Terms::of(&left, self.base);
                let lightest = best.as_ref().map_or(limit, Terms::weight);
                if u64::from(product.weight()) * u64::from(rest.weight()) < lightest.into() {
                    best = Some(product.times(&rest));
                }
            }
        }
        Ok(best)
    }
}
