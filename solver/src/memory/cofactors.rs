//! Orders and upper bounds for small odd numbers.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::shared_table;

/// Odd numbers below this have a place in [`Cofactors`], which takes at most 32 MiB.
pub(crate) const COFACTOR_LIMIT: u64 = 1 << 24;

/// The order and an upper bound on the weight of a small odd number. A weight of 2 is exact.
#[derive(Clone, Copy)]
pub(crate) struct Cofactor(u32);

impl Cofactor {
    #[inline]
    pub fn order(self) -> u64 {
        (self.0 >> 8).into()
    }

    /// Whether the number is known to have a witness of this weight.
    #[inline]
    pub fn allows(self, weight: u32) -> bool {
        (self.0 & 0xFF).wrapping_sub(1) < weight
    }
}

#[derive(Clone)]
pub(crate) struct Cofactors(Arc<Vec<AtomicU32>>);

impl Cofactors {
    pub fn new() -> Self {
        let cofactors = Self(shared_table(COFACTOR_LIMIT as usize / 2));
        cofactors.note(1, 1, 1);
        cofactors
    }

    #[inline]
    pub fn get(&self, m: u64) -> Cofactor {
        Cofactor(
            self.0
                .get((m / 2) as usize)
                .map_or(0, |entry| entry.load(Relaxed)),
        )
    }

    /// Notes that M(m) <= `weight`, for m below the limit.
    #[inline]
    pub fn note(&self, m: u64, order: u64, weight: u32) {
        if !self.get(m).allows(weight) {
            self.0[(m / 2) as usize].store((order as u32) << 8 | weight, Relaxed);
        }
    }
}
