//! Which numbers of a range are wanted.

use std::ops::{Not, RangeInclusive};

use anyhow::ensure;
use minham_solver::Undecided;
use serde::Serialize;

/// The options that leave numbers out. A summary's JSON repeats them.
#[derive(Clone, Copy, Debug, clap::Args, Serialize)]
pub struct Filter {
    /// Leave out the even numbers
    #[arg(long)]
    pub odd: bool,
    /// Keep only the primes, which have a far faster method of their own
    #[arg(long)]
    #[serde(skip_serializing_if = "Not::not")]
    pub primes: bool,
    /// Keep only the sturdy n, for which M(n) is the number of 1 bits of n (OEIS A125121)
    #[arg(long)]
    #[serde(skip_serializing_if = "Not::not")]
    sturdy: bool,
    /// Keep only the n with M(n) >= W
    #[arg(long, value_name = "W", value_parser = clap::value_parser!(u32).range(1..=64))]
    #[serde(skip_serializing_if = "Option::is_none")]
    min_weight: Option<u32>,
    /// Keep only the n with M(n) <= W
    #[arg(long, value_name = "W", value_parser = clap::value_parser!(u32).range(1..=64))]
    #[serde(skip_serializing_if = "Option::is_none")]
    max_weight: Option<u32>,
}

impl Filter {
    pub fn check(&self) -> anyhow::Result<()> {
        let (min, max) = self.weights().into_inner();
        ensure!(
            min <= max,
            "--min-weight ({min}) is above --max-weight ({max})"
        );
        Ok(())
    }

    /// Whether n is wanted, or may be if it is undecided. The answer is the same for 2n.
    #[inline]
    pub fn keeps(&self, n: u64, weight: Result<u32, Undecided>) -> bool {
        let (lower, upper) = match weight {
            Ok(weight) => (weight, weight),
            Err(Undecided { lower, upper }) => (lower, upper),
        };
        let (min, max) = self.weights().into_inner();
        min <= upper && lower <= max && (!self.sturdy || n.count_ones() <= upper)
    }

    /// Whether n is wanted, whichever weight within its bounds it has.
    pub fn surely_keeps(&self, n: u64, bounds: Undecided) -> bool {
        (bounds.lower..=bounds.upper).all(|weight| self.keeps(n, Ok(weight)))
    }

    /// Whether next to no prime passes, since nearly all have weight 2 or 3 and many more 1 bits.
    pub fn keeps_few_primes(&self) -> bool {
        self.sturdy || self.min_weight > Some(3)
    }

    #[inline]
    fn weights(&self) -> RangeInclusive<u32> {
        self.min_weight.unwrap_or(1)..=self.max_weight.unwrap_or(u64::BITS)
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
