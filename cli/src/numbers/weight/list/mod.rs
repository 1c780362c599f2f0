//! Lists of numbers, as editors, spreadsheets, the OEIS and other programs write them.
//!
//! A list has one number a line, or is one sequence with commas, or is a column of a table.
//! Whatever could be read in two ways is refused.

/// A regular expression, compiled when it is first used. Its `\d`, `\s` and `\w` are ASCII.
macro_rules! regex {
    ($pattern:literal) => {{
        static REGEX: std::sync::OnceLock<regex_lite::Regex> = std::sync::OnceLock::new();
        REGEX.get_or_init(|| regex_lite::Regex::new($pattern).expect("the pattern is valid"))
    }};
}

mod grouping;
mod line;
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

#[derive(Debug, PartialEq, Eq)]
pub struct List {
    pub numbers: Vec<Number>,
    /// What to tell the user about each line that was skipped as a header.
    pub notes: Vec<String>,
}

/// Reads a whole list, or one column of it, counted from 1.
pub fn parse(text: &str, column: Option<NonZeroUsize>) -> anyhow::Result<List> {
    ensure!(
        !regex!(r#"^[\[\s]*\{\s*"[^"]*":"#).is_match(text),
        "JSON objects are no list; save them as CSV, and of its columns {PICK_A_COLUMN}"
    );
    let matrix = table::of_matrix(text);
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
    parse_listed(
        text.strip_suffix(')')
            .and_then(after_wrapper)
            .unwrap_or(text),
    )
}

/// What follows the `np.int64(` or `mpz(` that NumPy, gmpy2, Sage and SymPy print before a number.
fn after_wrapper(text: &str) -> Option<&str> {
    let wrapper = regex!(r"^((np|numpy)\.u?int|mpz|Integer)\d*\(").find(text)?;
    Some(&text[wrapper.end()..])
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
