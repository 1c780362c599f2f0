//! The tables that a report is made of.

use std::collections::BTreeSet;

use num_rational::BigRational;

use super::table::{Heading, Table};
use super::{PLACES, digest, share};
use crate::numbers::decimal;
use crate::numbers::levels::Row;

/// Columns for weights in one table; more would not fit a page.
const COUNTS_ACROSS: usize = 6;
const SHARES_ACROSS: usize = 4;

/// One of the three averages: its name, the same in LaTeX, and its value.
pub type Average = (&'static str, &'static str, fn(&Row) -> &BigRational);

pub const AVERAGES: [Average; 3] = [
    ("C_av", "C_{av}(k)", |row| &row.c_av),
    ("CO_av", "CO_{av}(k)", |row| &row.co_av),
    ("M_av", "M_{av}(2^k)", |row| &row.m_av),
];

fn by_level<'a>(
    title: &'static str,
    headings: impl IntoIterator<Item = Heading>,
    rows: impl IntoIterator<Item = &'a Row>,
    cells: impl Fn(&Row) -> Vec<String>,
) -> Table {
    Table {
        title,
        headings: [Heading::math("k", "k")]
            .into_iter()
            .chain(headings)
            .collect(),
        rows: rows
            .into_iter()
            .map(|row| [vec![row.k.to_string()], cells(row)].concat())
            .collect(),
    }
}

fn exact_and_decimal(row: &Row, averages: &[Average]) -> Vec<String> {
    let values = averages.iter().map(|(_, _, value)| value(row));
    values
        .flat_map(|value| [value.to_string(), decimal::rounded(value, PLACES)])
        .collect()
}

pub fn averages(rows: &[Row], averages: &[Average]) -> Table {
    let headings = averages
        .iter()
        .flat_map(|&(text, latex, _)| [Heading::math(text, latex), Heading::plain("decimal")]);
    by_level("Averages", headings, rows, |row| {
        exact_and_decimal(row, averages)
    })
}

/// The counts of weights, the shares of primes and the sturdy counts.
pub fn details(rows: &[Row]) -> Vec<Table> {
    let mut tables = by_weight(
        "Odd n of each weight",
        rows,
        COUNTS_ACROSS,
        |weight| Heading::math(format!("M={weight}"), format!("M={weight}")),
        |row, weight| row.counts.get(&weight).map(u64::to_string),
    );
    tables.extend(by_weight(
        "Share of the level's primes in each class",
        rows,
        SHARES_ACROSS,
        |weight| {
            Heading::math(
                format!("P_{weight}"),
                format!("\\mathcal{{P}}_{{{weight}}}"),
            )
        },
        |row, weight| {
            row.primes
                .get(&weight)
                .map(|&count| share(count, row.prime_count()))
        },
    ));
    let headings = ["odd n", "sturdy", "primes", "sturdy primes"].map(Heading::plain);
    tables.push(by_level("Sturdy numbers", headings, rows, |row| {
        let counts = [
            row.odd_count(),
            row.sturdy_count,
            row.prime_count(),
            row.sturdy_primes.len() as u64,
        ];
        counts.map(|count| count.to_string()).into()
    }));
    tables
}

/// What shows that a level is right.
pub fn checks(rows: &[Row]) -> Table {
    let headings = ["digest", "odd n", "confirmed twice"].map(Heading::plain);
    by_level("Checks", headings, rows, |row| {
        vec![
            digest(row),
            row.odd_count().to_string(),
            row.confirmed.to_string(),
        ]
    })
}

/// A column for each weight that has a cell, cut into tables that fit a page.
fn by_weight(
    title: &'static str,
    rows: &[Row],
    across: usize,
    heading: impl Fn(u32) -> Heading,
    cell: impl Fn(&Row, u32) -> Option<String>,
) -> Vec<Table> {
    let occurs = |&weight: &u32| rows.iter().any(|row| cell(row, weight).is_some());
    let weights: Vec<u32> = (1..=rows.len() as u32).filter(occurs).collect();
    let table = |weights: &[u32]| {
        let is_empty = |row: &&Row| weights.iter().all(|&weight| cell(row, weight).is_none());
        let headings = weights.iter().map(|&weight| heading(weight));
        by_level(title, headings, rows.iter().skip_while(is_empty), |row| {
            weights
                .iter()
                .map(|&weight| cell(row, weight).unwrap_or_else(|| "0".into()))
                .collect()
        })
    };
    weights.chunks(across).map(table).collect()
}

/// Everything in one table, for CSV.
pub fn flat(rows: &[Row]) -> Table {
    let weights: BTreeSet<u32> = rows
        .iter()
        .flat_map(|row| row.counts.keys().copied())
        .collect();
    let fixed = [
        "c_av",
        "c_av_decimal",
        "co_av",
        "co_av_decimal",
        "m_av",
        "m_av_decimal",
        "odd_count",
        "confirmed_count",
        "sturdy_count",
        "prime_count",
        "sturdy_prime_count",
        "digest",
    ];
    let families = ["weight", "primes", "prime_share"]
        .map(|name| weights.iter().map(move |w| format!("{name}_{w}")));
    let headings = fixed
        .map(String::from)
        .into_iter()
        .chain(families.into_iter().flatten());
    by_level("Levels", headings.map(Heading::plain), rows, |row| {
        let counts = [
            row.odd_count(),
            row.confirmed,
            row.sturdy_count,
            row.prime_count(),
            row.sturdy_primes.len() as u64,
        ];
        let primes = || {
            weights
                .iter()
                .map(|w| row.primes.get(w).copied().unwrap_or(0))
        };
        let mut cells = exact_and_decimal(row, &AVERAGES);
        cells.extend(counts.map(|count| count.to_string()));
        cells.push(digest(row));
        cells.extend(
            weights
                .iter()
                .map(|w| row.counts.get(w).unwrap_or(&0).to_string()),
        );
        cells.extend(primes().map(|count| count.to_string()));
        cells.extend(primes().map(|count| share(count, row.prime_count())));
        cells
    })
}
