//! `minham range`: M(n) for every n between two bounds.

mod filter;
mod line;
mod listing;
mod pieces;
mod summary;

use std::io::{self, BufWriter, Write};
use std::num::NonZeroU64;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::ensure;

use self::filter::Filter;
use self::pieces::Work;
use super::expression::{parse_end, parse_positive};
use super::method::Method;
use super::output;
use crate::parallel::Threads;
use crate::time::Alarm;

#[derive(Debug, clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  minham range 1 10001
  minham range 2^27 2^28 --odd --summary
  minham range 1 1e6 --primes --min-weight 4 --format bfile > b179113.txt
  minham range 1 1e6 --base 10 --first"
)]
pub struct Args {
    /// The first number, at least 1
    #[arg(value_parser = parse_positive)]
    lo: NonZeroU64,
    /// One past the last number, at most 2^64. From 2^48 on, numbers are solved one by one
    #[arg(value_parser = parse_end)]
    hi: u128,
    #[command(flatten)]
    filter: Filter,
    /// Add a multiple of n with exactly M(n) 1 bits, or that digit sum
    #[arg(long)]
    witness: bool,
    /// Print `weight count` for each weight that occurs, instead of `n M(n)`
    #[arg(long, conflicts_with = "witness")]
    summary: bool,
    /// Print `weight n` for the least n of each weight, instead of `n M(n)` (OEIS A173443 in base 10)
    #[arg(long, conflicts_with_all = ["witness", "summary"])]
    first: bool,
    /// Give up on a witness, or on a number from 2^48 on, after this long: 30, 500ms, 2h [default: 10m]
    #[arg(long, value_name = "TIME", value_parser = crate::time::parse_limit)]
    timeout: Option<Duration>,
    /// How to compute M(n)
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Plain lines
    #[default]
    Text,
    /// One JSON document
    Json,
    /// A header, then a row for each line
    Csv,
    /// `index n` for the n that pass, counted from 1, as the OEIS wants a sequence. With --first the weight is the index. `minham oeis` prints an entry's b-file with its own offset
    Bfile,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (lo, hi) = (self.lo, self.hi);
        ensure!(u128::from(lo.get()) <= hi, "LO ({lo}) is above HI ({hi})");
        ensure!(
            self.format != Format::Bfile || !(self.summary || self.witness),
            "--format bfile has only an index and n on each line, so it takes neither --summary nor --witness"
        );
        self.filter.check()?;
        let work = Work {
            numbers: lo.get()..=u64::try_from(hi - 1)?,
            filter: self.filter,
            plain: self.method.plain(self.filter.base)?,
            threads: self.threads.count(),
            alarm: Alarm::new(self.method.time_limit(self.timeout)?)?,
        };
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let undecided = if self.summary || self.first {
            summary::write(&work, self.format, self.first, &mut out)?
        } else {
            listing::write(&work, self.format, self.witness, &mut out)?
        };
        out.flush()?;
        Ok(output::exit_status(undecided))
    }
}
