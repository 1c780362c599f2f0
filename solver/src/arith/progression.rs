//! The numbers that a sieve walks, and where the multiples of a divisor fall among them.
//!
//! See "The pipeline" in `docs/algorithm.md`.

use std::ops::Range;

use super::integers::near_quotient;

/// Consecutive positive integers, or consecutive odd ones.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progression {
    pub first: u64,
    pub count: usize,
    odd_only: bool,
}

impl Progression {
    pub fn all(range: Range<u64>) -> Self {
        Self {
            first: range.start,
            count: range.end.saturating_sub(range.start) as usize,
            odd_only: false,
        }
    }

    pub fn odd(first: u64, count: usize) -> Self {
        Self {
            first,
            count,
            odd_only: true,
        }
    }

    #[inline]
    pub fn term(self, place: usize) -> u64 {
        self.first + ((place as u64) << u32::from(self.odd_only))
    }

    /// From the first term to the one that would follow the last.
    #[inline]
    pub fn range(self) -> Range<u64> {
        self.first..self.term(self.count)
    }

    /// The place of the first multiple of an odd divisor below 2^51; further ones follow at that distance.
    #[inline]
    pub fn first_multiple(self, divisor: u64) -> usize {
        let near = near_quotient(self.first, divisor);
        let quotient = near + u64::from(near * divisor < self.first);
        let odd_only = u64::from(self.odd_only);
        (((quotient | odd_only) * divisor - self.first) >> odd_only) as usize
    }
}
