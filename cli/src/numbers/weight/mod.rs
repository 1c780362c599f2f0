//! `minham weight`: M(n) for single numbers, with proofs on request.

mod alarm;
mod answer;
mod list;

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, ensure};

use self::alarm::Alarm;
use self::answer::Answer;
use super::expression::parse_positive;
use super::method::Method;
use super::output::{self, Format, JsonArray};
use crate::parallel::{self, Hand, Threads};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);

/// A list is checked whole before any number is solved, so it must fit in memory.
const MAX_LIST_BYTES: u64 = 256 << 20;

/// Answers that may wait behind a slow one, for each thread.
const BACKLOG: usize = 1024;

#[derive(Debug, clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  minham weight 2023 2^61-1 '3*5*17'
  minham weight 2023 --witness --explain
  minham weight --file numbers.txt --least --format json"
)]
pub struct Args {
    /// Numbers below 2^64, in decimal or as expressions. With none, reads a list from standard input
    #[arg(value_name = "N", value_parser = parse_positive)]
    numbers: Vec<NonZeroU64>,
    /// Also read a list with one number a line; `-` is standard input
    #[arg(long)]
    file: Option<PathBuf>,
    /// Add a multiple of n with exactly M(n) 1 bits
    #[arg(long)]
    witness: bool,
    /// Add the least such multiple, and its multiplier if that has at most 1000 digits (OEIS A143069)
    ///
    /// Always succeeds if the odd part of n is below 2^19. A larger n is undecided if the search needs more than 7 million partial sums.
    #[arg(long)]
    least: bool,
    /// Add the least k for which k n has fewer 1 bits than n, or 0 if there is none (OEIS A143073)
    ///
    /// The limit is that of --least.
    #[arg(long)]
    flimsy: bool,
    /// Say why no multiple has fewer 1 bits
    #[arg(long)]
    explain: bool,
    /// Give up on a number after this long, and print its proven bounds: 30, 500ms, 2h [default: 10m]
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

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        ensure!(
            self.timeout.is_none() || self.method == Method::Fast,
            "--timeout needs --method fast: the plain methods have no bounds to give when stopped"
        );
        let numbers = self.all_numbers()?;
        let alarm = Alarm::new(self.timeout.unwrap_or(DEFAULT_TIMEOUT))?;
        let work = |hand: &mut Hand, n| Answer::find(&self, &mut hand.solver, n, &alarm.budget());
        let threads = self.threads.count();
        let undecided =
            parallel::in_order(numbers.into_iter(), threads, BACKLOG, work, |answers| {
                self.write(answers).inspect_err(|_| alarm.ring_all())
            })?;
        Ok(output::exit_status(undecided))
    }

    fn all_numbers(&self) -> anyhow::Result<Vec<NonZeroU64>> {
        let listed = match self.file.as_deref() {
            None if !self.numbers.is_empty() => Vec::new(),
            Some(path) if path != Path::new("-") => {
                let read = || read_list(File::open(path)?);
                read().with_context(|| format!("cannot read {}", path.display()))?
            }
            _ => {
                if io::stdin().is_terminal() {
                    output::note("Type one number a line, then Ctrl-D.");
                }
                read_list(io::stdin()).context("cannot read standard input")?
            }
        };
        Ok([self.numbers.as_slice(), &listed].concat())
    }

    /// Prints each answer as it comes, and returns how many are undecided.
    fn write(&self, answers: impl Iterator<Item = anyhow::Result<Answer>>) -> anyhow::Result<u64> {
        let mut out = io::stdout().lock();
        let mut array = JsonArray::default();
        let mut undecided = 0;
        for answer in answers {
            let answer = answer?;
            undecided += u64::from(answer.is_undecided());
            match self.format {
                Format::Text => writeln!(out, "{answer}")?,
                Format::Json => array.push(&mut out, &answer)?,
            }
        }
        if self.format == Format::Json {
            array.close(&mut out)?;
        }
        Ok(undecided)
    }
}

fn read_list(source: impl Read) -> anyhow::Result<Vec<NonZeroU64>> {
    let mut bytes = Vec::new();
    source.take(MAX_LIST_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= MAX_LIST_BYTES,
        "a list may take at most {} MiB",
        MAX_LIST_BYTES >> 20
    );
    let list = list::parse(&bytes)?;
    if let Some(header) = list.header {
        output::note(format_args!("note: {header}"));
    }
    Ok(list.numbers)
}
