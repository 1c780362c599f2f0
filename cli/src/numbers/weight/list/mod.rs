//! Lists of numbers, as editors, spreadsheets, the OEIS and other programs write them.
//!
//! A list has one number a line, or is one sequence with commas, or is a column of a table.
//! Whatever could be read in two ways is refused.

mod grouping;
mod line;
mod sequence;
mod table;
#[cfg(test)]
mod tests;

use std::num::{NonZeroU64, NonZeroUsize};

use anyhow::{bail, ensure};

use self::line::{Line, Quotes};
use self::sequence::Sequence;
use crate::numbers::expression::{NumberError, parse_listed};
use crate::text::quoted;

const PICK_A_COLUMN: &str = "pick one with --column N";

#[derive(Debug, PartialEq, Eq)]
pub struct List {
    pub numbers: Vec<NonZeroU64>,
    /// What to tell the user about each line that was skipped as a header.
    pub notes: Vec<String>,
}

/// Reads a whole list, or one column of it, counted from 1.
pub fn parse(text: &str, column: Option<NonZeroUsize>) -> anyhow::Result<List> {
    ensure!(
        !holds_json_objects(text),
        "JSON objects are no list; save them as CSV, and of its columns {PICK_A_COLUMN}"
    );
    let (headers, numbers) = match column {
        Some(column) => table::read(text, column.get() - 1)?,
        None => read_whole(text)?,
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

fn holds_json_objects(text: &str) -> bool {
    let start = text.trim_start_matches(|c: char| c == '[' || c.is_whitespace());
    let object = start.strip_prefix('{').map(str::trim_start);
    let first_key = object.and_then(|object| object.strip_prefix('"')?.split_once('"'));
    first_key.is_some_and(|(_, after)| after.starts_with(':'))
}

/// The header, if there is one, and the numbers.
fn read_whole(text: &str) -> anyhow::Result<(Vec<Line<'_>>, Vec<NonZeroU64>)> {
    let mut lines = line::lines(text, Quotes::EndWithTheLine).peekable();
    let whole = Sequence::find(lines.clone()).filter(|found| found.in_brackets);
    if let Some(sequence) = whole {
        return Ok((Vec::new(), sequence.numbers()?));
    }
    let header = lines.next_if(|line| line.is_title());
    let heads_a_table = header.is_some_and(|header| table::has_marks(header.content()));
    let sequence =
        Sequence::find(lines.clone()).filter(|found| found.in_brackets || !heads_a_table);
    let numbers = match sequence {
        Some(sequence) => sequence.numbers()?,
        None => {
            let numbers = lines.map(|line| lone_number(line, heads_a_table));
            numbers.collect::<Result<_, _>>()?
        }
    };
    Ok((Vec::from_iter(header), numbers))
}

fn lone_number(line: Line, heads_a_table: bool) -> anyhow::Result<NonZeroU64> {
    use NumberError::{Columns, Malformed, Separator, TooLong};
    let text = line.content();
    parse_listed(text).map_err(|why| {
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
