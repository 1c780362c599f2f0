//! Takes high powers of primes off a number, and puts them back on a witness.
//!
//! See "The core" and "Raising a witness" in `docs/large.md`.

use num_bigint::BigUint;
use num_integer::Integer;

use super::factors::{Factor, Factors, remove};
use super::terms::Terms;
use super::work::Work;
use crate::Base;
use crate::search::GaveUp;

/// A number that is coprime to the base, as a divisor of the same weight and the powers beyond that.
#[derive(Clone, Debug)]
pub(super) struct Peeled {
    pub core: BigUint,
    /// The known factors of the core.
    pub factors: Vec<Factor>,
    /// A positive L with b^L = 1 mod the core. Nothing is peeled without one.
    pub period: Option<BigUint>,
    powers: Vec<PrimePower>,
}

/// A factor of the number, of which the core holds only a part.
#[derive(Clone, Copy, Debug)]
struct PrimePower {
    factor: Factor,
    /// How often the prime divides the core, and b^L - 1.
    kept: u32,
}

impl Peeled {
    pub fn whole(core: BigUint) -> Self {
        Self {
            core,
            factors: Vec::new(),
            period: None,
            powers: Vec::new(),
        }
    }

    pub fn new(n: BigUint, factors: Factors, base: Base) -> Self {
        let lcm = |period: BigUint, factor: &Factor| {
            let shared = (&period % factor.order).gcd(&factor.order.into());
            period * (factor.order / shared)
        };
        let mut peeled = Self {
            period: (factors.period_of_rest).map(|rest| factors.known.iter().fold(rest, lcm)),
            factors: factors.known,
            ..Self::whole(n)
        };
        let Some(period) = &peeled.period else {
            return peeled;
        };
        for factor in peeled.factors.iter_mut().filter(|factor| factor.times > 1) {
            let prime = BigUint::from(factor.prime);
            let (base, order) = (BigUint::from(base.get()), factor.order.into());
            let is_one = |&times: &u32| base.modpow(&order, &prime.pow(times)).bits() == 1;
            let by_order = (1..=factor.times).take_while(is_one).count() as u32;
            let kept = by_order + remove(&mut (period / factor.order), factor.prime);
            if kept < factor.times {
                peeled.core /= prime.pow(factor.times - kept);
                peeled.powers.push(PrimePower {
                    factor: *factor,
                    kept,
                });
                factor.times = kept;
            }
        }
        peeled
    }

    pub fn is_whole(&self) -> bool {
        self.powers.is_empty()
    }

    /// Turns a witness for the core into one for the number, by moving one power of the base up.
    pub fn raise(&self, mut witness: Terms, work: &mut Work) -> Result<Terms, GaveUp> {
        let Some(period) = self.period.as_ref().filter(|_| !self.is_whole()) else {
            return Ok(witness);
        };
        let top = witness.take_top();
        // The Chinese remainder theorem joins the turns that each prime needs.
        let (mut turns, mut known) = (BigUint::ZERO, BigUint::from(1u8));
        for power in &self.powers {
            let own = power.turns(&witness, &top, period, work)?;
            let ring = Adic::new(power.factor.prime, power.factor.times - power.kept);
            let lack = own + &ring.modulus - &turns % &ring.modulus;
            turns += ring.divide(&lack, &known, work)? * &known;
            known *= ring.modulus;
        }
        witness.add(top + turns * period, 1);
        Ok(witness)
    }

    /// Whether the number divides the witness.
    pub fn divides(&self, witness: &Terms, work: &mut Work) -> Result<bool, GaveUp> {
        let base = BigUint::from(witness.base.get());
        let mut sum = witness.residue(&self.core, work, |exponent, work| match &self.period {
            Some(period) => work.power(&base, &(exponent % period), &self.core),
            None => work.power(&base, exponent, &self.core),
        })?;
        for PrimePower { factor, .. } in &self.powers {
            sum += Adic::new(factor.prime, factor.times).residue(witness, factor.order, work)?;
        }
        Ok(sum == BigUint::ZERO)
    }
}

impl PrimePower {
    /// A u for which the power divides `others` + b^(top + u L), by Newton's method.
    fn turns(
        self,
        others: &Terms,
        top: &BigUint,
        period: &BigUint,
        work: &mut Work,
    ) -> Result<BigUint, GaveUp> {
        let Factor {
            prime,
            times,
            order,
        } = self.factor;
        let whole = Adic::new(prime, times);
        let fixed = whole.residue(others, order, work)?;
        let turn = whole.power_of_base(others.base, order, period, work)?;
        let (mut turns, mut solved) = (BigUint::ZERO, self.kept);
        while solved < times {
            let goal = times.min(2 * solved);
            let (ring, gain) = (Adic::new(prime, goal), Adic::new(prime, goal - solved));
            let [unit, stride] = [solved, solved - self.kept].map(|k| Adic::new(prime, k).modulus);
            let moved = ring.power_of_base(others.base, order, &(top + &turns * period), work)?;
            let excess = (&moved + &fixed) / &unit % &gain.modulus;
            let slope = moved * ((ring.power_near_one(&turn, &stride, work)? - 1u8) / unit);
            turns += gain.divide(&(&gain.modulus - excess), &slope, work)? * stride;
            solved = goal;
        }
        Ok(turns)
    }
}

