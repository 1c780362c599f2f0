//! What every method is handed: a meter, vector code, and the steps below as one callback.
//!
//! See "Complete searches" in `docs/algorithm.md`.

use super::meter::{Halt, Meter};
use crate::arith::Lanes;
use crate::base::Base;

/// What all the stages of a search share.
pub(super) struct Resources {
    pub meter: Meter,
    pub lanes: Lanes,
    pub base: Base,
}

impl Resources {
    pub fn new(lanes: Lanes, base: Base) -> Self {
        Self {
            meter: Meter::default(),
            lanes,
            base,
        }
    }
}

/// Is told, for each term, how many contexts to add to its exponent; says whether that succeeds.
pub(super) trait Accept: FnMut(&[u64], &mut Resources) -> Result<bool, Halt> {}

impl<F: FnMut(&[u64], &mut Resources) -> Result<bool, Halt>> Accept for F {}
