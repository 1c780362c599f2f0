//! Divisors that have no witness of exactly some weights, and what that rules out in a block.
//!
//! See "What is remembered" in `docs/bases.md`.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::arith::{Progression, odd_part};
use crate::tuning::bases::REFUSAL_CAPACITY;

/// A set of weights below 64, one bit each.
#[derive(Clone, Copy, Default)]
pub(crate) struct Refused(u64);

impl Refused {
    #[inline]
    pub fn holds(self, weight: u32) -> bool {
        self.0.unbounded_shr(weight) & 1 == 1
    }
}

#[derive(Default)]
pub(crate) struct Refusals {
    divisors: FxHashMap<u64, Refused>,
    /// The numbers of the block are these odd ones, each doubled so many times.
    terms: Progression,
    doublings: u32,
    block: Vec<Refused>,
}

impl Refusals {
    pub fn start_block(&mut self, terms: Progression, doublings: u32) {
        (self.terms, self.doublings) = (terms, doublings);
        self.block.clear();
        self.block.resize(terms.count, Refused::default());
        let divisors = std::mem::take(&mut self.divisors);
        for (&divisor, &refused) in &divisors {
            self.mark_multiples(divisor, refused);
        }
        self.divisors = divisors;
    }

    pub fn end_block(&mut self) {
        self.block.clear();
    }

    /// The weights that some divisor refuses the number at a place of the block.
    #[inline]
    pub fn at(&self, place: usize) -> Refused {
        self.block[place]
    }

    /// Notes that a divisor below 2^48 has no witness of any of these weights.
    pub fn learn(&mut self, divisor: u64, weights: Range<u32>) {
        let below = |weight: u32| 1u64.unbounded_shl(weight).wrapping_sub(1);
        if self.divisors.len() < REFUSAL_CAPACITY {
            let known = self.divisors.entry(divisor).or_default();
            let fresh = below(weights.end) & !below(weights.start) & !known.0;
            known.0 |= fresh;
            if fresh != 0 && !self.block.is_empty() {
                self.mark_multiples(divisor, Refused(fresh));
            }
        }
    }

    fn mark_multiples(&mut self, divisor: u64, refused: Refused) {
        if divisor.trailing_zeros() <= self.doublings {
            let mut at = self.terms.first_multiple(odd_part(divisor));
            while let Some(weights) = self.block.get_mut(at) {
                weights.0 |= refused.0;
                at += odd_part(divisor) as usize;
            }
        }
    }
}
