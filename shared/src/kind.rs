//! The two kinds of work, and what sets them apart.
//!
//! Other code asks these questions of a kind, or matches on all of them. It never tests for one.

use std::fmt;

use minham_solver::{Block, PrimeBlock, is_prime};

use crate::Span;

/// Which numbers a run solves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Every odd number.
    #[default]
    All,
    /// The odd primes.
    Primes,
}

/// The cost of one odd number of level 0, in the unit of [`Kind::cost`].
const BASE_COST: f64 = 64.0;

impl Kind {
    /// Every kind.
    pub const EACH: &[Self] = &[Self::All, Self::Primes];

    /// Whether it solves every odd number, which the averages need.
    pub const fn has_all_numbers(self) -> bool {
        match self {
            Self::All => true,
            Self::Primes => false,
        }
    }

    /// Whether its results list the heavy primes.
    pub const fn lists_heavy_primes(self) -> bool {
        match self {
            Self::All => false,
            Self::Primes => true,
        }
    }

    /// Whether it solves the odd number `n`.
    pub fn solves(self, n: u64) -> bool {
        match self {
            Self::All => true,
            Self::Primes => is_prime(n),
        }
    }

    /// How many odd numbers a slow thread gets through in a second.
    pub const fn slow_pace(self) -> u64 {
        match self {
            Self::All => 1 << 20,
            Self::Primes => 1 << 27,
        }
    }

    /// The widest range that the solver takes at once. Whole blocks are the cheapest.
    pub fn block_width(self) -> u64 {
        match self {
            Self::All => Block::MAX_SPAN,
            Self::Primes => PrimeBlock::MAX_SPAN,
        }
    }

    /// The expected work for a span, in a unit that serves only to compare spans of one kind.
    pub fn cost(self, span: Span) -> u64 {
        // How much dearer a number is than one of the level below, from windows of levels 28 to 40.
        // Primes grow dearer too, but they thin out as fast.
        let growth: f64 = match self {
            Self::All => 1.05,
            Self::Primes => 1.0,
        };
        span.count() * (BASE_COST * growth.powi(span.level().k() as i32)) as u64
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::All => "all n",
            Self::Primes => "the primes only",
        })
    }
}
