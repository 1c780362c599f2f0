//! Reads a report in CSV back into rows. It finds columns by name, so any release may have written it.

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use anyhow::{Context, bail, ensure};
use minham_analysis::{AllNumbers, Row};
use minham_shared::{Kind, Level};

use super::Levels;
use crate::text;

const NOT_A_REPORT: &str = "it is not the whole output of `minham report --format csv`";

/// One line of the report, by the names of its columns.
struct Cells<'a>(BTreeMap<&'a str, &'a str>);

/// The rows come in rising order, and lack the lists of primes.
pub fn parse(text: &str) -> anyhow::Result<Levels> {
    let text = text.trim_start().to_ascii_lowercase();
    // A spreadsheet may save the report with another separator.
    let separator = text.bytes().find(|byte| b",;\t".contains(byte));
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator.unwrap_or(b','))
        .trim(csv::Trim::All)
        .flexible(true)
        .from_reader(text.as_bytes());
    let names = reader.headers()?.clone();
    let count = |wanted: &str| names.iter().filter(|&name| name == wanted).count();
    let kind = match (count("digest"), count("prime_digest")) {
        (0, 0) => bail!("{NOT_A_REPORT}: its first line names no digest"),
        (0, _) => Kind::Primes,
        _ => Kind::All,
    };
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
        if kind == Kind::All {
            let mut all = AllNumbers::default();
            let fraction = |name| self.read(name, "a fraction", |cell| cell.parse().ok());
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
        parse(cell).with_context(|| format!("{} under {name} is not {what}", text::quoted(cell)))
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
