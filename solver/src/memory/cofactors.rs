//! Orders and upper bounds for small odd numbers.
//!
//! See "What is remembered" in `docs/algorithm.md`.

use std::hint::select_unpredictable;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::pages::shared_table;
use crate::arith::prefetch;
use crate::tuning::Caches;
use crate::tuning::sieve::COFACTOR_LIMIT;

/// The order and an upper bound on the weight of an odd number below 2^48, or nothing.
/// The bound is 2 whenever the weight is.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cofactor(u64);

impl Cofactor {
    #[inline]
    pub fn new(order: u64, weight: u32) -> Self {
        Self(order << 8 | u64::from(weight))
    }

    /// The order, or 1 if nothing is known.
    #[inline]
    pub fn order(self) -> u64 {
        self.0 >> 8 | u64::from(!self.is_known())
    }

    #[inline]
    pub fn is_known(self) -> bool {
        self.0 != 0
    }

    /// Whether the number is known to have a witness of this weight.
    #[inline]
    pub fn allows(self, weight: u32) -> bool {
        self.0.wrapping_sub(1) & 0xFF < weight.into()
    }
}

// An entry has 24 bits for the order, and a mask finds its place.
const _: () = assert!(COFACTOR_LIMIT <= 1 << 24 && COFACTOR_LIMIT.is_power_of_two());

#[derive(Clone)]
pub(crate) struct Cofactors(Arc<Vec<AtomicU32>>);

impl Cofactors {
    pub fn new(caches: Caches) -> Self {
        let cofactors = Self(shared_table(caches.places(COFACTOR_LIMIT as usize / 2)));
        cofactors.note(1, 1, 1);
        cofactors
    }

    /// The numbers below this have a place.
    #[inline]
    pub fn limit(&self) -> u64 {
        2 * self.0.len() as u64
    }

    /// Numbers past the limit share a place that stays empty, which takes no branch.
    #[inline(always)]
    fn place(&self, m: u64) -> &AtomicU32 {
        static UNKNOWN: AtomicU32 = AtomicU32::new(0);
        let (at, length) = ((m / 2) as usize, self.0.len());
        select_unpredictable(at < length, &self.0[at & (length - 1)], &UNKNOWN)
    }

    #[inline(always)]
    pub fn get(&self, m: u64) -> Cofactor {
        Cofactor(self.place(m).load(Relaxed).into())
    }

    /// Starts to fetch the entry for a coming question.
    #[inline(always)]
    pub fn warm(&self, m: u64) {
        prefetch(self.place(m));
    }

    /// Notes that M(m) <= `weight`, if m has a place.
    #[inline]
    pub fn note(&self, m: u64, order: u64, weight: u32) {
        if m < self.limit() && !self.get(m).allows(weight) {
            self.place(m)
                .store(Cofactor::new(order, weight).0 as u32, Relaxed);
        }
    }
}
