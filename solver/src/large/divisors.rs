//! The divisors whose weights may bound that of a number from below.
//!
//! Any divisor would be right. See "Lower bounds" in `docs/large.md`.

use num_bigint::BigUint;

use super::factors::Factor;
use super::work::Work;
use crate::Base;
use crate::search::GaveUp;

/// The number is compared with b^l - 1 up to this many bits.
const PERIOD_BITS: u64 = 1024;

/// How many single factors are tried, and how many products of them.
const FACTOR_LIMIT: usize = 64;

/// A divisor below 2^64 whose weight is above 2, if the orders of the factors show one.
pub(super) fn without_pair(factors: &[Factor]) -> Option<u64> {
    let mut odd = factors.iter().filter(|factor| factor.prime > 2);
    let twos = |factor: &Factor| factor.order.trailing_zeros();
    if let Some(factor) = odd.clone().find(|factor| twos(factor) == 0) {
        return Some(factor.prime);
    }
    let first = odd.next()?;
    let other = odd.find(|factor| twos(factor) != twos(first))?;
    first.prime.checked_mul(other.prime)
}

/// Divisors of n that are likely to be heavy, rising.
pub(super) fn candidates(
    n: &BigUint,
    factors: &[Factor],
    base: Base,
    work: &mut Work,
) -> Result<Vec<BigUint>, GaveUp> {
    let fitting = |f: &Factor| f.prime.pow(f.times.min(u64::MAX.ilog(f.prime)));
    let mut products: Vec<u64> = Vec::new();
    for power in factors.iter().map(fitting) {
        match products.last_mut() {
            Some(last) if last.checked_mul(power).is_some() => *last *= power,
            _ => products.push(power),
        }
    }
    products.truncate(FACTOR_LIMIT);
    let singles = factors.iter().take(FACTOR_LIMIT).map(fitting);
    let mut divisors: Vec<_> = singles.chain(products).map(BigUint::from).collect();
    let mut power = BigUint::from(base.get());
    while power.bits() <= PERIOD_BITS {
        divisors.push(work.gcd(n, &(&power - 1u8))?);
        power *= base.get();
    }
    divisors.sort();
    divisors.dedup();
    Ok(divisors)
}
