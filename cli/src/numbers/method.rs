//! The `--method` option.

use std::fmt::Display;
use std::num::NonZeroU64;
use std::time::Duration;

use anyhow::ensure;
use minham_solver::Base;
use minham_solver::plain::{self, TooLarge};

use crate::time::Alarm;

/// A reference method, which walks the residues of n.
pub type Plain = fn(NonZeroU64, Base) -> Result<u32, TooLarge>;

/// How to compute M(n).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Method {
    /// From the factorisation of n
    #[default]
    Fast,
    /// Breadth-first search over the residues; at least n steps
    Bfs,
    /// The paper's sumset algorithm; at least n steps
    Paper,
}

impl Method {
    /// `None` for the fast method.
    pub fn plain(self, base: Base) -> anyhow::Result<Option<Plain>> {
        ensure!(
            self != Self::Paper || base == Base::TWO,
            "--method paper is for base 2 only; in base {base} use --method bfs"
        );
        Ok(match self {
            Self::Fast => None,
            Self::Bfs => Some(plain::bfs_in),
            Self::Paper => Some(|n, _| plain::sumset(n)),
        })
    }

    /// The time for each number, given the `--timeout` option.
    pub fn time_limit(self, timeout: Option<Duration>) -> anyhow::Result<Duration> {
        ensure!(
            timeout.is_none() || self == Self::Fast,
            "--timeout needs --method fast: the plain methods have no bounds to give when stopped"
        );
        Ok(timeout.unwrap_or(Alarm::DEFAULT_LIMIT))
    }
}

/// Fails if two ways to M(n) gave different weights.
pub fn ensure_agreement(n: impl Display, one: u32, other: u32) -> anyhow::Result<()> {
    ensure!(
        one == other,
        "two methods disagree on M({n}); this is a bug in minham, please report it"
    );
    Ok(())
}
