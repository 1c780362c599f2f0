//! What a solver remembers between numbers. All of it is proven, and all of it is bounded.
//!
//! All but [`Seeds`] share their facts with their clones. Every entry is true
//! on its own, so threads need no ordering between their writes.

mod cofactors;
mod cores;
mod floors;
mod indices;
mod pages;
mod seeds;

pub(crate) use cofactors::{COFACTOR_LIMIT, Cofactor, Cofactors};
pub(crate) use cores::Cores;
pub(crate) use floors::Floors;
pub(crate) use indices::Indices;
pub(crate) use pages::shared_table;
pub(crate) use seeds::{SEED_LIMIT, Seeds};
