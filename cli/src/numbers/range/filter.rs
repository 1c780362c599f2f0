//! Which numbers of a range are wanted.

use std::ops::{Not, RangeInclusive};

use anyhow::{anyhow, ensure};
use minham_solver::{Base, Undecided};
use serde::{Serialize, Serializer};

use crate::mistake::mistake;

/// The base, and the options that leave numbers out. A summary's JSON repeats them.
#[derive(Clone, Copy, Debug, clap::Args, Serialize)]
pub struct Filter {
    /// Let M(n) be the least digit sum of a multiple in this base, from 2 to 65536
    #[arg(long, value_name = "B", default_value_t)]
    #[serde(skip_serializing_if = "is_two", serialize_with = "as_number")]
    pub base: Base,
    /// Leave out the even numbers
    #[arg(long)]
    pub odd: bool,
    /// Keep only the primes, which have a far faster method of their own
    #[arg(long)]
    #[serde(skip_serializing_if = "Not::not")]
    pub primes: bool,
    /// Keep only the sturdy n, for which M(n) is the digit sum of n (OEIS A125121 in base 2)
    #[arg(long)]
    #[serde(skip_serializing_if = "Not::not")]
    sturdy: bool,
    /// Keep only the n with M(n) >= W
    #[arg(long, value_name = "W")]
    #[serde(skip_serializing_if = "Option::is_none")]
    min_weight: Option<u32>,
    /// Keep only the n with M(n) <= W
    #[arg(long, value_name = "W")]
    #[serde(skip_serializing_if = "Option::is_none")]
    max_weight: Option<u32>,
}

fn is_two(base: &Base) -> bool {
    *base == Base::TWO
}

fn as_number<S: Serializer>(base: &Base, serializer: S) -> Result<S::Ok, S::Error> {
    base.get().serialize(serializer)
}

impl Filter {
    pub fn check(&self) -> anyhow::Result<()> {
        let (min, max) = self.weights().into_inner();
        let greatest = (self.base.get() - 1) * (u64::MAX.ilog(self.base.get().into()) + 1);
        for (option, weight) in [("min", self.min_weight), ("max", self.max_weight)] {
            if let Some(weight) = weight.filter(|it| !(1..=greatest).contains(it)) {
                let base = self.base;
                return Err(mistake(anyhow!(
                    "--{option}-weight {weight} is not in 1..={greatest}, the weights in base {base}"
                )));
            }
        }
        ensure!(
            min <= max,
            "--min-weight ({min}) is above --max-weight ({max})"
        );
        Ok(())
    }

    /// Whether n is wanted, or may be if it is undecided.
    #[inline]
    pub fn keeps(&self, n: u64, weight: Result<u32, Undecided>) -> bool {
        let (lower, upper) = match weight {
            Ok(weight) => (weight, weight),
            Err(Undecided { lower, upper }) => (lower, upper),
        };
        let (min, max) = self.weights().into_inner();
        min <= upper && lower <= max && (!self.sturdy || self.base.digit_sum(n) <= upper)
    }

    /// Whether n is wanted, whichever weight within its bounds it has.
    pub fn surely_keeps(&self, n: u64, bounds: Undecided) -> bool {
        (bounds.lower..=bounds.upper).all(|weight| self.keeps(n, Ok(weight)))
    }

    /// The base as JSON has it, which is not at all if it is 2.
    pub fn named_base(&self) -> Option<u32> {
        (!is_two(&self.base)).then_some(self.base.get())
    }

    /// Whether 2n has the weight of n, and is kept if n is.
    pub fn ignores_doubling(&self) -> bool {
        self.base == Base::TWO || self.base.get().is_multiple_of(2) && !self.sturdy
    }

    /// Whether next to no prime passes, since nearly all have weight 2 or 3 and many more 1 bits.
    pub fn keeps_few_primes(&self) -> bool {
        self.sturdy || self.min_weight > Some(3)
    }

    #[inline]
    fn weights(&self) -> RangeInclusive<u32> {
        self.min_weight.unwrap_or(1)..=self.max_weight.unwrap_or(u32::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_undecided_number_is_left_out_only_if_its_bounds_prove_it() {
        let bounds = Undecided { lower: 4, upper: 6 };
        for (n, sturdy, min_weight, max_weight, maybe, surely) in [
            (0b1111111, false, None, None, true, true),
            (0b1111111, false, Some(4), Some(6), true, true),
            (0b1111111, false, Some(6), None, true, false),
            (0b1111111, false, None, Some(4), true, false),
            (0b1111111, false, Some(7), None, false, false),
            (0b1111111, false, None, Some(3), false, false),
            (0b1111111, true, None, None, false, false),
            (0b1110111, true, None, None, true, false),
        ] {
            let filter = Filter {
                base: Base::TWO,
                odd: false,
                primes: false,
                sturdy,
                min_weight,
                max_weight,
            };
            assert_eq!(filter.keeps(n, Err(bounds)), maybe, "{filter:?}");
            assert_eq!(filter.surely_keeps(n, bounds), surely, "{filter:?}");
        }
    }
}
