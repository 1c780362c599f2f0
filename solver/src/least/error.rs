//! The limits that can end a search for a least multiple. See "Limit" in `docs/least.md`.

use crate::budget::Undecided;

/// The most that a hash table of 2^23 slots holds. The whole search then takes under 450 MiB.
pub(super) const MAX_SUMS: usize = 7_000_000;

/// Outside base 2, the search keeps a number for each residue of an n below this.
pub(super) const MAX_RESIDUES: u64 = 1 << 22;

const _: () = assert!(MAX_RESIDUES < MAX_SUMS as u64);

/// Why a least multiple was not found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LeastError {
    /// The budget ended before M(n) was known.
    #[error("M(n) is {0}")]
    Weight(#[from] Undecided),
    /// The budget's stop flag was raised.
    #[error("the time ran out")]
    Stopped,
    /// The search would pass its memory limit.
    #[error("the search needs more than {} partial sums", MAX_SUMS)]
    TableFull,
    /// No small multiplier serves, and the search for any other base than 2 cannot take n.
    #[error("outside base 2 the search needs n below 2^{}", MAX_RESIDUES.ilog2())]
    TooLarge,
}
