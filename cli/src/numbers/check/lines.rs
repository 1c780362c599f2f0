//! Certificate lines, from any format of `minham weight --certificate`.

use anyhow::Context;
use serde_json::Value;

/// The fields of a line, as CSV and JSON name them. The last may be left out.
const FIELDS: [&str; 4] = ["n", "weight", "witness", "divisor"];

/// Each line with its place, counted from 1. In JSON that is the place in the array.
pub fn read(text: &str) -> anyhow::Result<Vec<(usize, String)>> {
    let lines = (1..).zip(text.lines().map(without_comment));
    let lines = lines.filter(|(_, line)| !line.is_empty());
    if lines
        .clone()
        .next()
        .is_some_and(|(_, first)| first.starts_with(['[', '{']))
    {
        return from_json(&Vec::from_iter(text.lines().map(without_comment)).join("\n"));
    }
    // A title, which holds no witness, may stand above the header.
    let mut top = lines.clone().take_while(|(_, line)| !line.contains('^'));
    let header = top.find_map(|(place, line)| Some((place, Table::headed(line)?)));
    let Some((header, table)) = header else {
        return Ok(lines.map(|(place, line)| (place, line.into())).collect());
    };
    let rows = lines.filter(|&(place, _)| place > header);
    let rows = rows.map(|(place, row)| (place, table.line(row)));
    Ok(rows.filter(|(_, line)| !line.is_empty()).collect())
}

/// A `#` starts a comment only at the start of a field.
fn without_comment(line: &str) -> &str {
    let starts_field = |&at: &usize| at == 0 || line[..at].ends_with(char::is_whitespace);
    let comment = line.match_indices('#').map(|(at, _)| at).find(starts_field);
    line[..comment.unwrap_or(line.len())].trim()
}

fn from_json(text: &str) -> anyhow::Result<Vec<(usize, String)>> {
    let mut objects = Vec::new();
    for document in serde_json::Deserializer::from_str(text).into_iter() {
        match document.context("it begins as JSON, but is not")? {
            Value::Array(elements) => objects.extend(elements),
            single => objects.push(single),
        }
    }
    let field = |value: &Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
    let line = |object: &Value| joined(FIELDS.map(|name| object.get(name).map(field)));
    Ok((1..).zip(objects.iter().map(line)).collect())
}

/// A dash keeps the place of a missing field, and of one that would pass for several.
fn joined(fields: [Option<String>; 4]) -> String {
    let count = 3 + usize::from(fields[3].is_some());
    let is_one_word = |field: &&str| field.split_whitespace().count() == 1;
    let words = fields[..count].iter().map(Option::as_deref);
    let words: Vec<_> = words
        .map(|field| field.filter(is_one_word).unwrap_or("-"))
        .collect();
    words.join(" ")
}

/// A CSV, however a spreadsheet parted its columns.
struct Table {
    delimiter: u8,
    /// Where each of [`FIELDS`] stands.
    columns: [Option<usize>; 4],
}

impl Table {
    fn headed(line: &str) -> Option<Self> {
        b",;\t".iter().find_map(|&delimiter| {
            let names = cells(line, delimiter);
            let column = |field| names.iter().position(|n| n.eq_ignore_ascii_case(field));
            let columns = FIELDS.map(column);
            let is_whole = columns[..3].iter().all(Option::is_some);
            is_whole.then_some(Self { delimiter, columns })
        })
    }

    /// Empty for an empty row.
    fn line(&self, row: &str) -> String {
        let cells = cells(row, self.delimiter);
        if cells.iter().all(str::is_empty) {
            return String::new();
        }
        let cell = |column: Option<usize>| cells.get(column?).filter(|cell| !cell.is_empty());
        joined(self.columns.map(|column| cell(column).map(Into::into)))
    }
}

fn cells(row: &str, delimiter: u8) -> csv::StringRecord {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .trim(csv::Trim::All)
        .from_reader(row.as_bytes());
    let first = reader.records().next();
    first.and_then(Result::ok).unwrap_or_default()
}
