//! Runs of numbers that get power tests, and the roots that are found among them.
//!
//! See "Arithmetic" in `docs/algorithm.md`.

use super::ring::Element;

/// The numbers `offset` + `scale` `ratio`^u, for u below a positive `length`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Walk {
    pub offset: Element,
    pub scale: Element,
    pub ratio: Element,
    pub length: u64,
}

/// The places of the roots among the first `end` numbers of a walk.
#[derive(Clone, Copy)]
pub(crate) struct Roots {
    start: u64,
    bits: u64,
    pub end: u64,
}

impl Walk {
    /// Tests batches of at most 64 numbers until one has a root. `test` gives a bit for each number
    /// of the next batch, which may reach past the end.
    #[inline(always)]
    pub(super) fn first_roots(self, batch: usize, mut test: impl FnMut() -> u64) -> Roots {
        let mut start = 0;
        loop {
            let end = self.length.min(start + batch as u64);
            let bits = test() & u64::MAX >> (64 - (end - start));
            if bits != 0 || end == self.length {
                return Roots { start, bits, end };
            }
            start = end;
        }
    }
}

impl Iterator for Roots {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        let place = (self.bits != 0).then(|| self.bits.trailing_zeros())?;
        self.bits &= self.bits - 1;
        Some(self.start + u64::from(place))
    }
}
