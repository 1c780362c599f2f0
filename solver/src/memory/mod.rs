//! What a solver remembers between numbers. All of it is proven, and all of it is bounded.
//!
//! Clones of [`Cofactors`] and [`Floors`] share their facts with the original. Every entry is true
//! on its own, so threads need no ordering between their writes.

mod cofactors;
mod floors;
mod seeds;

pub(crate) use cofactors::{COFACTOR_LIMIT, Cofactor, Cofactors};
pub(crate) use floors::Floors;
pub(crate) use seeds::{SEED_LIMIT, Seeds};
