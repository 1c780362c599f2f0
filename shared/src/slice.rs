//! One of several equal shares of every level.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use crate::Level;

/// The I-th of N slices of each level, with I from 1. It is written `I/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slice {
    index: u32,
    count: u32,
}

/// Text that names no [`Slice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("write I/N, with whole numbers 1 <= I <= N < 2^32, as in 3/8")]
#[non_exhaustive]
pub struct BadSlice;

impl Slice {
    /// All of each level.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Its even bounds within a level. They are equal if the level is too small to give it a number.
    pub fn of(self, level: Level) -> Range<u64> {
        let span = level.span();
        let bound = |slices: u32| {
            let below = u128::from(span.count()) * u128::from(slices) / u128::from(self.count);
            span.start() + 2 * below as u64
        };
        bound(self.index - 1)..bound(self.index)
    }
}

impl FromStr for Slice {
    type Err = BadSlice;

    fn from_str(text: &str) -> Result<Self, BadSlice> {
        let (index, count) = text.split_once('/').ok_or(BadSlice)?;
        match (index.trim().parse(), count.trim().parse()) {
            (Ok(index @ 1..), Ok(count)) if index <= count => Ok(Self { index, count }),
            _ => Err(BadSlice),
        }
    }
}

impl fmt::Display for Slice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_tile_each_level_and_differ_by_at_most_one_number() {
        for count in [1, 2, 3, 7, 1000] {
            for level in Level::MAX.and_below() {
                let (span, mut next) = (level.span(), level.span().start());
                for index in 1..=count {
                    let range = Slice { index, count }.of(level);
                    let excess = (range.end - next) / 2 - span.count() / u64::from(count);
                    assert!(range.start == next && range.end.is_multiple_of(2) && excess <= 1);
                    next = range.end;
                }
                assert_eq!(next, span.end());
            }
        }
    }

    #[test]
    fn only_an_index_from_one_to_the_count_is_read() {
        assert_eq!("3/8".parse::<Slice>().unwrap().to_string(), "3/8");
        for bad in [
            "",
            "3",
            "0/8",
            "9/8",
            "1/0",
            "-1/2",
            "1/2/3",
            "1/4294967296",
        ] {
            assert_eq!(bad.parse::<Slice>(), Err(BadSlice), "{bad}");
        }
    }
}
