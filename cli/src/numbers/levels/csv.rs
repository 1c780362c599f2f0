//! Reads a report in CSV back into rows. It finds columns by name, so any release may have written it.

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use anyhow::{Context, bail, ensure};
use minham_analysis::{AllNumbers, Row};
use minham_shared::{Kind, Level};
use num_rational::BigRational;

use super::Levels;
use crate::text;

const NOT_A_REPORT: &str = "it is not the whole output of `minham report --format csv`";

/// How far down a spreadsheet's title, `sep=` line and empty rows may have pushed the headings.
const LINES_TO_HEADINGS: usize = 20;

/// What to do about a cell that a spreadsheet has changed.
const REMEDY: &str = "use the file as minham wrote it, or import every column as text";

const FRACTION: &str = "a fraction";

/// One line of the report, by the names of its columns.
struct Cells<'a>(BTreeMap<&'a str, &'a str>);

/// The rows come in rising order, and lack the lists of primes.
pub fn parse(text: &str) -> anyhow::Result<Levels> {
    let text = text.to_ascii_lowercase();
    let Some((kind, mut reader)) = find_table(&text) else {
        bail!("{NOT_A_REPORT}: none of its first {LINES_TO_HEADINGS} lines names a digest");
    };
    let names = reader.headers()?.clone();
    let mut seen = BTreeSet::new();
    if let Some(name) = names
        .iter()
        .find(|&name| !name.is_empty() && !seen.insert(name))
    {
        bail!("it has two columns named {}", text::quoted(name));
    }
    let mut rows = BTreeMap::new();
    for (place, record) in (1..).zip(reader.records()) {
        let record = record?;
        if record.iter().all(str::is_empty) {
            continue;
        }
        ensure!(
            record.len() == names.len(),
            "row {place} has {} cells under {} headings",
            record.len(),
            names.len()
        );
        let cells = Cells(names.iter().zip(&record).collect());
        let row = cells.row(kind).with_context(|| format!("row {place}"))?;
        if let Some(earlier) = rows.insert(row.k, row) {
            bail!("it has level {} twice", earlier.k);
        }
    }
    Ok(Levels {
        kind,
        rows: rows.into_values().collect(),
    })
}

/// The kind of run, and a reader that starts at the line of headings, with its separator.
fn find_table(text: &str) -> Option<(Kind, csv::Reader<&[u8]>)> {
    let starts = std::iter::successors(Some(text), |rest| Some(rest.split_once('\n')?.1));
    let mut ways = starts
        .take(LINES_TO_HEADINGS)
        .flat_map(|rest| b",;\t|".map(|separator| (rest, separator)));
    ways.find_map(|(rest, separator)| {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .trim(csv::Trim::All)
            .flexible(true)
            .from_reader(rest.trim_start_matches(' ').as_bytes());
        let names = reader.headers().ok()?;
        let is_named = |&kind: &Kind| names.iter().any(|name| name == super::digest_name(kind));
        let kind = [Kind::All, Kind::Primes].into_iter().find(is_named)?;
        Some((kind, reader))
    })
}

/// A mean of weights, as a fraction.
fn mean(cell: &str) -> Option<BigRational> {
    // A spreadsheet keeps a date as the days since 1900.
    let is_date = cell.parse::<u32>().is_ok_and(|days| days > 10_000);
    cell.parse().ok().filter(|_| !is_date)
}

/// What a spreadsheet seems to have made of a cell that cannot be read.
fn spoilt_as(cell: &str, was_fraction: bool) -> Option<&'static str> {
    let has_digit = cell.contains(|c: char| c.is_ascii_digit());
    let is_made_of = |marks: &str| {
        has_digit
            && cell
                .chars()
                .all(|c| c.is_ascii_digit() || marks.contains(c))
    };
    let parts = cell.split(|c: char| !c.is_alphanumeric()).count();
    if cell.starts_with('#') {
        Some("an error or a row of #")
    } else if cell.contains("e+") {
        Some("a rounded number")
    } else if !was_fraction {
        let is_number = cell.starts_with(|c: char| c.is_ascii_digit());
        (is_number && is_made_of(",.' \u{a0}\u{202f}"))
            .then_some("a number with grouped digits or decimals")
    } else if parts == 2 && is_made_of(",.") {
        Some("a decimal")
    } else if parts == 3 && is_made_of(" /") && cell.contains(' ') {
        Some("a mixed fraction")
    } else {
        // What is left of one slash between digits has the denominator 0.
        (has_digit && !(parts == 2 && is_made_of("/"))).then_some("a date")
    }
}

impl Cells<'_> {
    fn row(&self, kind: Kind) -> anyhow::Result<Row> {
        let mut row = Row::default();
        row.k = Level::new(self.number("k")?)?.k();
        row.odd_count = self.number("odd_count")?;
        row.prime_count = self.number("prime_count")?;
        row.sturdy_prime_count = self.number("sturdy_prime_count")?;
        row.primes = self.by_weight("primes_")?;
        row.digest = self.read(super::digest_name(kind), "a digest", |cell| {
            u64::from_str_radix(cell.strip_prefix("0x").filter(|hex| hex.len() == 16)?, 16).ok()
        })?;
        if kind.has_all_numbers() {
            let mut all = AllNumbers::default();
            let fraction = |name| self.read(name, FRACTION, mean);
            all.c_av = fraction("c_av")?;
            all.co_av = fraction("co_av")?;
            all.m_av = fraction("m_av")?;
            all.weights = self.by_weight("weight_")?;
            all.sturdy_count = self.number("sturdy_count")?;
            row.all = Some(all);
        }
        Ok(row)
    }

    fn read<T>(
        &self,
        name: &str,
        what: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> anyhow::Result<T> {
        let Some(cell) = self.0.get(name) else {
            bail!("{NOT_A_REPORT}: it has no column {name}");
        };
        parse(cell).with_context(|| {
            let cause = spoilt_as(cell, what == FRACTION).map_or(String::new(), |form| {
                format!(": a spreadsheet seems to have turned it into {form}; {REMEDY}")
            });
            format!("{} under {name} is not {what}{cause}", text::quoted(cell))
        })
    }

    fn number<T: FromStr>(&self, name: &str) -> anyhow::Result<T> {
        self.read(name, "a whole number", |cell| cell.parse().ok())
    }

    /// The counts above 0 in the columns whose names are `prefix` and a weight.
    fn by_weight(&self, prefix: &str) -> anyhow::Result<BTreeMap<u32, u64>> {
        let mut counts = BTreeMap::new();
        for weight in 1..=u64::BITS {
            let name = format!("{prefix}{weight}");
            if self.0.contains_key(name.as_str()) {
                counts.insert(weight, self.number(&name)?);
            }
        }
        counts.retain(|_, count| *count > 0);
        Ok(counts)
    }
}
