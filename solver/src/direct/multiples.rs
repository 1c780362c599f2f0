//! The first multiples of a number, each with the weights that padding gives it.
//!
//! See "Direct methods" in `docs/bases.md`.

use std::iter::repeat_n;

use crate::arith::sub_mod;
use crate::base::Base;
use crate::search::{GaveUp, Meter};
use crate::tuning::bases::{CHARGED_TOGETHER, DIGIT_TICKS};

#[derive(Clone, Copy)]
pub(crate) struct Multiples {
    n: u64,
    base: Base,
}

impl Multiples {
    pub fn new(n: u64, base: Base) -> Self {
        Self { n, base }
    }

    /// The digit sums of n, 2n, 3n and so on. Adding digit by digit needs no division.
    pub fn digit_sums(self) -> impl Iterator<Item = u32> {
        const PLACES: usize = u128::BITS as usize;
        let (base, own) = (self.base.get(), self.base.digit_sum(self.n));
        let (mut added, mut digits, mut length, mut sum) = ([0; PLACES], [0; PLACES], 0, 0);
        for digit in self.base.digits(self.n.into()) {
            (added[length], length) = (digit, length + 1);
        }
        std::iter::repeat_with(move || {
            let (mut at, mut carry) = (0, 0);
            sum += own;
            while at < length || carry > 0 {
                let digit = digits[at] + added[at] + carry;
                carry = u32::from(digit >= base);
                digits[at] = digit - carry * base;
                (at, sum) = (at + 1, sum - carry * (base - 1));
            }
            sum
        })
    }

    /// The least weight from `from` on that one of the first `count` multiples has or can be padded
    /// to, and the least multiplier for it.
    pub fn lightest(self, from: u32, count: u64, meter: &mut Meter) -> Result<(u32, u64), GaveUp> {
        let (mut best, padding) = ((u32::MAX, 0), self.base.get() - 1);
        let length = u64::from(self.n.ilog(self.base.wide()) + 1);
        for (multiplier, sum) in (1..=count).zip(self.digit_sums()) {
            if multiplier % CHARGED_TOGETHER == 1 {
                meter.charge(count.min(CHARGED_TOGETHER) * length * DIGIT_TICKS)?;
            }
            if sum < best.0 {
                let weight = sum + from.saturating_sub(sum).next_multiple_of(padding);
                best = best.min((weight, multiplier));
                if weight == from {
                    break;
                }
            }
        }
        Ok(best)
    }

    /// The exponents, mod the order of n, of a multiple that is padded to `weight` terms.
    pub fn witness(self, multiplier: u64, weight: u32, order: u64) -> Vec<u64> {
        let digits = self
            .base
            .digits(u128::from(self.n) * u128::from(multiplier));
        let terms = |(e, digit): (u64, u32)| repeat_n(e % order, digit as usize);
        let mut exponents: Vec<_> = (0..).zip(digits).flat_map(terms).collect();
        while let Some(e) = (exponents.len() < weight as usize).then(|| exponents.swap_remove(0)) {
            let lower = sub_mod(e, 1 % order, order);
            exponents.extend(repeat_n(lower, self.base.get() as usize));
        }
        exponents
    }
}
