//! `minham weight`: M(n) for single numbers, with proofs on request.

mod answer;
mod dense;
mod list;
mod printer;
mod progress;

use std::io::{self, IsTerminal};
use std::num::{NonZeroU8, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{bail, ensure};
use minham_solver::Base;
use minham_solver::large::Number;

use self::answer::{Answer, Wanted};
use self::printer::{Format, Printer};
use self::progress::Progress;
use super::expression::parse_large;
use super::method::Method;
use super::output;
use crate::parallel::{self, Threads};
use crate::text;
use crate::time::{Alarm, interrupt};

/// Answers that may wait behind a slow one, for each thread.
const BACKLOG: usize = 1024;

#[derive(Debug, clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  minham weight 2023 2^61-1 '3*5*17'
  minham weight 2023 --witness --explain
  minham weight 79 2002^2002 --base 10
  minham weight 2023 --certificate | minham check
  minham weight --file numbers.txt --least --format json
  minham weight --file b143027.txt --column 2 --format csv"
)]
pub struct Args {
    /// Numbers up to 2^131072, in decimal or as expressions. With none, reads a list from standard input
    #[arg(value_name = "N", value_parser = parse_large)]
    numbers: Vec<Number>,
    /// Also read a list, with one number a line or written as 2, 3, 5; `-` is standard input
    #[arg(long)]
    file: Option<PathBuf>,
    /// Read the list as a table, such as a b-file or a CSV, and take this column, counted from 1
    #[arg(long, value_name = "N")]
    column: Option<NonZeroUsize>,
    /// Find the least digit sum of a multiple in this base, from 2 to 65536; n is still in decimal
    #[arg(long, value_name = "B", default_value_t)]
    base: Base,
    #[command(flatten)]
    wanted: Wanted,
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
        let alarm = Alarm::new(self.method.time_limit(self.timeout)?)?;
        let plain = self.method.plain(self.base)?;
        let numbers = self.all_numbers()?;
        self.refuse_options_of_small_numbers(&numbers)?;
        let threads = self.threads.count();
        let known = match plain.is_none() && self.base == Base::TWO && self.wanted.is_nothing() {
            true => dense::weights(&numbers, threads)?,
            false => vec![None; numbers.len()],
        };
        // A plain method has no bounds to show.
        let progress = Progress::new(self.base, plain.is_none())?;
        if plain.is_none() {
            interrupt::catch();
        }
        let work = |solver: &mut _, _: &_, (place, n)| {
            let budget = &alarm.budget();
            progress.during(place, n, || {
                Answer::find(plain, self.wanted, solver, n, budget)
            })
        };
        let jobs = numbers.iter().enumerate();
        let jobs = jobs.filter(|&(place, _)| known[place].is_none());
        let jobs = jobs.take_while(|_| !interrupt::has_come());
        let undecided = parallel::in_order(self.base, jobs, threads, BACKLOG, work, |searched| {
            let written = self.write(numbers.iter().zip(&known), searched);
            written.inspect_err(|_| alarm.ring_all())
        });
        if interrupt::has_come() {
            interrupt::pass_on();
        }
        Ok(output::exit_status(undecided?))
    }

    fn refuse_options_of_small_numbers(&self, numbers: &[Number]) -> anyhow::Result<()> {
        let option = match self.method {
            Method::Bfs => Some("--method bfs"),
            Method::Paper => Some("--method paper"),
            Method::Fast => self.wanted.option_of_small_numbers(),
        };
        if let Some((option, n)) = option.zip(numbers.iter().find(|n| n.word().is_none())) {
            let n = text::abridged(&n.to_string());
            bail!("{option} takes only numbers below 2^64, and {n} is not");
        }
        Ok(())
    }

    /// A list is checked whole before any number is solved.
    fn all_numbers(&self) -> anyhow::Result<Vec<Number>> {
        if self.file.is_none() && !self.numbers.is_empty() {
            ensure!(
                self.column.is_none(),
                "--column picks from a list; name one with --file"
            );
            return Ok(self.numbers.clone());
        }
        let standard_input = Path::new("-");
        let path = self.file.as_deref().unwrap_or(standard_input);
        if path == standard_input && io::stdin().is_terminal() {
            output::note("Type one number a line, then Ctrl-D.");
        }
        let list = text::read(path, |text| list::parse(text, self.column))?;
        for note in list.notes {
            output::note(format_args!("note: {note}"));
        }
        Ok([self.numbers.as_slice(), &list.numbers].concat())
    }

    /// Prints each answer as it comes, and returns how many are undecided. A number whose weight is
    /// not known has the next of those `searched`, which end early after Ctrl-C.
    fn write<'a>(
        &self,
        numbers: impl Iterator<Item = (&'a Number, &'a Option<NonZeroU8>)>,
        mut searched: impl Iterator<Item = anyhow::Result<Answer>>,
    ) -> anyhow::Result<u64> {
        let mut printer = Printer::new(io::stdout().lock(), self.format, self.wanted);
        for (n, known) in numbers {
            if let Some(weight) = known {
                if interrupt::has_come() {
                    break;
                }
                printer.print(&Answer::of_weight(n, weight.get().into()))?;
                continue;
            }
            printer.flush()?;
            let Some(answer) = searched.next() else { break };
            printer.print(&answer?)?;
        }
        Ok(printer.finish()?)
    }
}
