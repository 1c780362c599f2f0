//! `minham report`: the finished levels of a checkpoint.

mod columns;
mod flat;
mod json;
mod lists;
mod table;
mod tables;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::ensure;
use clap::ValueEnum;
use minham_shared::{Kind, LevelResult};
use serde_json::{Map, Value};

use self::lists::List;
use self::tables::Name;
use super::levels::{self, Db, Levels};
use super::output;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham report --db minham.db
  minham report --db minham.db --format csv > levels.csv
  minham report --db minham.db --table averages --format latex
  minham report --db minham.db --least-primes")]
pub struct Args {
    #[command(flatten)]
    db: Db,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Print only this table
    #[arg(long, value_enum, value_name = "NAME", group = "part")]
    table: Option<Name>,
    /// List the sturdy primes instead, one a line (OEIS A143027)
    #[arg(long, group = "part")]
    sturdy_primes: bool,
    /// Print `weight prime` for the least prime of each weight instead (OEIS A308730)
    #[arg(long, group = "part")]
    least_primes: bool,
    /// Print `p M(p)` for the primes of weight 4 or more instead (OEIS A179113); needs a run of primes
    #[arg(long, group = "part")]
    heavy_primes: bool,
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
    /// `tabular` environments; with --table, floats with captions
    Latex,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let path = &self.db.db;
        let (stored, soundness) = levels::salvage(path)?;
        let levels = match self.table {
            Some(Name::Checks) => Levels::with_gaps(stored.kind, &stored.levels),
            _ => Levels::new(stored.kind, &stored.levels),
        };
        if self.table.is_some_and(Name::needs_all_numbers) {
            levels.need_all_numbers(path, "this table")?;
        }
        ensure!(
            levels.kind.lists_heavy_primes() || !self.heavy_primes,
            "{} is a run over all n, which counts the heavy primes but does not list them: \
             use `minham run --primes` with another --db",
            path.display()
        );
        if levels.rows.len() < stored.levels.len() {
            output::note(format_args!(
                "note: level {} is not finished, so only `--table checks` shows the finished levels above it",
                levels.rows.len() + 1
            ));
        } else if levels.rows.is_empty() && soundness.is_ok() {
            output::note("note: no level is finished yet");
        }
        let mut out = BufWriter::new(io::stdout().lock());
        if self.sturdy_primes {
            List::sturdy(&levels.rows).write(&mut out, self.format)?;
        } else if self.least_primes {
            List::least(&levels.rows).write(&mut out, self.format)?;
        } else if self.heavy_primes {
            List::heavy(&levels.rows).write(&mut out, self.format)?;
        } else if let Some(name) = self.table {
            write_one(&mut out, &levels, name, self.format)?;
        } else {
            if !levels.kind.has_all_numbers() {
                output::note("note: this run holds the primes only; the averages need all n");
            }
            write_all(&mut out, &levels, self.format)?;
        }
        out.flush()?;
        soundness.map(|()| ExitCode::SUCCESS)
    }
}

/// Prints the table that sums up some finished levels. If one is missing, that is their checks.
pub fn write_results(out: &mut impl Write, results: &[LevelResult]) -> io::Result<()> {
    let kind = results.first().map_or(Kind::All, |result| result.kind);
    let levels = Levels::with_gaps(kind, results);
    match (1..).zip(results).all(|(k, result)| result.level.k() == k) {
        true => write_summary(out, &levels),
        false => write_one(out, &levels, Name::Checks, Format::Table),
    }
}

/// The table that sums up a run, as aligned text.
fn write_summary(out: &mut impl Write, levels: &Levels) -> io::Result<()> {
    let [summary, ..] = Name::all_for(levels.kind);
    write_one(out, levels, summary, Format::Table)
}

fn write_all(out: &mut impl Write, levels: &Levels, format: Format) -> io::Result<()> {
    let names = Name::all_for(levels.kind);
    match format {
        Format::Csv => flat::table(levels, |_| true).write_csv(out),
        Format::Json => output::write_json(
            out,
            &levels
                .rows
                .iter()
                .map(json::Level::from)
                .collect::<Vec<_>>(),
        ),
        Format::Table => {
            write_summary(out, levels)?;
            for table in names[1..].iter().flat_map(|name| name.for_text(levels)) {
                writeln!(out, "\n{}", table.title)?;
                table.write_text(out)?;
            }
            Ok(())
        }
        Format::Latex => {
            let for_papers = names.iter().filter(|&&name| name != Name::Checks);
            for table in for_papers.flat_map(|name| name.for_print(levels)) {
                table.write_latex(out)?;
                writeln!(out)?;
            }
            Ok(())
        }
    }
}

fn write_one(out: &mut impl Write, levels: &Levels, name: Name, format: Format) -> io::Result<()> {
    match format {
        Format::Csv => flat::table(levels, |field| name.has_field(field)).write_csv(out),
        Format::Json => {
            let mut objects = Vec::new();
            for level in levels.rows.iter().map(json::Level::from) {
                let mut object: Map<String, Value> =
                    serde_json::from_value(serde_json::to_value(level)?)?;
                object.retain(|field, _| name.has_field(field));
                objects.push(object);
            }
            output::write_json(out, &objects)
        }
        Format::Table => {
            for (index, table) in name.for_text(levels).iter().enumerate() {
                if index > 0 {
                    writeln!(out)?;
                }
                table.write_text(out)?;
            }
            Ok(())
        }
        Format::Latex => {
            let value = name.to_possible_value().expect("no table is hidden");
            for (part, table) in (1..).zip(name.for_print(levels)) {
                table.write_float(out, &format!("tab:{}-{part}", value.get_name()))?;
            }
            Ok(())
        }
    }
}
