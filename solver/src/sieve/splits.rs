//! Numbers above 1, each as a cofactor times its largest prime, which may divide the cofactor too.
//!
//! See "The pipeline" in `docs/algorithm.md`.

use super::stack::Stack;
use crate::parts::Part;

/// Each number has one place in every list, so that a pass over them can run in vectors.
#[derive(Default)]
pub(crate) struct Splits {
    pub cofactors: Vec<u64>,
    pub primes: Vec<u64>,
    /// The order of 2 mod each prime.
    pub orders: Vec<u64>,
    /// Some of the other primes of each number.
    pub(super) stacks: Vec<Stack>,
}

/// One number of [`Splits`].
#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub cofactor: u64,
    pub largest: Part,
    pub(super) stack: Stack,
}

impl Split {
    /// Whether the largest prime of the cofactor is at hand. A small one never is.
    #[inline(always)]
    pub fn has_second(self) -> bool {
        self.stack.prime(0) != 0
    }
}

impl Splits {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.primes.len()
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> Split {
        Split {
            cofactor: self.cofactors[at],
            largest: Part::of_prime(self.primes[at], self.orders[at]),
            stack: self.stacks[at],
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, at: usize, split: Split) {
        (self.cofactors[at], self.stacks[at]) = (split.cofactor, split.stack);
        (self.primes[at], self.orders[at]) = (split.largest.prime, split.largest.order);
    }

    #[inline(always)]
    pub(super) fn resize(&mut self, count: usize) {
        self.cofactors.resize(count, 1);
        self.primes.resize(count, 1);
        self.orders.resize(count, 1);
        self.stacks.resize(count, Stack::default());
    }
}
