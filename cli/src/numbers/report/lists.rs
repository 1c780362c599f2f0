//! The lists of primes that a report gives on request.

use std::collections::BTreeMap;
use std::io::{self, Write};

use minham_analysis::Row;

use super::Format;
use super::table::{Heading, Table};
use crate::numbers::output;

pub struct List {
    title: &'static str,
    caption: String,
    names: &'static [&'static str],
    items: Vec<Vec<u64>>,
}

impl List {
    pub fn sturdy(rows: &[Row]) -> Self {
        let primes = rows.iter().flat_map(|row| &row.sturdy_primes);
        Self {
            title: "Sturdy primes",
            caption: format!(
                "The primes below $2^{{{}}}$ that are sturdy: no multiple has fewer 1 bits.",
                rows.len()
            ),
            names: &["prime"],
            items: primes.map(|&p| vec![p]).collect(),
        }
    }

    pub fn least(rows: &[Row]) -> Self {
        // Falling levels, so that the least prime of a weight is the last to be put in.
        let least: BTreeMap<_, _> = rows
            .iter()
            .rev()
            .flat_map(|row| row.least_primes.clone())
            .collect();
        Self {
            title: "Least primes",
            caption: format!(
                "The least prime $p$ of each weight $M(p)$ that occurs below $2^{{{}}}$.",
                rows.len()
            ),
            names: &["weight", "prime"],
            items: least
                .into_iter()
                .map(|(weight, p)| vec![weight.into(), p])
                .collect(),
        }
    }

    pub fn heavy(rows: &[Row]) -> Self {
        let primes = rows.iter().flat_map(|row| &row.heavy_primes);
        Self {
            title: "Heavy primes",
            caption: format!(
                "The primes $p < 2^{{{}}}$ of weight $M(p) \\ge 4$.",
                rows.len()
            ),
            names: &["prime", "weight"],
            items: primes
                .map(|heavy| vec![heavy.p, heavy.weight.into()])
                .collect(),
        }
    }

    pub fn write(&self, out: &mut impl Write, format: Format) -> io::Result<()> {
        let cells = |item: &Vec<u64>| item.iter().map(u64::to_string).collect();
        let table = Table {
            title: self.title,
            caption: self.caption.clone(),
            headings: self.names.iter().copied().map(Heading::plain).collect(),
            rows: self.items.iter().map(cells).collect(),
        };
        match format {
            Format::Table => table
                .rows
                .iter()
                .try_for_each(|row| writeln!(out, "{}", row.join(" "))),
            Format::Csv => table.write_csv(out),
            Format::Latex => table.write_latex(out),
            Format::Json => {
                let objects = self
                    .items
                    .iter()
                    .map(|item| self.names.iter().zip(item).collect());
                output::write_json(out, &objects.collect::<Vec<BTreeMap<_, _>>>())
            }
        }
    }
}
