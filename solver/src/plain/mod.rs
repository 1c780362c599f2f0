//! Two reference methods that share no number theory with the fast solver.
//!
//! Both walk the residues of the odd part of n, so they take at least n steps.
//!
//! See "The plain methods" in `docs/algorithm.md`.

mod bfs;
mod residues;
mod sumset;

use std::num::NonZeroU64;

use crate::base::Base;

/// The largest odd part that [`bfs()`] takes; its three bit sets then fill 384 MiB.
pub const BFS_LIMIT: u64 = 1 << 30;

/// The largest odd part that [`sumset()`] takes; its sets then fill at most 288 MiB.
pub const SUMSET_LIMIT: u64 = 1 << 26;

/// A number whose residues would not fit in a plain method's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{n} is too large for this method: it keeps every residue in memory, so {part} must be below 2^{}", limit.ilog2())]
pub struct TooLarge {
    n: u64,
    limit: u64,
    part: &'static str,
}

/// M(n) by 0-1 breadth-first search over the residues.
///
/// # Errors
/// Refuses at once an n whose odd part is above [`BFS_LIMIT`].
pub fn bfs(n: NonZeroU64) -> Result<u32, TooLarge> {
    part_within(n, Base::TWO, BFS_LIMIT).map(bfs::weight)
}

/// The least digit sum of a multiple of n in any base, by the same search.
///
/// # Errors
/// Refuses at once an n whose [coprime part](Base::coprime_part) is above [`BFS_LIMIT`].
pub fn bfs_in(n: NonZeroU64, base: Base) -> Result<u32, TooLarge> {
    match base {
        Base::TWO => bfs(n),
        _ => part_within(n, base, BFS_LIMIT).map(|part| bfs::digit_sum(part, base)),
    }
}

/// M(n) by the sumset algorithm of Ionascu, Luca and Merino.
///
/// # Errors
/// Refuses at once an n whose odd part is above [`SUMSET_LIMIT`].
pub fn sumset(n: NonZeroU64) -> Result<u32, TooLarge> {
    let odd = n.get() >> n.trailing_zeros();
    // The paper's rule for 2^r - 1, in integers. It needs no memory, so no limit applies.
    if odd.leading_zeros() + odd.count_ones() == u64::BITS {
        return Ok(odd.count_ones());
    }
    part_within(n, Base::TWO, SUMSET_LIMIT).map(sumset::weight)
}

fn part_within(n: NonZeroU64, base: Base, limit: u64) -> Result<usize, TooLarge> {
    let part = match base {
        Base::TWO => "the odd part of n",
        _ => "n without the primes of the base",
    };
    match base.coprime_part(n) {
        coprime if coprime > limit => Err(TooLarge {
            n: n.get(),
            limit,
            part,
        }),
        coprime => Ok(coprime as usize),
    }
}
