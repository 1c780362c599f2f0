//! The tables for people to read that a report is made of.

use minham_analysis::{AllNumbers, Row};
use minham_shared::{HeavyPrime, Kind};
use num_rational::BigRational;

use super::columns::{Column, table};
use super::table::{Heading, Table};
use crate::numbers::levels::Levels;

/// Columns for weights in one table; more would not fit a page.
const COUNTS_ACROSS: usize = 6;
const SHARES_ACROSS: usize = 4;

/// The range of level k, for captions.
const ODD_N: &str = "odd $n$ with $2^{k-1} \\le n < 2^k$";
const PRIMES: &str = "primes $p$ with $2^{k-1} \\le p < 2^k$";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Name {
    /// C_av, CO_av and M_av
    Averages,
    /// The odd n of each weight
    Weights,
    /// The primes of weight 2, 3 and more
    Primes,
    /// The primes of each weight
    PrimeCounts,
    /// The share of each weight among the primes
    PrimeShares,
    /// The sturdy numbers and sturdy primes
    Sturdy,
    /// The digests, and how much was computed twice
    Checks,
}

pub struct Average {
    pub name: &'static str,
    latex: &'static str,
    /// What it is the mean over, in LaTeX.
    over: &'static str,
    pub value: fn(&AllNumbers) -> &BigRational,
}

pub const AVERAGES: [Average; 3] = [
    Average {
        name: "C_av",
        latex: "C_{av}(k)",
        over: "$2^{k-1} \\le n < 2^k$",
        value: |all| &all.c_av,
    },
    Average {
        name: "CO_av",
        latex: "CO_{av}(k)",
        over: ODD_N,
        value: |all| &all.co_av,
    },
    Average {
        name: "M_av",
        latex: "M_{av}(2^k)",
        over: "$1 \\le n \\le 2^k$",
        value: |all| &all.m_av,
    },
];

impl Name {
    /// The tables of a whole report. The first sums up the run.
    pub fn all_for(kind: Kind) -> [Self; 5] {
        let [summary, counts] = match kind {
            Kind::All => [Self::Averages, Self::Weights],
            Kind::Primes => [Self::Primes, Self::PrimeCounts],
        };
        [
            summary,
            counts,
            Self::PrimeShares,
            Self::Sturdy,
            Self::Checks,
        ]
    }

    pub fn needs_all_numbers(self) -> bool {
        matches!(self, Self::Averages | Self::Weights)
    }

    /// Whether a CSV column or JSON field belongs to this table.
    pub fn has_field(self, field: &str) -> bool {
        let starts: &[&str] = match self {
            Self::Averages => &["c_av", "co_av", "m_av"],
            Self::Weights => &["weight"],
            Self::Primes => &["prime_count", "primes"],
            Self::PrimeCounts => &["primes"],
            Self::PrimeShares => &["prime_share"],
            Self::Sturdy => &["odd_count", "prime_count", "sturdy"],
            Self::Checks => &[
                "digest",
                "prime_digest",
                "odd_count",
                "independent",
                "confirmed",
            ],
        };
        field == "k" || starts.iter().any(|start| field.starts_with(start))
    }

    /// The table, in parts that fit a terminal.
    pub fn for_text(self, Levels { kind, rows }: &Levels) -> Vec<Table> {
        let class = |w| Heading::math(format!("P_{w}"), format!("\\mathcal{{P}}_{{{w}}}"));
        match self {
            Self::Averages => vec![averages(rows, &AVERAGES)],
            Self::Weights => by_weight(
                "Odd n of each weight",
                format!("The number of {ODD_N} that have each weight $M(n)$."),
                rows,
                COUNTS_ACROSS,
                |w| Column::odd_numbers_of(w, Heading::math(format!("M={w}"), format!("M={w}"))),
            ),
            Self::Primes => vec![primes(rows, class)],
            Self::PrimeCounts => by_weight(
                "Primes in each class",
                format!(
                    "The number of {PRIMES} in each class $\\mathcal{{P}}_w = \\{{p : M(p) = w\\}}$."
                ),
                rows,
                COUNTS_ACROSS,
                |w| Column::primes_of(w, class(w)),
            ),
            Self::PrimeShares => by_weight(
                "Share of the level's primes in each class",
                format!(
                    "The share of the {PRIMES} in each class $\\mathcal{{P}}_w = \\{{p : M(p) = w\\}}$."
                ),
                rows,
                SHARES_ACROSS,
                |w| Column::prime_share_of(w, class(w)),
            ),
            Self::Sturdy => vec![sturdy(*kind, rows)],
            Self::Checks => vec![checks(*kind, rows)],
        }
    }

