//! Arithmetic on big integers that heeds a budget.

use num_bigint::BigUint;
use num_integer::Integer;

use crate::Budget;
use crate::search::GaveUp;

/// About this many products of two words make one step of a budget.
const PRODUCTS_PER_STEP: u64 = 4;

/// The products of words that one power may take: those of a number and an exponent of 16,384 bits.
const POWER_LIMIT: u64 = 16_384 * 256 * 256;

/// The steps spent on one number.
pub(super) struct Work<'a> {
    pub budget: &'a Budget,
    spent: u64,
}

pub(super) fn words(n: &BigUint) -> u64 {
    n.bits().div_ceil(64)
}

/// Whether a power mod `modulus` ends within seconds.
pub(super) fn is_within_reach(exponent: &BigUint, modulus: &BigUint) -> bool {
    exponent.bits().saturating_mul(words(modulus).pow(2)) <= POWER_LIMIT
}

impl<'a> Work<'a> {
    pub fn within(budget: &'a Budget) -> Self {
        Self { budget, spent: 0 }
    }

    pub fn spend(&mut self, steps: u64) -> Result<(), GaveUp> {
        self.spent += steps;
        match self.spent > self.budget.step_limit() || self.budget.is_stopped() {
            true => Err(GaveUp),
            false => Ok(()),
        }
    }

    pub fn reduce(&mut self, x: BigUint, modulus: &BigUint) -> Result<BigUint, GaveUp> {
        self.spend(1 + words(&x) * words(modulus) / PRODUCTS_PER_STEP)?;
        Ok(x % modulus)
    }

    pub fn power(
        &mut self,
        x: &BigUint,
        exponent: &BigUint,
        modulus: &BigUint,
    ) -> Result<BigUint, GaveUp> {
        let mut power = BigUint::from(1u8);
        for bit in (0..exponent.bits()).rev() {
            power = &power * &power;
            if exponent.bit(bit) {
                // A factor of one word can wait for the next reduction.
                if words(x) > 1 {
                    power = self.reduce(power, modulus)?;
                }
                power *= x;
            }
            power = self.reduce(power, modulus)?;
        }
        Ok(power)
    }

    /// For a positive `divisor`. It is quick if either number is short.
    pub fn gcd(&mut self, x: &BigUint, divisor: &BigUint) -> Result<BigUint, GaveUp> {
        let rest = self.reduce(x.clone(), divisor)?;
        if rest == BigUint::ZERO {
            return Ok(divisor.clone());
        }
        self.spend(rest.bits() * words(&rest) / PRODUCTS_PER_STEP)?;
        Ok((divisor % &rest).gcd(&rest))
    }
}
