//! The ways in which a step lists its solutions. Each is complete: it returns `false` only after
//! it has offered every solution, up to order and rotation.
//!
//! See "Methods" in `docs/algorithm.md`.

pub(in crate::search) mod landmarks;
pub(in crate::search) mod meet;
pub(in crate::search) mod multiples;
pub(super) mod triples;
