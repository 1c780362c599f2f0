//! The text of files that users supply, however an editor or a spreadsheet saved it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// A file is checked whole before any of it is used, so it must fit in memory.
const MAX_BYTES: u64 = 256 << 20;

/// How much of a bad line its message repeats.
const SHOWN_CHARACTERS: usize = 60;

/// Decodes a file, or standard input if the path is `-`, and names it in any error of `parse`.
pub fn read<T>(path: &Path, parse: impl FnOnce(&str) -> anyhow::Result<T>) -> anyhow::Result<T> {
    let (source, name): (io::Result<Box<dyn Read>>, _) = if path == Path::new("-") {
        (Ok(Box::new(io::stdin())), "standard input".to_owned())
    } else {
        let file = File::open(path).map(|file| Box::new(file) as _);
        (file, path.display().to_string())
    };
    let read = || {
        let mut bytes = Vec::new();
        source?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(
            bytes.len() as u64 <= MAX_BYTES,
            "a list may take at most {} MiB",
            MAX_BYTES >> 20
        );
        parse(&decode(&bytes))
    };
    read().with_context(|| format!("cannot read {name}"))
}

/// UTF-8 or UTF-16, with or without a byte-order mark, as text whose lines end in `\n`.
///
/// Bytes that are not text become U+FFFD, which can spoil a comment but is never a digit.
pub fn decode(bytes: &[u8]) -> String {
    // A byte-order mark overrides the guess.
    let (text, ..) = guess_encoding(bytes).decode(bytes);
    // Joined files have a byte-order mark inside, and DOS ends a file with Ctrl-Z.
    let is_invisible = |c| matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
    text.replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(is_invisible, " ")
}

/// UTF-16 without a mark shows itself by the zero half of its first character.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

/// The start of a line, for a message. It is escaped, so that a file cannot write to the terminal.
pub fn quoted(line: &str) -> String {
    match line.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{:?}...", &line[..end]),
        None => format!("{line:?}"),
    }
}

/// A number in decimal, for a message. A long one keeps its ends.
pub fn abridged(digits: &str) -> String {
    match digits.len() {
        ..=SHOWN_CHARACTERS => digits.to_owned(),
        count => format!(
            "{}...{} ({count} digits)",
            &digits[..20],
            &digits[count - 10..]
        ),
    }
}