/// The integers mod a power of a prime.
struct Adic {
    prime: u64,
    times: u32,
    modulus: BigUint,
}

impl Adic {
    fn new(prime: u64, times: u32) -> Self {
        Self {
            prime,
            times,
            modulus: BigUint::from(prime).pow(times),
        }
    }

    fn residue(&self, terms: &Terms, order: u64, work: &mut Work) -> Result<BigUint, GaveUp> {
        terms.residue(&self.modulus, work, |exponent, work| {
            self.power_of_base(terms.base, order, exponent, work)
        })
    }

    /// The base to the power `order` must be 1 mod the prime.
    fn power_of_base(
        &self,
        base: Base,
        order: u64,
        exponent: &BigUint,
        work: &mut Work,
    ) -> Result<BigUint, GaveUp> {
        let (base, order) = (BigUint::from(base.get()), BigUint::from(order));
        let (cycles, rest) = exponent.div_rem(&order);
        let cycle = work.power(&base, &order, &self.modulus)?;
        let rest = work.power(&base, &rest, &self.modulus)?;
        let power = self.power_near_one(&cycle, &cycles, work)? * rest;
        work.reduce(power, &self.modulus)
    }

    /// A power of an x that is 1 mod the prime, from the first few terms of the binomial series.
    fn power_near_one(
        &self,
        x: &BigUint,
        exponent: &BigUint,
        work: &mut Work,
    ) -> Result<BigUint, GaveUp> {
        let x = x % &self.modulus;
        // Any depth is right. This one balances the two plain powers against the series.
        let depth = (self.times / (3 * self.prime.ilog2())).isqrt();
        let leap = BigUint::from(self.prime).pow(depth);
        let (leaps, rest) = exponent.div_rem(&leap);
        let last = u32::try_from(&leaps).unwrap_or(u32::MAX);
        let last = last.min(self.times / (depth + 1));
        let rest = work.power(&x, &rest, &self.modulus)?;
        if leaps == BigUint::ZERO {
            return Ok(rest);
        }
        // The prime divides t more than `depth` times, so the terms after the last are 0.
        let t = work.power(&x, &leap, &self.modulus)? - 1u8;
        // Horner's rule, with the divisions put off to the end.
        let wide = &self.modulus * (1..=last).product::<BigUint>();
        let mut factor = work.reduce((leaps + 1u8 - last) * &t, &wide)?;
        let [mut sum, mut denominator] = [1u8, 1].map(BigUint::from);
        for i in (1..=last).rev() {
            denominator *= i;
            sum = work.reduce(sum * &factor + &denominator, &wide)?;
            factor += &t;
        }
        work.reduce(sum / denominator * rest, &self.modulus)
    }

    /// x over a y that the prime does not divide. Each round doubles the precision of 1/y.
    fn divide(&self, x: &BigUint, y: &BigUint, work: &mut Work) -> Result<BigUint, GaveUp> {
        let (y, prime) = (y % &self.modulus, BigUint::from(self.prime));
        let mut inverse = (&y % &prime).modinv(&prime).expect("a unit");
        for _ in 0..self.times.next_power_of_two().ilog2() {
            let error = work.reduce(&y * &inverse, &self.modulus)?;
            inverse = work.reduce(inverse * (&self.modulus + 2u8 - error), &self.modulus)?;
        }
        work.reduce(x * inverse, &self.modulus)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;

    #[test]
    fn the_series_and_the_division_agree_with_plain_arithmetic() {
        let (budget, mut random) = (Budget::unlimited(), fastrand::Rng::with_seed(1));
        let work = &mut Work::within(&budget);
        for prime in [2, 3, 7, 1093, u64::MAX - 58] {
            for times in [1, 2, 3, 5, 12, 13, 600 / prime.ilog2()] {
                let ring = Adic::new(prime, times);
                let x = BigUint::from(random.u128(..)) * prime + 1u8;
                let large = BigUint::from(random.u128(..)).pow(3);
                for exponent in (0u8..20).map(BigUint::from).chain([large]) {
                    let power = ring.power_near_one(&x, &exponent, work).unwrap();
                    assert_eq!(power, x.modpow(&exponent, &ring.modulus));
                    let quotient = ring.divide(&exponent, &x, work).unwrap();
                    assert_eq!(quotient * &x % &ring.modulus, exponent % &ring.modulus);
                }
            }
        }
    }
}
