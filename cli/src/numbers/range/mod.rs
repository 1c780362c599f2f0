//! `minham range`: M(n) for every n between two bounds.

mod listing;
mod summary;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::num::NonZeroU64;
use std::ops::Range;
use std::process::ExitCode;

use anyhow::ensure;
use minham_solver::{Budget, RANGE_LIMIT, Undecided};
use serde::Serialize;

use super::blocks;
use super::expression::parse_positive;
use super::method::Method;
use super::output::{self, Format};
use crate::parallel::{Hand, Threads};

/// The plain methods take long for each number, so their pieces are short.
const PLAIN_SPAN: u64 = 256;

#[derive(Debug, clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  minham range 1 10001 > b086342.txt
  minham range 2^27 2^28 --odd --summary"
)]
pub struct Args {
    /// The first number, at least 1
    #[arg(value_parser = parse_positive)]
    lo: NonZeroU64,
    /// One past the last number, at most 2^48
    #[arg(value_parser = parse_positive)]
    hi: NonZeroU64,
    /// Leave out the even numbers
    #[arg(long)]
    odd: bool,
    /// Print `weight count` for each weight that occurs, instead of `n M(n)`
    #[arg(long)]
    summary: bool,
    /// How to compute M(n)
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    threads: Threads,
}

/// A number that the solver gave up on, with its proven bounds.
#[derive(Clone, Copy, Serialize)]
struct Open {
    n: u64,
    lower: u32,
    upper: u32,
}

impl Open {
    fn new(n: u64, Undecided { lower, upper }: Undecided) -> Self {
        Self { n, lower, upper }
    }
}

impl std::fmt::Display for Open {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { n, lower, upper } = self;
        write!(f, "# {n} undecided: {lower} <= M(n) <= {upper}")
    }
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (lo, hi) = (self.lo, self.hi);
        ensure!(lo <= hi, "LO ({lo}) is above HI ({hi})");
        ensure!(
            hi.get() <= RANGE_LIMIT,
            "HI ({hi}) is past the limit of 2^{}; `minham weight` takes single numbers below 2^64",
            RANGE_LIMIT.ilog2()
        );
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let undecided = if self.summary {
            summary::write(&self, &mut out)?
        } else {
            listing::write(&self, &mut out, !io::stdout().is_terminal())?
        };
        out.flush()?;
        Ok(output::exit_status(undecided))
    }

    fn range(&self) -> Range<u64> {
        self.lo.get()..self.hi.get()
    }

    /// For each power 2^shift in play, the m with m 2^shift in `range`. Their odd m cover it.
    fn halvings(&self, range: Range<u64>) -> impl Iterator<Item = (u32, Range<u64>)> + use<> {
        let shifts = if self.odd { 1 } else { range.end.ilog2() + 1 };
        (0..shifts)
            .map(move |shift| {
                (
                    shift,
                    range.start.div_ceil(1 << shift)..range.end.div_ceil(1 << shift),
                )
            })
            .filter(|(_, half)| half.start | 1 < half.end)
    }

    fn cut(&self, range: Range<u64>) -> Box<dyn Iterator<Item = Range<u64>> + Send> {
        let end = range.end;
        let short = move |start| start..end.min(start + PLAIN_SPAN);
        match self.method {
            Method::Fast => Box::new(blocks::cut(range, self.threads.count())),
            _ => Box::new(range.step_by(PLAIN_SPAN as usize).map(short)),
        }
    }

    /// Calls `visit` with each odd number of one piece and its weight.
    fn solve(
        &self,
        hand: &mut Hand,
        piece: Range<u64>,
        mut visit: impl FnMut(u64, Result<u32, Undecided>),
    ) -> anyhow::Result<()> {
        if let Some(plain) = self.method.plain() {
            for n in (piece.start | 1..piece.end).step_by(2) {
                visit(n, Ok(plain(n.try_into()?)?));
            }
        } else {
            let budget = Budget::unlimited().until(hand.stop.clone());
            let block = hand.solver.block(piece, &budget)?;
            block
                .entries()
                .for_each(|entry| visit(entry.n, entry.weight));
        }
        Ok(())
    }
}
