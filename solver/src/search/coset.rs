//! The exponents that one term can take in a step.

use super::plan::Step;
use super::tables::Exponent;
use crate::arith::{inverse_mod, mul_mod, sub_mod};

/// A class plus the multiples of the step's context, mod an order below 2^32.
pub(super) struct Coset {
    class: u64,
    order: u64,
    /// What the context shares with the order.
    shared: u64,
    threshold: u64,
    inverse: Option<u64>,
}

impl Coset {
    #[inline]
    pub fn new(step: &Step, class: u64) -> Self {
        let shared = u64::from(step.order as u32 / step.span as u32);
        Self {
            class: step.reduce(class),
            order: step.order,
            shared,
            threshold: u64::MAX / shared,
            inverse: None,
        }
    }

    /// Whether an entry of a table is one of the exponents.
    #[inline]
    pub fn holds<E: Exponent>(&self, entry: E) -> bool {
        // Lemire's test for a multiple of `shared` below 2^32.
        let gap = sub_mod(entry.into(), self.class, self.order);
        (entry != E::NONE) & (gap.wrapping_mul(self.threshold.wrapping_add(1)) <= self.threshold)
    }

    /// How many contexts lead from the class to one of the exponents, mod what the step keeps.
    #[inline]
    pub fn choice(&mut self, exponent: u64, step: &Step) -> u64 {
        if step.kept == 1 {
            return 0;
        }
        let inverse = *self
            .inverse
            .get_or_insert_with(|| inverse_mod(step.context / self.shared, step.kept));
        let gap = sub_mod(exponent, self.class, self.order);
        mul_mod(gap / self.shared, inverse, step.kept)
    }
}
