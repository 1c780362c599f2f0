//! What a solver remembers between numbers. All of it is proven, and all of it is bounded.
//!
//! All but [`Seeds`] and [`Refusals`] share their facts with their clones. Every entry is true
//! on its own, so threads need no ordering between their writes.
//!
//! See "What is remembered" in `docs/algorithm.md`.

mod cofactors;
mod floors;
mod indices;
mod pages;
mod refusals;
mod seeds;
mod stretches;
mod verdicts;

pub(crate) use cofactors::{Cofactor, Cofactors};
pub(crate) use floors::Floors;
pub(crate) use indices::Indices;
pub(crate) use pages::shared_table;
pub(crate) use refusals::{Refusals, Refused};
pub(crate) use seeds::{Seed, Seeds};
pub(crate) use verdicts::Verdicts;
