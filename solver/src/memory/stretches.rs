//! The odd numbers for which the floors are complete, and when to solve more of them unasked.
//!
//! See "Complete floors" in `docs/algorithm.md`.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::block::Block;
use crate::tuning::sieve::{MOST_STRETCHES, UNASKED_FROM, UNASKED_SHARE};

const _: () = assert!(UNASKED_FROM >= UNASKED_SHARE * Block::MAX_SPAN);

/// Every range here begins and ends at an odd number.
pub(crate) struct Stretches {
    limit: u64,
    first_missing: u64,
    /// The start and end of each stretch that does not yet join those from 1.
    later: BTreeMap<u64, u64>,
    /// The end of what has been handed out, and the width of the blocks that have yet to pay for more.
    handed_out: u64,
    credit: u64,
}

impl Stretches {
    pub fn up_to(limit: u64) -> Self {
        Self {
            limit,
            first_missing: 3,
            later: BTreeMap::new(),
            handed_out: 0,
            credit: 0,
        }
    }

    pub fn first_missing(&self) -> u64 {
        self.first_missing
    }

    pub fn wants(&self, numbers: &Range<u64>) -> bool {
        let has_room = self.later.len() < MOST_STRETCHES || numbers.start <= self.first_missing;
        has_room && numbers.start < self.limit && numbers.end > self.first_missing
    }

    /// Takes in how a block has ended. One that failed will be handed out again.
    pub fn note(&mut self, numbers: Range<u64>, is_complete: bool) {
        if !is_complete {
            self.handed_out = 0;
            return;
        }
        self.later.insert(numbers.start, numbers.end);
        while let Some(next) = self.later.first_entry()
            && *next.key() <= self.first_missing
        {
            self.first_missing = self.first_missing.max(next.remove());
        }
    }

    /// A range to solve before these numbers, if it may hold their divisors and is paid for.
    pub fn next_unasked(&mut self, numbers: Range<u64>) -> Option<Range<u64>> {
        let start = self.first_missing.max(self.handed_out);
        if start >= self.limit.min(numbers.start / 3) {
            return None;
        }
        self.credit += numbers.end - numbers.start;
        if self.credit < UNASKED_FROM {
            return None;
        }
        self.credit -= UNASKED_SHARE * Block::MAX_SPAN;
        let next = self.later.range(start + 1..).next();
        self.handed_out = (start + Block::MAX_SPAN).min(next.map_or(u64::MAX, |it| *it.0));
        Some(start..self.handed_out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unasked_work_is_a_small_share_that_fills_the_gaps_and_retries_a_failure() {
        const SPAN: u64 = Block::MAX_SPAN;
        let mut stretches = Stretches::up_to(2 * SPAN);
        stretches.note(101..SPAN + 1, true);
        let (mut handed_out, far) = (Vec::new(), 1 << 40);
        for asked in 1..2 * UNASKED_FROM / SPAN {
            if let Some(range) = stretches.next_unasked(far..far + SPAN) {
                assert!(asked * SPAN >= UNASKED_FROM && asked % UNASKED_SHARE == 0);
                stretches.note(range.clone(), !handed_out.is_empty());
                handed_out.push(range);
            }
        }
        assert_eq!(handed_out, [3..101, 3..101, SPAN + 1..2 * SPAN + 1]);
    }
}