    /// The table, in parts that fit a printed page.
    pub fn for_print(self, levels: &Levels) -> Vec<Table> {
        match self {
            // Two long fractions side by side would pass the margin.
            Self::Averages => AVERAGES
                .chunks(1)
                .map(|one| averages(&levels.rows, one))
                .collect(),
            _ => self.for_text(levels),
        }
    }
}

fn averages(rows: &[Row], averages: &[Average]) -> Table {
    let columns = averages.iter().flat_map(|average| {
        let headings = [
            Heading::math(average.name, average.latex),
            Heading::aside("decimal"),
        ];
        Column::average(headings, average.value)
    });
    let sentences = averages.iter().map(|Average { latex, over, .. }| {
        format!("The mean ${latex}$ of $M(n)$ over {over}, exact and rounded.")
    });
    let caption = sentences.collect::<Vec<_>>().join(" ");
    table("Averages", caption, &columns.collect::<Vec<_>>(), rows)
}

fn primes(rows: &[Row], class: fn(u32) -> Heading) -> Table {
    let share = |w| Column::prime_share_of(w, Heading::aside("share"));
    let heavy = Column::new(Heading::math("M>=4", "M \\ge 4"), |row| {
        let counts = row.primes.range(HeavyPrime::LEAST_WEIGHT..);
        Some(counts.map(|(_, count)| count).sum::<u64>().to_string())
    });
    let columns = [
        Column::count("primes", |row| row.prime_count),
        Column::primes_of(2, class(2)),
        share(2),
        Column::primes_of(3, class(3)),
        share(3),
        heavy,
    ];
    let caption = format!(
        "The number of {PRIMES}, and of those with weight $M(p)$ equal to 2, equal to 3, and at least 4."
    );
    table("Primes", caption, &columns, rows)
}

fn sturdy(kind: Kind, rows: &[Row]) -> Table {
    let (mut columns, counted) = match kind {
        Kind::All => (
            vec![
                Column::count("odd n", |row| row.odd_count),
                Column::sturdy("sturdy"),
            ],
            format!("{ODD_N} and of primes in that range"),
        ),
        Kind::Primes => (Vec::new(), PRIMES.to_owned()),
    };
    columns.push(Column::count("primes", |row| row.prime_count));
    columns.push(Column::count("sturdy primes", |row| row.sturdy_prime_count));
    let caption = format!(
        "The number of {counted}, and how many of them are sturdy: no multiple has fewer 1 bits."
    );
    table("Sturdy numbers", caption, &columns, rows)
}

/// What shows that a level is right.
fn checks(kind: Kind, rows: &[Row]) -> Table {
    let columns = [
        Column::digest(match kind {
            Kind::All => "digest",
            Kind::Primes => "prime digest",
        }),
        Column::count("odd n", |row| row.odd_count),
        Column::count("on two machines", |row| row.independent_count),
        Column::count("confirmed twice", |row| row.confirmed_count),
    ];
    let caption = format!(
        "The checksum of each level, the number of {ODD_N}, and how many of them lie in ranges \
         on which two machines agree, and on which two computations do."
    );
    table("Checks", caption, &columns, rows)
}

/// A column for each weight that has a cell, cut into tables that fit a page.
fn by_weight(
    title: &'static str,
    caption: String,
    rows: &[Row],
    across: usize,
    column: impl Fn(u32) -> Column,
) -> Vec<Table> {
    let occurs = |column: &Column| rows.iter().any(|row| column.has_cell(row));
    let columns: Vec<_> = (1..=rows.len() as u32).map(column).filter(occurs).collect();
    let part = |(index, columns): (usize, &[Column])| {
        let is_empty = |row: &&Row| !columns.iter().any(|column| column.has_cell(row));
        let first = rows.iter().take_while(is_empty).count();
        let sequel = if index > 0 { " Continued." } else { "" };
        table(title, format!("{caption}{sequel}"), columns, &rows[first..])
    };
    columns.chunks(across).enumerate().map(part).collect()
}
