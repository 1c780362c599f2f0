//! The `--method` option.

use std::num::NonZeroU64;

use minham_solver::plain::{self, TooLarge};

/// A reference method, which walks the residues of n.
pub type Plain = fn(NonZeroU64) -> Result<u32, TooLarge>;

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
    pub fn plain(self) -> Option<Plain> {
        match self {
            Self::Fast => None,
            Self::Bfs => Some(plain::bfs),
            Self::Paper => Some(plain::sumset),
        }
    }
}
