//! The primes below 2^64 that come cheaply, and a period of what they leave.
//!
//! See "Factors and a period" in `docs/large.md`.

use std::num::NonZeroU64;

use num_bigint::BigUint;
use num_integer::Integer;
use num_prime::nt_funcs::primes;

use super::period::short_order;
use super::work::{Work, is_within_reach, words};
use crate::parts::order_mod_prime;
use crate::search::GaveUp;
use crate::{Base, factorize, is_prime};

/// Trial division ends here, or at the second bound where the rho method takes over.
const TRIAL_LIMITS: [u64; 2] = [1 << 20, 1 << 12];

/// The rho method is for numbers of up to this many words.
const RHO_WORDS: u64 = 16;

/// Rounds of the rho method on two words. They find most primes below 2^34.
const RHO_ROUNDS: u64 = 1 << 18;

/// A prime power that divides a number exactly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Factor {
    pub prime: u64,
    pub times: u32,
    /// The order of the base mod the prime, or mod 4 if this is a power of 4 or twice one.
    pub order: u64,
}

/// A number that is coprime to the base, as far as it is known.
pub(super) struct Factors {
    pub known: Vec<Factor>,
    /// A positive L with b^L = 1 mod what the known factors leave, if one was found.
    pub period_of_rest: Option<BigUint>,
    rest: BigUint,
    base: Base,
}

/// Divides n by a prime as often as it can, and says how often that was.
pub(super) fn remove(n: &mut BigUint, prime: u64) -> u32 {
    let mut times = 0;
    for at_once in [u64::MAX.ilog(prime), 1] {
        let power = BigUint::from(prime.pow(at_once));
        while let (quotient, rest) = n.div_rem(&power)
            && rest == BigUint::ZERO
        {
            (*n, times) = (quotient, times + at_once);
        }
    }
    times
}

fn residue(n: &BigUint, modulus: u64) -> u64 {
    (n % modulus).iter_u64_digits().next().unwrap_or(0)
}

fn power_mod(x: u64, exponent: u64, modulus: u64) -> u64 {
    let times = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64;
    (0..=exponent.ilog2()).rev().fold(1, |power, bit| {
        times(times(power, power), [1, x][(exponent >> bit & 1) as usize])
    })
}

impl Factors {
    pub fn of(n: &BigUint, base: Base, work: &mut Work) -> Result<Self, GaveUp> {
        let mut factors = Self {
            known: Vec::new(),
            period_of_rest: None,
            rest: n.clone(),
            base,
        };
        factors.divide_by_small_primes(work)?;
        loop {
            if let Some(root) = factors.root_of_rest(work)? {
                factors.remove_primes_of(root);
            }
            factors.period_of_rest = factors.seek_period(work)?;
            if factors.period_of_rest.is_some() {
                break;
            }
            match factors.split_rest(work)? {
                Some(divisor) => factors.remove_primes_of(divisor),
                None => break,
            }
        }
        factors.known.sort_by_key(|factor| factor.prime);
        Ok(factors)
    }

    fn remove_primes_of(&mut self, divisor: NonZeroU64) {
        for (prime, _) in factorize(divisor) {
            let times = remove(&mut self.rest, prime);
            let order = match prime {
                2 => 1 + u64::from(times > 1 && self.base.get() % 4 == 3),
                _ => order_mod_prime(prime, self.base),
            };
            self.known.push(Factor {
                prime,
                times,
                order,
            });
        }
    }

    fn divide_by_small_primes(&mut self, work: &mut Work) -> Result<(), GaveUp> {
        // One long division serves a whole batch.
        let limit = |rest: &BigUint| TRIAL_LIMITS[usize::from(words(rest) <= RHO_WORDS)];
        for batch in primes(limit(&self.rest)).chunks(64) {
            if words(&self.rest) == 1 || batch[0] > limit(&self.rest) {
                break;
            }
            let rest = work.reduce(self.rest.clone(), &batch.iter().product())?;
            let divisors = batch.iter().filter(|&&prime| residue(&rest, prime) == 0);
            for prime in divisors.filter_map(|&prime| NonZeroU64::new(prime)) {
                self.remove_primes_of(prime);
            }
        }
        Ok(())
    }

    /// A number below 2^64 of which the rest is a power, if there is one.
    fn root_of_rest(&self, work: &mut Work) -> Result<Option<NonZeroU64>, GaveUp> {
        let mut root = self.rest.clone();
        for k in primes(self.rest.bits() / 12 + 3) {
            // A k-th power is one mod every prime, which few other numbers are.
            let moduli = (1..).map(|i| 2 * i * k + 1).filter(|&q| is_prime(q));
            let passes = |n: &BigUint, q| power_mod(residue(n, q), (q - 1) / k, q) <= 1;
            while words(&root) > 1 && moduli.clone().take(8).all(|q| passes(&root, q)) {
                work.spend(words(&root).pow(2))?;
                let smaller = root.nth_root(k as u32);
                if smaller.pow(k as u32) != root {
                    break;
                }
                root = smaller;
            }
        }
        Ok(u64::try_from(root).ok().and_then(NonZeroU64::new))
    }

    fn seek_period(&self, work: &mut Work) -> Result<Option<BigUint>, GaveUp> {
        let (rest, one) = (&self.rest, BigUint::from(1u8));
        if *rest == one {
            return Ok(Some(one));
        }
        if let Some(order) = short_order(rest, self.base, work)? {
            return Ok(Some(order.into()));
        }
        let (base, fermat) = (self.base.get().into(), rest - 1u8);
        let holds = is_within_reach(&fermat, rest) && work.power(&base, &fermat, rest)? == one;
        Ok(holds.then_some(fermat))
    }

    /// A divisor of the rest, above 1 and below 2^64, by a short run of Pollard's rho method.
    fn split_rest(&self, work: &mut Work) -> Result<Option<NonZeroU64>, GaveUp> {
        const BATCH: u64 = 128;
        let (rest, size) = (&self.rest, words(&self.rest));
        let rounds = if size <= RHO_WORDS {
            RHO_ROUNDS * 2 / size
        } else {
            0
        };
        let [mut x, mut anchor, mut product] = [2u8, 2, 1].map(BigUint::from);
        for round in 1..=rounds {
            x = work.reduce(&x * &x + 1u8, rest)?;
            product = work.reduce(product * (rest + &x - &anchor), rest)?;
            if round.is_power_of_two() {
                anchor.clone_from(&x);
            }
            // Small primes turn up close together, and must not come as one large product.
            if round % BATCH == 0 || round < 8 * BATCH {
                let common = work.gcd(&product, rest)?;
                let smaller = [rest / &common, common].into_iter().map(u64::try_from);
                if let Some(divisor) = smaller.flatten().find(|&divisor| divisor > 1) {
                    return Ok(NonZeroU64::new(divisor));
                }
            }
        }
        Ok(None)
    }
}
