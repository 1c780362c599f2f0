//! The exponents that one term can take in a step whose modulus has tables.
//!
//! See "Methods" in `docs/algorithm.md`.

use crate::arith::{inverse_mod, sub_mod};
use crate::search::complete::plan::Step;
use crate::search::tables::NONE;

/// The classes of exponents mod what a step's context shares with its order.
#[derive(Clone, Copy, Default)]
pub(super) struct Cosets {
    order: u64,
    shared: u32,
    threshold: u64,
    kept: u32,
    /// The inverse of the rest of the context, mod `kept`.
    inverse: u64,
    /// The context mod the order.
    pub stride: u64,
}

impl Cosets {
    #[inline]
    pub fn new(step: &Step) -> Self {
        let shared = step.order as u32 / step.span as u32;
        let rest = step.context / u64::from(shared);
        Self {
            order: step.order,
            shared,
            threshold: u64::MAX / u64::from(shared),
            kept: step.kept as u32,
            inverse: if rest == 1 || step.kept == 1 {
                1
            } else {
                inverse_mod(rest, step.kept)
            },
            stride: step.reduce(step.context),
        }
    }

    /// Whether an entry of a table is in the coset of `class`, which is below the order.
    #[inline]
    pub fn holds(&self, class: u64, entry: u16) -> bool {
        // Lemire's test for a multiple of `shared` below 2^32.
        let gap = u64::from(entry) + self.order - class;
        (entry != NONE) & (gap.wrapping_mul(self.threshold.wrapping_add(1)) <= self.threshold)
    }

    /// How many contexts lead from the class to an exponent in its coset, mod what the step keeps.
    #[inline]
    pub fn choice(&self, class: u64, exponent: u64) -> u64 {
        if self.kept == 1 {
            return 0;
        }
        let gap = sub_mod(exponent, class, self.order) as u32;
        u64::from(gap / self.shared) * self.inverse % u64::from(self.kept)
    }
}
