//! Lists of numbers, as editors and spreadsheets save them.

use std::num::NonZeroU64;

use anyhow::{anyhow, bail};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::numbers::expression::parse_positive;

/// How much of a bad line its message repeats.
const SHOWN_CHARACTERS: usize = 60;

/// After a `#`, these mark a cell whose number was lost, not a comment.
const SPREADSHEET_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];

#[derive(Debug, PartialEq, Eq)]
pub struct List {
    pub numbers: Vec<NonZeroU64>,
    /// What to tell the user about a skipped header.
    pub header: Option<String>,
}

/// Reads one number a line, skipping blank lines, `#` comments and a header.
pub fn parse(bytes: &[u8]) -> anyhow::Result<List> {
    // A byte-order mark overrides the guess. Bytes that are not text can spoil only a header or a
    // comment: in a number they are refused.
    let (text, ..) = guess_encoding(bytes).decode(bytes);
    let text = text.replace("\r\n", "\n");
    let mut lines = (1u64..)
        .zip(text.split(['\n', '\r']).map(content))
        .filter(|(_, line)| !line.is_empty())
        .peekable();
    let header = lines.next_if(|(_, line)| !line.chars().any(char::is_numeric));
    if lines.peek().is_none() {
        match header {
            Some((place, line)) => bail!("line {place}: {} is not a number", quoted(line)),
            None => bail!("the list holds no numbers"),
        }
    }
    let number = |(place, line)| {
        parse_positive(line).map_err(|why| anyhow!("line {place}: {} is {why}", quoted(line)))
    };
    Ok(List {
        numbers: lines.map(number).collect::<Result<_, _>>()?,
        header: header
            .map(|(place, line)| format!("skipped the header {} on line {place}", quoted(line))),
    })
}

/// UTF-16 without a mark shows itself by the zero half of its first character.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

/// A line without its comment, the quotes of a spreadsheet cell, and empty cells after it.
fn content(line: &str) -> &str {
    // Joined files have a byte-order mark inside, and DOS ends a file with Ctrl-Z.
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
    let is_failed_cell = |after: &str| {
        SPREADSHEET_ERRORS
            .iter()
            .any(|error| after.starts_with(error))
    };
    let comment = line
        .split_once('#')
        .filter(|(_, after)| !is_failed_cell(after));
    let line = comment.map_or(line, |(before, _)| before);
    let line = line
        .trim_start_matches(is_blank)
        .trim_end_matches(|c| is_blank(c) || c == ',' || c == ';');
    let unquoted = line
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    unquoted.unwrap_or(line).trim()
}

/// Escapes control characters, so that a file cannot write to the terminal.
fn quoted(line: &str) -> String {
    match line.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{:?}...", &line[..end]),
        None => format!("{line:?}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(bytes: &[u8]) -> Vec<u64> {
        parse(bytes)
            .unwrap()
            .numbers
            .iter()
            .map(|n| n.get())
            .collect()
    }

    #[test]
    fn every_way_of_saving_reads_the_same() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        for saved in [
            b"7\n2023\n2^5-1".to_vec(),
            b"\xef\xbb\xbf7\r\n2023\r\n31\r\n\x1a".to_vec(),
            b"7\r2023\r31\r".to_vec(),
            b"# list 1\n\n 7 # caf\xe9\n\t2023\n\n31\n".to_vec(),
            b"\"n\",\n\"7\",\n2023,\n,\n31;;\n".to_vec(),
            utf16("\u{feff}n\r\n7\r\n2023\r\n31\r\n", u16::to_le_bytes),
            utf16("\u{feff}7\n2023\n31", u16::to_be_bytes),
            utf16("7\n2023\n31", u16::to_le_bytes),
            utf16("7\n2023\n31", u16::to_be_bytes),
        ] {
            assert_eq!(values(&saved), [7, 2023, 31], "{saved:?}");
        }
    }

    #[test]
    fn only_a_first_line_without_digits_is_a_header() {
        let header = parse(b"# c\nnumber\n7").unwrap().header.unwrap();
        assert!(header.contains("\"number\" on line 2"), "{header}");
        for (text, message) in [
            ("n1\n7", "line 1: \"n1\" is not a number"),
            ("n\nm\n7", "line 2: \"m\" is not a number"),
            ("seven\n", "line 1: \"seven\" is not a number"),
            ("7\r\n\r\n1,000", "line 3: \"1,000\" is ambiguous"),
            ("7\n1.2E+15", "line 2: \"1.2E+15\" is ambiguous"),
            ("7\n\x1b[2J", "line 2: \"\\u{1b}[2J\" is not a number"),
            ("7\n#N/A", "line 2: \"#N/A\" is not a number"),
            ("7\n0", "line 2: \"0\" is zero"),
            ("\n# nothing\n", "no numbers"),
        ] {
            let error = parse(text.as_bytes()).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
