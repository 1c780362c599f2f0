//! `minham report`: the finished levels of a checkpoint.

mod json;
mod table;
mod tables;

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use num_rational::BigRational;
use serde_json::json;

use self::table::{Heading, Table};
use self::tables::AVERAGES;
use super::levels::{self, Db, Row};
use super::{decimal, output};

/// Decimals of an average.
const PLACES: u32 = 8;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham report --db minham.db
  minham report --db minham.db --format csv > levels.csv
  minham report --db minham.db --least-primes")]
pub struct Args {
    #[command(flatten)]
    db: Db,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// List the sturdy primes instead, one a line (OEIS A143027)
    #[arg(long, conflicts_with = "least_primes")]
    sturdy_primes: bool,
    /// Print `weight prime` for the least prime of each weight instead (OEIS A308730)
    #[arg(long)]
    least_primes: bool,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    /// Aligned text
    #[default]
    Table,
    /// A header, then a row for each level
    Csv,
    /// An array with an object for each level
    Json,
    /// `tabular` environments
    Latex,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (rows, soundness) = levels::salvage(&self.db.db)?;
        if rows.is_empty() && soundness.is_ok() {
            output::note("note: no level is finished yet");
        }
        let mut out = BufWriter::new(io::stdout().lock());
        if self.sturdy_primes {
            let primes = rows.iter().flat_map(|row| &row.sturdy_primes).map(|&p| [p]);
            self.write_list(&mut out, "Sturdy primes", ["prime"], primes)?;
        } else if self.least_primes {
            // Falling levels, so that the least prime of a weight is the last to be put in.
            let least: BTreeMap<_, _> = rows
                .iter()
                .rev()
                .flat_map(|row| row.least_primes.clone())
                .collect();
            let pairs = least.into_iter().map(|(weight, p)| [weight.into(), p]);
            self.write_list(&mut out, "Least primes", ["weight", "prime"], pairs)?;
        } else {
            self.write_levels(&mut out, &rows)?;
        }
        out.flush()?;
        soundness.map(|()| ExitCode::SUCCESS)
    }

    fn write_levels(&self, out: &mut impl Write, rows: &[Row]) -> io::Result<()> {
        match self.format {
            Format::Csv => tables::flat(rows).write_csv(out),
            Format::Json => {
                output::write_json(out, &rows.iter().map(json::Level::from).collect::<Vec<_>>())
            }
            Format::Table => {
                write_averages(out, rows)?;
                for table in tables::details(rows).iter().chain([&tables::checks(rows)]) {
                    writeln!(out, "\n{}", table.title)?;
                    table.write_text(out)?;
                }
                Ok(())
            }
            Format::Latex => {
                // Two long fractions side by side would pass the margin.
                let averages = AVERAGES.chunks(1).map(|some| tables::averages(rows, some));
                averages.chain(tables::details(rows)).try_for_each(|table| {
                    table.write_latex(out)?;
                    writeln!(out)
                })
            }
        }
    }

    fn write_list<const N: usize>(
        &self,
        out: &mut impl Write,
        title: &'static str,
        names: [&str; N],
        items: impl Iterator<Item = [u64; N]>,
    ) -> io::Result<()> {
        let items: Vec<_> = items.collect();
        let table = Table {
            title,
            headings: names.map(Heading::plain).into(),
            rows: items
                .iter()
                .map(|item| item.map(|cell| cell.to_string()).into())
                .collect(),
        };
        let object = |item: &[u64; N]| json!(names.iter().zip(item).collect::<BTreeMap<_, _>>());
        match self.format {
            Format::Table => table
                .rows
                .iter()
                .try_for_each(|row| writeln!(out, "{}", row.join(" "))),
            Format::Csv => table.write_csv(out),
            Format::Latex => table.write_latex(out),
            Format::Json => output::write_json(out, &items.iter().map(object).collect::<Vec<_>>()),
        }
    }
}

/// The averages of each level, as aligned text.
pub fn write_averages(out: &mut impl Write, rows: &[Row]) -> io::Result<()> {
    tables::averages(rows, &AVERAGES).write_text(out)
}

/// The prefix keeps a spreadsheet from reading it as a number.
fn digest(row: &Row) -> String {
    format!("{:#018x}", row.digest)
}

/// Six decimals, or as many more as show three digits of a small share.
fn share(count: u64, total: u64) -> String {
    match total.checked_div(count) {
        None => "0".into(),
        Some(one_in) => decimal::rounded(
            &BigRational::new(count.into(), total.into()),
            (one_in.ilog10() + 3).max(6),
        ),
    }
}
