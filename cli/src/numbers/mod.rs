//! The commands that answer questions: about numbers, ranges, a checkpoint or the paper.

mod blocks;
mod decimal;
mod expression;
mod levels;
mod limit;
mod method;
mod output;
mod paper;
mod plot;
mod range;
mod report;
mod weight;

use std::io::{self, Write};
use std::process::ExitCode;

use minham_shared::FinishedLevel;

pub use expression::parse_number;
pub use levels::Db;

/// The commands that need no network.
#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Print `n M(n)` for single numbers, with proofs on request
    Weight(weight::Args),
    /// Print `n M(n)` for LO <= n < HI, or the count of each weight
    Range(range::Args),
    /// Print the finished levels of a checkpoint
    Report(report::Args),
    /// Draw the finished levels of a checkpoint as SVG or PNG
    Plot(plot::Args),
    /// Check each statement of the paper by computation
    Paper(paper::Args),
    /// Prove a lower bound on the limit of C_av
    Limit(limit::Args),
}

impl Command {
    /// Runs the command on the calling thread and threads of its own.
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Weight(args) => args.run(),
            Self::Range(args) => args.run(),
            Self::Report(args) => args.run(),
            Self::Plot(args) => args.run(),
            Self::Paper(args) => args.run(),
            Self::Limit(args) => args.run(),
        }
    }
}

/// Prints the averages of the finished levels, as `report` begins.
pub fn write_table(out: &mut impl Write, finished: &[FinishedLevel]) -> io::Result<()> {
    report::write_averages(out, &levels::rows(finished))
}

/// The figure of the averages, for the dashboard. The first call also proves the figure's bound.
pub fn plot_svg(finished: &[FinishedLevel]) -> anyhow::Result<String> {
    plot::averages_svg(&levels::rows(finished))
}
