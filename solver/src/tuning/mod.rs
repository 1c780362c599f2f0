//! The numbers that decide how fast the solver is and how much it remembers, never what it finds.
//!
//! Code that is right only within some bounds on one of them asserts those at compile time.
//!
//! They were measured on windows from 2^28 to 2^40, and on the numbers of `tests/data/hard.txt`.
//! The price of each operation is in `search/meter.rs`. See "Tuning" in `docs/algorithm.md`.

pub(crate) mod bases;
pub(crate) mod engine;
pub(crate) mod methods;
pub(crate) mod planning;
pub(crate) mod primes;
pub(crate) mod sieve;

/// How much a solver remembers.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Caches {
    #[default]
    Full,
    Small,
}

impl Caches {
    /// The length of a table that has `full` places in a full solver.
    pub fn places(self, full: usize) -> usize {
        match self {
            Self::Full => full,
            Self::Small => full / 8,
        }
    }
}
