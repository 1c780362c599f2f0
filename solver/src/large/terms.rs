//! A number as its nonzero digits and their places, which may be far too high to write it out.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_integer::Integer;

use super::work::Work;
use crate::Base;
use crate::search::GaveUp;

/// Each digit is below the base.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Terms {
    pub base: Base,
    digits: BTreeMap<BigUint, u32>,
}

/// The digits of n, from the lowest up.
pub(super) fn digits_of(n: &BigUint, base: Base) -> Vec<u32> {
    let base = u64::from(base.get());
    let places = u64::MAX.ilog(base);
    let (word, mut rest, mut digits) = (BigUint::from(base.pow(places)), n.clone(), Vec::new());
    while rest != BigUint::ZERO {
        let (high, low) = rest.div_rem(&word);
        let low = low.iter_u64_digits().next().unwrap_or(0);
        digits.extend((0..places).map(|place| (low / base.pow(place) % base) as u32));
        rest = high;
    }
    digits
}

impl Terms {
    /// The sum of these digits at these places.
    pub fn sum(base: Base, terms: impl IntoIterator<Item = (BigUint, u32)>) -> Self {
        let digits = BTreeMap::new();
        let mut sum = Self { base, digits };
        for (exponent, digit) in terms {
            sum.add(exponent, digit.into());
        }
        sum
    }

    pub fn of(n: &BigUint, base: Base) -> Self {
        let places = (0u32..).map(BigUint::from);
        Self::sum(base, places.zip(digits_of(n, base)))
    }

    /// Adds `amount` times a power of the base, and carries.
    pub fn add(&mut self, mut exponent: BigUint, mut amount: u64) {
        while amount > 0 {
            let held = self.digits.remove(&exponent).unwrap_or(0);
            let (carry, digit) = (amount + u64::from(held)).div_rem(&self.base.get().into());
            if digit > 0 {
                self.digits.insert(exponent.clone(), digit as u32);
            }
            (exponent, amount) = (exponent + 1u8, carry);
        }
    }

    /// Subtracts the highest power of the base once, and gives its exponent.
    pub fn take_top(&mut self) -> BigUint {
        let (exponent, digit) = self.digits.pop_last().expect("a witness is positive");
        self.add(exponent.clone(), (digit - 1).into());
        exponent
    }

    pub fn times(&self, other: &Self) -> Self {
        let products = self.falling().flat_map(|(exponent, digit)| {
            let others = other.falling();
            others.map(move |(e, d)| (exponent + e, digit * d))
        });
        Self::sum(self.base, products)
    }

    pub fn weight(&self) -> u32 {
        self.digits.values().sum()
    }

    pub fn falling(&self) -> impl Iterator<Item = (&BigUint, u32)> + Clone {
        self.digits
            .iter()
            .rev()
            .map(|(place, &digit)| (place, digit))
    }

    /// The number mod `modulus`, by Horner's rule. `power` raises the base mod that.
    pub fn residue(
        &self,
        modulus: &BigUint,
        work: &mut Work,
        power: impl Fn(&BigUint, &mut Work) -> Result<BigUint, GaveUp>,
    ) -> Result<BigUint, GaveUp> {
        let (base, zero) = (BigUint::from(self.base.get()), BigUint::ZERO);
        let below = self.falling().skip(1).map(|(exponent, _)| exponent);
        let mut sum = BigUint::ZERO;
        for ((exponent, digit), below) in self.falling().zip(below.chain([&zero])) {
            let gap = exponent - below;
            sum += digit;
            sum *= match u8::try_from(&gap) {
                Ok(short) => base.pow(short.into()),
                Err(_) => power(&gap, work)?,
            };
            if sum.bits() > 2 * modulus.bits() {
                sum = work.reduce(sum, modulus)?;
            }
        }
        work.reduce(sum, modulus)
    }
}
