//! Modular arithmetic, with no knowledge of weights.
//!
//! See "Arithmetic" in `docs/algorithm.md`.

mod index_calculus;
mod integers;
mod lanes;
mod logarithm;
mod prefetch;
mod progression;
mod ring;
mod sifted;
mod table;
mod vectors;
mod walk;

pub(crate) use integers::{
    add_mod, divides, even_part, gcd, inverse_mod, inverse_mod_word, lcm, merge_congruences,
    mul_mod, near_quotient, nearest_integer, odd_part, sub_mod, to_double,
};
pub(crate) use lanes::Lanes;
pub(crate) use logarithm::Logarithms;
pub(crate) use prefetch::prefetch;
pub(crate) use progression::Progression;
pub(crate) use ring::{Element, Ring};
pub(crate) use sifted::{Sifted, refill};
pub(crate) use table::Table;
pub(crate) use walk::Walk;
