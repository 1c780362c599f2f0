//! Level k: the integers in [2^(k-1), 2^k).

use std::fmt;

use crate::Span;

/// A level from 1 to [`Level::MAX`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct Level(u32);

/// A number that names no level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("levels go from 1 to {last}, not {0}", last = Level::MAX)]
pub struct BadLevel(u32);

impl Level {
    /// Level 1.
    pub const MIN: Self = Self(1);

    /// The last level that a run can reach.
    pub const MAX: Self = Self(minham_solver::RANGE_LIMIT.ilog2());

    /// Level `k`.
    pub fn new(k: u32) -> Result<Self, BadLevel> {
        let exists = (1..=Self::MAX.0).contains(&k);
        exists.then_some(Self(k)).ok_or(BadLevel(k))
    }

    /// The level of the first odd number at or above `n`.
    pub fn of(n: u64) -> Result<Self, BadLevel> {
        Self::new((n | 1).ilog2() + 1)
    }

    /// Its number, k.
    pub fn k(self) -> u32 {
        self.0
    }

    /// Its place in a list that starts at level 1.
    pub fn index(self) -> usize {
        self.0 as usize - 1
    }

    /// 2^k, the first number past the level.
    pub fn end(self) -> u64 {
        1 << self.0
    }

    /// Its odd numbers.
    pub fn span(self) -> Span {
        Span::new((self.end() / 2) & !1, self.end()).expect("a level is a span")
    }

    /// Levels 1 to this one.
    pub fn and_below(self) -> impl Iterator<Item = Self> {
        (1..=self.0).map(Self)
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
