//! What a plan is made for, and on which assumption.
//!
//! See "Choosing the plan" in `docs/algorithm.md`.

use crate::tuning::planning::{GREATEST_DOUBT, SOME_DOUBT};

#[derive(Clone, Copy)]
pub(in crate::search) struct Outlook {
    /// Compare all orders of the steps, rather than take the tightest each time.
    pub thorough: bool,
    pub assumption: Assumption,
}

/// How solutions are taken to differ from chance.
#[derive(Clone, Copy)]
pub(in crate::search) enum Assumption {
    /// Every extension is this many times less likely to succeed than it looks.
    Doubt(f64),
    /// Large moduli have almost none: start with the largest that these ticks can list.
    Scarcity(f64),
    /// This modulus has few: start with it.
    Precedent(u64),
}

impl Assumption {
    /// What to try when a first plan fails, with `ticks` for each.
    pub fn usual(ticks: f64) -> [Self; 4] {
        [
            Self::Doubt(SOME_DOUBT),
            Self::Scarcity(ticks),
            Self::Doubt(1.0),
            Self::Doubt(GREATEST_DOUBT),
        ]
    }

    pub(super) fn doubt(self) -> f64 {
        match self {
            Self::Doubt(doubt) => doubt,
            Self::Scarcity(_) | Self::Precedent(_) => 1.0,
        }
    }

    /// Whether a first step is expected to find next to nothing.
    pub(super) fn starts_bare(self) -> bool {
        !matches!(self, Self::Doubt(_))
    }

    /// Whether a first step of this modulus and cost is what the assumption asks for.
    pub(super) fn calls_for(self, modulus: u64, ticks: f64) -> bool {
        match self {
            Self::Doubt(_) => false,
            Self::Scarcity(most) => ticks <= most,
            Self::Precedent(root) => modulus == root,
        }
    }
}
