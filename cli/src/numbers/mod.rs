//! The commands that answer questions: about numbers, ranges, a checkpoint or the paper.

mod blocks;
mod decimal;
mod expression;
mod limit;
mod method;
mod output;
mod parallel;
mod range;
mod weight;

use std::process::ExitCode;

pub use expression::parse_number;

/// The commands that need no network.
#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Print `n M(n)` for single numbers, with proofs on request
    Weight(weight::Args),
    /// Print `n M(n)` for LO <= n < HI, or the count of each weight
    Range(range::Args),
    /// Prove a lower bound on the limit of C_av
    Limit(limit::Args),
}

impl Command {
    /// Runs the command on the calling thread and threads of its own.
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Weight(args) => args.run(),
            Self::Range(args) => args.run(),
            Self::Limit(args) => args.run(),
        }
    }
}
