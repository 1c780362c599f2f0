//! `minham oeis`: the b-file of an entry of the OEIS.

mod computed;
mod entries;
mod stored;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use indicatif::ProgressBar;

use self::entries::{ENTRIES, Entry};
use super::expression::parse_positive;
use super::output;
use crate::logging;
use crate::parallel::Threads;

/// The OEIS asks that no term of a b-file be longer.
const MOST_DIGITS: usize = 1000;

/// The terms of an entry, in decimal.
type Terms<'a> = dyn Iterator<Item = anyhow::Result<String>> + 'a;

#[derive(Debug, clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  minham oeis
  minham oeis A086342 --terms 10000 > b086342.txt
  minham oeis A308730 --db results/primes.db"
)]
pub struct Args {
    /// The entry, such as A086342 [default: list those that are known]
    #[arg(value_parser = Entry::named)]
    entry: Option<&'static Entry>,
    /// How many terms to print [default: as the list says, or all that --db holds]
    #[arg(long, value_name = "N", requires = "entry", value_parser = parse_positive)]
    terms: Option<NonZeroU64>,
    /// Read the terms of A143027, A308730 or A179113 from this checkpoint
    #[arg(long, value_name = "FILE", requires = "entry")]
    db: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let mut out = BufWriter::new(io::stdout().lock());
        match self.entry {
            Some(entry) => self.write_entry(&mut out, entry)?,
            None => write_list(&mut out)?,
        }
        out.flush()?;
        Ok(ExitCode::SUCCESS)
    }

    fn write_entry(&self, out: &mut impl Write, entry: &Entry) -> anyhow::Result<()> {
        let (name, asked) = (entry.name, self.terms.map(NonZeroU64::get));
        let Some(path) = &self.db else {
            let (count, most) = (asked.unwrap_or(entry.usual_terms), entry.most_terms);
            ensure!(
                count <= most,
                "only {most} terms of {name} are within quick reach; {}",
                entry.beyond
            );
            return computed::with_terms(entry, self.threads.count(), |terms| {
                write_terms(out, entry, count, terms)
            });
        };
        let (terms, level) = stored::terms(entry, path)?;
        let held = terms.len() as u64;
        let count = asked.unwrap_or(held.max(1));
        let advice = match held > entry.most_terms {
            true => "resume its run with a larger --up-to to look for more",
            false => entry.beyond,
        };
        ensure!(
            count <= held,
            "{} reaches 2^{level}, which gives {held} terms of {name}; {advice}",
            path.display()
        );
        let mut terms = terms.iter().map(|term| Ok(term.to_string()));
        write_terms(out, entry, count, &mut terms)
    }
}

fn write_terms(
    out: &mut impl Write,
    entry: &Entry,
    count: u64,
    terms: &mut Terms,
) -> anyhow::Result<()> {
    let bar = match io::stdout().is_terminal() {
        true => ProgressBar::hidden(),
        false => logging::progress("finding terms", count),
    };
    let mut first_long = None;
    for index in entry.offset..entry.offset + count {
        let term = terms.next().context("the search reached its limit")??;
        if term.len() > MOST_DIGITS {
            first_long.get_or_insert(index);
        }
        writeln!(out, "{index} {term}")?;
        bar.inc(1);
    }
    bar.finish_and_clear();
    if let Some(index) = first_long {
        output::note(format_args!(
            "note: term {index} is the first with more than {MOST_DIGITS} digits, which is more than the OEIS wants"
        ));
    }
    Ok(())
}

fn write_list(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "entry    base  terms  what it lists")?;
    for entry in ENTRIES {
        let (name, base, terms) = (entry.name, entry.base().get(), entry.usual_terms);
        writeln!(out, "{name}  {base:>4}  {terms:>5}  {}", entry.title)?;
    }
    Ok(())
}
