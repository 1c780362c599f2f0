//! What every method is handed: a meter, vector code, and the steps below as one callback.
//!
//! See "Complete searches" in `docs/algorithm.md`.

use arrayvec::ArrayVec;

use super::meter::{Halt, Meter};
use crate::arith::Lanes;

/// One number for each term. M(n) is at most the number of bits of n.
pub(crate) type Terms = ArrayVec<u64, 64>;

/// What all the stages of a search share.
pub(super) struct Resources {
    pub meter: Meter,
    pub lanes: Lanes,
}

/// Is told, for each term, how many contexts to add to its exponent; says whether that succeeds.
pub(super) trait Accept: FnMut(&[u64], &mut Resources) -> Result<bool, Halt> {}

impl<F: FnMut(&[u64], &mut Resources) -> Result<bool, Halt>> Accept for F {}
