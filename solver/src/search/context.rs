//! What every method is handed: a meter, vector code, bookmarks, and the steps below as one callback.
//!
//! See "Complete searches" in `docs/algorithm.md`.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use super::meter::{Halt, Meter};
use super::plan::Meet;
use crate::arith::Lanes;
use crate::base::Base;

/// The most terms that a search takes. In base 2, M(n) is at most the number of bits of n.
pub(crate) const MOST_TERMS: u32 = 64;

/// One number for each term.
pub(crate) type Terms = ArrayVec<u64, { MOST_TERMS as usize }>;

/// What all the stages of a search share.
pub(super) struct Resources {
    pub meter: Meter,
    pub lanes: Lanes,
    pub base: Base,
    /// For the modulus and kind of a meet in the middle that was cut short, the runs that it got past.
    /// They only decide where the next one begins.
    pub bookmarks: FxHashMap<(u64, Meet), u64>,
}

impl Resources {
    pub fn new(lanes: Lanes, base: Base) -> Self {
        Self {
            meter: Meter::default(),
            lanes,
            base,
            bookmarks: FxHashMap::default(),
        }
    }
}

/// Is told, for each term, how many contexts to add to its exponent; says whether that succeeds.
pub(super) trait Accept: FnMut(&[u64], &mut Resources) -> Result<bool, Halt> {}

impl<F: FnMut(&[u64], &mut Resources) -> Result<bool, Halt>> Accept for F {}
