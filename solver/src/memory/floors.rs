//! Divisors with proven lower bounds above 3, and the bounds that they give a block.
//!
//! See "What is remembered" in `docs/algorithm.md`.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::arith::Progression;
use crate::budget::RANGE_LIMIT;
use crate::tuning::Caches;
use crate::tuning::sieve::{COFACTOR_LIMIT, FLOOR_CAPACITY, FLOOR_REACH_PER_TICK};

#[derive(Clone, Default)]
pub(crate) struct Floors {
    /// Every bound that any thread has kept, and how many of them `divisors` has taken in.
    /// Each is a divisor below 2^48, with the weight in the byte below it.
    shared: Arc<Mutex<Vec<u64>>>,
    taken: usize,
    caches: Caches,
    divisors: FxHashMap<u64, u8>,
    terms: Progression,
    block: Vec<u8>,
}

impl Floors {
    pub fn new(caches: Caches) -> Self {
        Self {
            caches,
            ..Self::default()
        }
    }

    pub fn start_block(&mut self, first: u64, count: usize) {
        self.terms = Progression::odd(first, count);
        self.block.clear();
        self.block.resize(count, 3);
        for (&divisor, &weight) in &self.divisors {
            mark_multiples(&mut self.block, self.terms, divisor, weight);
        }
    }

    pub fn end_block(&mut self) {
        self.block.clear();
    }

    /// Lower bounds on max(3, M(n)) for the numbers at these places of the block.
    #[inline]
    pub fn at(&self, places: Range<usize>) -> &[u8] {
        &self.block[places]
    }

    /// A lower bound on max(3, M(n)), from what was learnt of n itself.
    #[inline]
    pub fn of(&self, n: u64) -> u32 {
        self.divisors.get(&n).map_or(3, |&weight| weight.into())
    }

    /// Whether a divisor is met often enough to keep what took `ticks` to prove of it.
    pub fn is_worth_keeping(divisor: u64, ticks: u64) -> bool {
        let reach = ticks.saturating_mul(FLOOR_REACH_PER_TICK);
        divisor < reach.clamp(COFACTOR_LIMIT, RANGE_LIMIT)
    }

    /// Notes that M(divisor) >= `weight`, which took `ticks` to prove.
    pub fn learn(&mut self, divisor: u64, weight: u32, ticks: u64) {
        if Self::is_worth_keeping(divisor, ticks) {
            let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
            if shared.len() < self.caches.places(FLOOR_CAPACITY) && self.of(divisor) < weight {
                shared.push(divisor << 8 | u64::from(weight));
            }
        }
        self.catch_up();
    }

    /// Takes in what any thread has learnt since the last call.
    pub fn catch_up(&mut self) {
        let fresh =
            self.shared.lock().unwrap_or_else(PoisonError::into_inner)[self.taken..].to_vec();
        self.taken += fresh.len();
        for bound in fresh {
            let (divisor, weight) = (bound >> 8, bound as u8);
            let known = self.divisors.entry(divisor).or_default();
            *known = weight.max(*known);
            if !self.block.is_empty() {
                mark_multiples(&mut self.block, self.terms, divisor, weight);
            }
        }
    }
}

#[inline]
fn mark_multiples(block: &mut [u8], terms: Progression, divisor: u64, weight: u8) {
    let mut at = terms.first_multiple(divisor);
    while let Some(floor) = block.get_mut(at) {
        *floor = (*floor).max(weight);
        at += divisor as usize;
    }
}
