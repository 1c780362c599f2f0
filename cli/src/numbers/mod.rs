//! The commands that answer questions: about numbers, ranges, a checkpoint or the paper.

mod expression;

use std::process::ExitCode;

pub use expression::parse_number;

/// The commands that need no network.
#[derive(Debug, clap::Subcommand)]
pub enum Command {}

impl Command {
    /// Runs the command on the calling thread and threads of its own.
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {}
    }
}
