//! The commands that answer questions: about numbers, ranges, a checkpoint or the paper.

mod check;
mod compare;
mod expression;
mod levels;
mod limit;
mod method;
mod oeis;
mod output;
mod paper;
mod plot;
mod range;
mod report;
mod weight;

use std::process::ExitCode;

use minham_shared::LevelResult;

pub use expression::parse_number;
pub use levels::Db;
pub use output::Format;
pub use report::write_results;

/// The commands that need no network.
#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Print `n M(n)` for single numbers, with proofs on request
    Weight(weight::Args),
    /// Print `n M(n)` for LO <= n < HI, or the count of each weight
    Range(range::Args),
    /// Print the b-file of an entry of the OEIS
    Oeis(oeis::Args),
    /// Prove the lines of `weight --certificate` again, without the solver
    Check(check::Args),
    /// Print the finished levels of a checkpoint
    Report(report::Args),
    /// Say whether two checkpoints or CSV reports agree, level by level
    Compare(compare::Args),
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
            Self::Oeis(args) => args.run(),
            Self::Check(args) => args.run(),
            Self::Compare(args) => args.run(),
            Self::Report(args) => args.run(),
            Self::Plot(args) => args.run(),
            Self::Paper(args) => args.run(),
            Self::Limit(args) => args.run(),
        }
    }
}

/// The figure of the averages, for the dashboard. The first call also proves the figure's bound.
pub fn plot_svg(levels: &[LevelResult]) -> anyhow::Result<String> {
    plot::page_svg(&minham_analysis::rows(levels))
}
