//! What every method is handed: a meter, vector code, bookmarks, and the steps below as one callback.
//!
//! See "Complete searches" in `docs/algorithm.md`.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use super::meter::{Halt, Meter};
use super::plan::Meet;
use crate::arith::Lanes;

/// One number for each term. M(n) is at most the number of bits of n.
pub(crate) type Terms = ArrayVec<u64, 64>;

/// What all the stages of a search share.
pub(super) struct Resources {
    pub meter: Meter,
    pub lanes: Lanes,
    /// For the modulus and kind of a meet in the middle that was cut short, the runs that it got past.
    /// They only decide where the next one begins.
    pub bookmarks: FxHashMap<(u64, Meet), u64>,
}

impl Resources {
    pub fn new(lanes: Lanes) -> Self {
        Self {
            meter: Meter::default(),
            lanes,
            bookmarks: FxHashMap::default(),
        }
    }
}

/// Is told, for each term, how many contexts to add to its exponent; says whether that succeeds.
pub(super) trait Accept: FnMut(&[u64], &mut Resources) -> Result<bool, Halt> {}

impl<F: FnMut(&[u64], &mut Resources) -> Result<bool, Halt>> Accept for F {}
