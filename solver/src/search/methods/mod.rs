//! The ways in which a step lists its solutions. Each is complete: it returns `false` only after
//! it has offered every solution, up to order and rotation. `lifts` and `names` serve no step, and
//! their failure proves nothing.
//!
//! See "Methods" in `docs/algorithm.md`.

mod coset;
pub(super) mod lifts;
pub(super) mod lookups;
pub(super) mod meet;
pub(super) mod multiples;
pub(super) mod names;
pub(super) mod tables;
pub(super) mod triples;
