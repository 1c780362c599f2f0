//! The lower bound: which searches to run, and the two that take a divisor of any size.

use num_bigint::BigUint;
use num_integer::Integer;

use crate::residues::{Residues, power_steps};
use crate::search::{BeyondLimit, Search};
use crate::{AnyClaim, Flaw, Verdict, period};

pub fn verdict(claim: &AnyClaim, steps: f64) -> Verdict {
    match lighter_multiple(claim, steps) {
        Ok(None) => Verdict::Confirmed,
        Ok(Some(weight)) => Verdict::Refuted(Flaw::LighterMultiple(weight)),
        Err(BeyondLimit) => Verdict::BeyondLimit,
    }
}

/// A weight below the claimed one that some multiple of the divisor does not pass, if there is one.
fn lighter_multiple(claim: &AnyClaim, steps: f64) -> Result<Option<u32>, BeyondLimit> {
    let (divisor, base, b) = (&claim.divisor, claim.base, BigUint::from(claim.base));
    let d = divisor / b.modpow(&divisor.bits().into(), divisor).gcd(divisor);
    let own = digit_sum(&d, base);
    if own < claim.weight.into() {
        return Ok(Some(own as u32));
    }
    // If 2 or more is claimed, d is above 1 by now, and so divides no power of the base.
    let unit = u32::try_from(&d % (base - 1)).map_or(1, |rest| rest.gcd(&(base - 1)));
    let weights = (unit.max(2)..claim.weight).step_by(unit as usize);
    if weights.len() == 0 {
        return Ok(None);
    }
    let is_period = |&l: &u64| l > 0 && b.modpow(&l.into(), &d).bits() == 1;
    let period = period::guess(&d, base).filter(is_period);
    // A large d with more weights than 2 is left to its short period, which covers them all.
    if unit <= 2 && (weights.len() == 1 || d.bits() <= 64) {
        let gap = &claim.terms[0].0 - &claim.terms[1.min(claim.terms.len() - 1)].0;
        let guesses = [period.unwrap_or(0).into(), gap * 3u8, &d - 1u8];
        let affordable = guesses.iter().filter(|l| power_steps(l, &d) <= steps);
        let mut verdicts = affordable.filter_map(|l| by_order(&d, &b, l));
        if verdicts.next().ok_or(BeyondLimit)? {
            return Ok(Some(2));
        }
    }
    let weights = weights.skip(usize::from(unit <= 2));
    if weights.len() == 0 {
        return Ok(None);
    }
    let period = period.ok_or(BeyondLimit)?;
    let search = u64::try_from(&d).map(|d| Search::new(Residues::new(d, base), period, steps));
    let cost = |search: &Search| search.cost(weights.clone(), claim.weight);
    let rival = search.as_ref().map_or(f64::INFINITY, cost);
    let is_short = period as f64 * f64::from(base).log2() < d.bits() as f64 + 48.0;
    let z = is_short.then(|| u64::try_from((b.pow(period as u32) - 1u8) / &d).unwrap_or(u64::MAX));
    match z.filter(|&z| (z - 1) as f64 * (1.0 + (period as f64).ln()) <= rival.min(steps)) {
        Some(z) => Ok(by_short_period(z, base, period, claim.weight)),
        None => search.or(Err(BeyondLimit))?.run(weights, claim.weight),
    }
}

fn digit_sum(number: &BigUint, base: u32) -> u64 {
    // A word of digits at a time, since each division passes over the whole number.
    let word = u64::from(base).pow(u64::MAX.ilog(base.into()));
    let rests = std::iter::successors(Some(number.clone()), |rest| Some(rest / word));
    let rests = rests.take_while(|rest| rest.bits() > 0);
    let words = rests.filter_map(|rest| u64::try_from(rest % word).ok());
    let sums = words.map(|word| Residues::new(1, base).digit_sum(word));
    sums.map(u64::from).sum()
}

/// Order: whether -1 is b^(L/2), b^(L/4), or another of that kind. `None` if L is no period.
pub fn by_order(d: &BigUint, b: &BigUint, period: &BigUint) -> Option<bool> {
    let (twos, minus_one) = (period.trailing_zeros()?, d - 1u8);
    let (mut power, mut found) = (b.modpow(&(period >> twos), d), false);
    for _ in 0..twos {
        found |= power == minus_one;
        power = &power * &power % d;
    }
    (power == 1u8.into()).then_some(found)
}

/// Short period: the digit sum of j d, for d = (b^L - 1)/z, from the residues j b^i mod z.
pub fn by_short_period(z: u64, base: u32, period: u64, claimed: u32) -> Option<u32> {
    let ring = Residues::new(z, base);
    (1..z).find_map(|j| {
        let (mut x, mut sum, mut length) = (ring.shift(j), u128::from(j), 1);
        while x > j {
            (x, sum, length) = (ring.shift(x), sum + u128::from(x), length + 1);
        }
        // A walk that fell below j belongs to a smaller j.
        let turns = (x == j).then(|| u128::from(period / length))?;
        let weight = sum * turns * u128::from(base - 1) / u128::from(z);
        (weight < claimed.into()).then_some(weight as u32)
    })
}
