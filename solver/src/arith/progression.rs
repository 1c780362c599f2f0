//! The numbers that a sieve walks, and where the multiples of a divisor fall among them.
//!
//! See "The pipeline" in `docs/algorithm.md`.

use std::ops::Range;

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

    /// The place of the first multiple of an odd divisor; further ones follow at that distance.
    #[inline]
    pub fn first_multiple(self, divisor: u64) -> usize {
        // Dividing doubles is several times faster, and the floor is exact below 2^53.
        let quotient = ((self.first - 1) as i64 as f64 / divisor as i64 as f64) as i64 as u64;
        let odd_only = u64::from(self.odd_only);
        ((((quotient + 1) | odd_only) * divisor - self.first) >> odd_only) as usize
    }
}
