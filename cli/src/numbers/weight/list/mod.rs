//! Lists of numbers, as editors, spreadsheets, the OEIS and other programs write them.
//!
//! A list has one number a line, or is one sequence with commas, or is a column of a table.
//! Whatever could be read in two ways is refused.

mod grouping;
mod line;
mod matrix;
mod sequence;
mod table;
#[cfg(test)]
mod tests;

use std::num::NonZeroUsize;

use anyhow::{bail, ensure};
use minham_solver::large::Number;

use self::line::{Line, Quotes};
use self::sequence::Sequence;
use crate::numbers::expression::{NumberError, parse_listed};
use crate::text::quoted;

const PICK_A_COLUMN: &str = "pick one with --column N";

/// A short expression can stand for 16 KiB, so the size of the text does not bound that of the list.
const MAX_BITS: u64 = 8 << 28;

/// What NumPy, gmpy2, Sage and SymPy print around one number.
const WRAPPERS: [&str; 6] = [
    "np.int",
    "np.uint",
    "numpy.int",
    "numpy.uint",
    "mpz",
    "Integer",
];

#[derive(Debug, PartialEq, Eq)]
pub struct List {
    pub numbers: Vec<Number>,
    /// What to tell the user about each line that was skipped as a header.
    pub notes: Vec<String>,
}

/// Reads a whole list, or one column of it, counted from 1.
pub fn parse(text: &str, column: Option<NonZeroUsize>) -> anyhow::Result<List> {
    ensure!(
        !holds_json_objects(text),
        "JSON objects are no list; save them as CSV, and of its columns {PICK_A_COLUMN}"
    );
    let matrix = matrix::as_table(text);
    let (headers, numbers) = match (column, &matrix) {
        (Some(column), _) => table::read(matrix.as_deref().unwrap_or(text), column.get() - 1)?,
        (None, Some(rows)) if rows.trim().contains('\n') => read_whole(rows)?,
        (None, _) => read_whole(text)?,
    };
    if numbers.is_empty()
        && let Some(header) = headers.last()
    {
        bail!(header.refusal("is not a number"));
    }
    ensure!(!numbers.is_empty(), "the list holds no numbers");
    let note = |header: &Line| {
        let text = quoted(header.content());
        format!("skipped the header {text} on line {}", header.place)
    };
    let notes = headers.iter().map(note).collect();
    Ok(List { numbers, notes })
}

/// One item or cell.
fn number(text: &str) -> Result<Number, NumberError> {
    let call = text.strip_suffix(')').and_then(|text| text.split_once('('));
    parse_listed(
        call.filter(|_| is_wrapped(text))
            .map_or(text, |call| call.1),
    )
}

/// Whether the text begins as `np.int64(7)` or `mpz(7)` does.
fn is_wrapped(text: &str) -> bool {
    let is_wrapper = |name: &str| WRAPPERS.contains(&name.trim_end_matches(char::is_numeric));
    text.split_once('(')
        .is_some_and(|(name, _)| is_wrapper(name))
}

/// Collects the numbers, up to the first error.
fn gather(numbers: impl Iterator<Item = anyhow::Result<Number>>) -> anyhow::Result<Vec<Number>> {
    let mut bits = 0;
    let counted = numbers.map(|number| {
        let number = number?;
        bits += number
            .word()
            .map_or_else(|| number.to_biguint().bits(), |_| 0);
        ensure!(
            bits <= MAX_BITS,
            "its large numbers take over {} MiB; split the list",
            MAX_BITS >> 23
        );
        Ok(number)
    });
    counted.collect()
}

fn holds_json_objects(text: &str) -> bool {
    let start = text.trim_start_matches(|c: char| c == '[' || c.is_whitespace());
    let object = start.strip_prefix('{').map(str::trim_start);
    let first_key = object.and_then(|object| object.strip_prefix('"')?.split_once('"'));
    first_key.is_some_and(|(_, after)| after.starts_with(':'))
}

/// The header, if there is one, and the numbers.
fn read_whole(text: &str) -> anyhow::Result<(Vec<Line<'_>>, Vec<Number>)> {
    let mut lines = line::lines(text, Quotes::EndWithTheLine).peekable();
    let whole = Sequence::find(lines.clone()).filter(|found| found.in_brackets);
    if let Some(sequence) = whole.or_else(|| Sequence::of_words(lines.clone())) {
        return Ok((Vec::new(), sequence.numbers()?));
    }
    let header = lines.next_if(|line| line.is_header());
    let heads_a_table = header.is_some_and(|header| table::has_marks(header.content()));
    let sequence =
        Sequence::find(lines.clone()).filter(|found| found.in_brackets || !heads_a_table);
    let numbers = match sequence {
        Some(sequence) => sequence.numbers()?,
        None => gather(lines.map(|line| lone_number(line, heads_a_table)))?,
    };
    Ok((Vec::from_iter(header), numbers))
}

fn lone_number(line: Line, heads_a_table: bool) -> anyhow::Result<Number> {
    use NumberError::{Columns, Malformed, Separator, TooLong};
    let text = line.content();
    number(text).map_err(|why| {
        let columns = table::count_columns(line);
        let is_ambiguous = why == Columns || !heads_a_table && grouping::could_be_one_number(text);
        line.refusal(match why {
            Columns | Separator(_) if columns > 1 && is_ambiguous => {
                format!("is {why}. If it has columns, {PICK_A_COLUMN}")
            }
            Malformed | Separator(_) | TooLong if columns > 1 => {
                format!("has {columns} columns; {PICK_A_COLUMN}, or write a list as [2, 3, 5]")
            }
            _ => format!("is {why}"),
        })
    })
}
