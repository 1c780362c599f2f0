//! The columns of a report, and the tables that they make.

use minham_analysis::{AllNumbers, Row, decimal};
use num_rational::BigRational;

use super::table::{Heading, Table};

/// Decimals of an average.
const PLACES: u32 = 8;

type Cell = Box<dyn Fn(&Row) -> Option<String>>;

/// A level without a cell shows 0.
pub struct Column {
    heading: Heading,
    cell: Cell,
}

impl Column {
    pub fn new(heading: Heading, cell: impl Fn(&Row) -> Option<String> + 'static) -> Self {
        Self {
            heading,
            cell: Box::new(cell),
        }
    }

    pub fn count(heading: &str, count: fn(&Row) -> u64) -> Self {
        Self::new(Heading::plain(heading), move |row| {
            Some(count(row).to_string())
        })
    }

    pub fn digest(heading: &str) -> Self {
        Self::new(Heading::plain(heading), |row| Some(row.digest_text()))
    }

    pub fn sturdy(heading: &str) -> Self {
        Self::new(Heading::plain(heading), |row| {
            Some(row.all.as_ref()?.sturdy_count.to_string())
        })
    }

    /// An average as a fraction, and as a decimal.
    pub fn average(headings: [Heading; 2], value: fn(&AllNumbers) -> &BigRational) -> [Self; 2] {
        let [exact, rounded] = headings;
        [
            Self::new(exact, move |row| Some(value(row.all.as_ref()?).to_string())),
            Self::new(rounded, move |row| {
                Some(decimal::rounded(value(row.all.as_ref()?), PLACES))
            }),
        ]
    }

    pub fn odd_numbers_of(weight: u32, heading: Heading) -> Self {
        Self::new(heading, move |row| {
            Some(row.all.as_ref()?.weights.get(&weight)?.to_string())
        })
    }

    pub fn primes_of(weight: u32, heading: Heading) -> Self {
        Self::new(heading, move |row| {
            Some(row.primes.get(&weight)?.to_string())
        })
    }

    pub fn prime_share_of(weight: u32, heading: Heading) -> Self {
        Self::new(heading, move |row| {
            Some(share(*row.primes.get(&weight)?, row.prime_count))
        })
    }

    pub fn name(&self) -> &str {
        &self.heading.text
    }

    pub fn has_cell(&self, row: &Row) -> bool {
        (self.cell)(row).is_some()
    }
}

/// Six decimals, or as many more as show three digits of a small share. The count is above 0.
fn share(count: u64, total: u64) -> String {
    let places = ((total / count).ilog10() + 3).max(6);
    decimal::rounded(&BigRational::new(count.into(), total.into()), places)
}

/// The level, then the columns. The caption is LaTeX.
pub fn table(
    title: &'static str,
    caption: impl Into<String>,
    columns: &[Column],
    rows: &[Row],
) -> Table {
    let headings = columns.iter().map(|column| column.heading.clone());
    let line = |row: &Row| {
        let cells = columns
            .iter()
            .map(|column| (column.cell)(row).unwrap_or_else(|| "0".into()));
        [row.k.to_string()].into_iter().chain(cells).collect()
    };
    Table {
        title,
        caption: caption.into(),
        headings: [Heading::math("k", "k")]
            .into_iter()
            .chain(headings)
            .collect(),
        rows: rows.iter().map(line).collect(),
    }
}
