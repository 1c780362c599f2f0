//! A stretch of odd numbers within one level.

use std::fmt;
use std::ops::Range;

use crate::Level;

/// The odd n between two even bounds, all of one level. It is never empty.
///
/// Even bounds give each set of odd numbers one spelling, so equal work compares equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    start: u64,
    end: u64,
}

/// Bounds that make no [`Span`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}..{1} is not a range with even bounds inside one level")]
pub struct BadSpan(u64, u64);

impl Span {
    /// The odd n with `start < n < end`.
    pub fn new(start: u64, end: u64) -> Result<Self, BadSpan> {
        let fits = Level::of(start).is_ok_and(|level| start < end && end <= level.end());
        let valid = fits && (start | end) & 1 == 0;
        valid
            .then_some(Self { start, end })
            .ok_or(BadSpan(start, end))
    }

    /// The span of the odd number `n` alone.
    pub fn single(n: u64) -> Result<Self, BadSpan> {
        Self::new(n.wrapping_sub(1), n.wrapping_add(1))
    }

    /// The lower bound.
    pub fn start(self) -> u64 {
        self.start
    }

    /// The upper bound.
    pub fn end(self) -> u64 {
        self.end
    }

    /// Both bounds.
    pub fn range(self) -> Range<u64> {
        self.start..self.end
    }

    /// How many odd numbers it holds.
    pub fn count(self) -> u64 {
        (self.end - self.start) / 2
    }

    /// The level that it lies in.
    pub fn level(self) -> Level {
        Level::of(self.start).expect("a span lies in a level")
    }

    /// Whether `n` is one of its odd numbers.
    pub fn contains(self, n: u64) -> bool {
        n & 1 == 1 && self.range().contains(&n)
    }

    /// Whether the two have a number in common.
    pub fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.start, self.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_bounds_that_are_odd_empty_or_across_levels() {
        let past = Level::MAX.end();
        for (start, end) in [
            (9, 12),
            (8, 11),
            (8, 8),
            (12, 8),
            (0, 4),
            (6, 10),
            (past, past + 2),
        ] {
            assert_eq!(Span::new(start, end), Err(BadSpan(start, end)));
        }
        assert!(
            [0, 6, u64::MAX]
                .into_iter()
                .all(|n| Span::single(n).is_err())
        );
    }

    #[test]
    fn spans_that_only_touch_do_not_overlap() {
        let overlaps = |end| {
            let (a, b) = (Span::new(16, end).unwrap(), Span::new(20, 24).unwrap());
            [a.overlaps(b), b.overlaps(a)]
        };
        assert_eq!(
            [20, 22, 32].map(overlaps),
            [[false; 2], [true; 2], [true; 2]]
        );
    }

    #[test]
    fn levels_tile_the_odd_numbers() {
        let mut next = 0;
        for level in Level::MAX.and_below() {
            assert_eq!((level.span().start(), level.span().level()), (next, level));
            next = level.span().end();
        }
        assert_eq!(next, 1 << 48);
    }
}
