//! Divisors with proven lower bounds above 3, and the bounds that they give a block.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::COFACTOR_LIMIT;
use crate::RANGE_LIMIT;
use crate::sieve::Progression;

/// A divisor is kept if it is below this many times the ticks that its search took.
/// A larger one meets a block too rarely to repay the division that looks for it.
const REACH_PER_TICK: u64 = 1 << 16;

/// The most bounds that are kept: 17 MiB for each thread, and 16 MiB for their shared list.
const CAPACITY: usize = 7 << 17;

#[derive(Clone, Default)]
pub(crate) struct Floors {
    /// Every bound that any thread has kept, and how many of them `divisors` has taken in.
    shared: Arc<Mutex<Vec<(u64, u8)>>>,
    taken: usize,
    divisors: FxHashMap<u64, u8>,
    terms: Progression,
    block: Vec<u8>,
}

impl Floors {
    pub fn start_block(&mut self, first: u64, count: usize) {
        self.terms = Progression::odd(first, count);
        self.block.clear();
        self.block.resize(count, 3);
        for (&divisor, &weight) in &self.divisors {
            raise(&mut self.block, self.terms, divisor, weight);
        }
    }

    pub fn end_block(&mut self) {
        self.block.clear();
    }

    /// A lower bound on max(3, M(n)) for the number at this index of the block.
    #[inline]
    pub fn at(&self, index: usize) -> u32 {
        self.block[index].into()
    }

    /// A lower bound on max(3, M(n)), from what was learnt of n itself.
    #[inline]
    pub fn of(&self, n: u64) -> u32 {
        self.divisors.get(&n).map_or(3, |&weight| weight.into())
    }

    /// Notes that M(divisor) >= `weight`, which took `ticks` to prove.
    pub fn learn(&mut self, divisor: u64, weight: u32, ticks: u64) {
        if divisor
            < ticks
                .saturating_mul(REACH_PER_TICK)
                .clamp(COFACTOR_LIMIT, RANGE_LIMIT)
        {
            let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
            if shared.len() < CAPACITY && self.of(divisor) < weight {
                shared.push((divisor, weight as u8));
            }
        }
        self.catch_up();
    }

    /// Takes in what any thread has learnt since the last call.
    pub fn catch_up(&mut self) {
        let fresh =
            self.shared.lock().unwrap_or_else(PoisonError::into_inner)[self.taken..].to_vec();
        self.taken += fresh.len();
        for (divisor, weight) in fresh {
            let known = self.divisors.entry(divisor).or_default();
            *known = weight.max(*known);
            if !self.block.is_empty() {
                raise(&mut self.block, self.terms, divisor, weight);
            }
        }
    }
}

#[inline]
fn raise(block: &mut [u8], terms: Progression, divisor: u64, weight: u8) {
    let mut at = terms.first_multiple(divisor);
    while let Some(floor) = block.get_mut(at) {
        *floor = (*floor).max(weight);
        at += divisor as usize;
    }
}
