//! The lines of a list, without their comments.

use std::fmt::Display;
use std::iter;

use anyhow::anyhow;

use crate::text::quoted;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// Counted from 1.
    pub place: u64,
    pub text: &'a str,
}

/// What becomes of a quote that is still open at the end of its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quotes {
    EndWithTheLine,
    /// As in CSV, where a cell may hold a line break.
    JoinLines,
}

impl<'a> Line<'a> {
    /// The text without empty cells after it, or a spreadsheet's quotes around it.
    pub fn content(self) -> &'a str {
        let is_empty_cell = |c: char| c.is_whitespace() || c == ',' || c == ';';
        unquote(self.text.trim_end_matches(is_empty_cell))
    }

    /// Whether it has no digits, and is not a spreadsheet's error in place of a number.
    pub fn is_title(self) -> bool {
        !self.text.contains(char::is_numeric) && !self.has_lost_number()
    }

    /// Whether it is a title, or begins with a letter and is no number, such as `A179113`.
    pub fn is_header(self) -> bool {
        let text = self.content();
        let is_word = text
            .trim_start_matches('"')
            .starts_with(char::is_alphabetic);
        self.is_title() || is_word && super::after_wrapper(text).is_none()
    }

    pub fn has_lost_number(self) -> bool {
        self.text.split('#').skip(1).any(is_spreadsheet_error)
    }

    /// An error that names the line, repeats it, and goes on with `complaint`.
    pub fn refusal(self, complaint: impl Display) -> anyhow::Error {
        self.refusal_of(self.content(), complaint)
    }

    pub fn refusal_of(self, part: &str, complaint: impl Display) -> anyhow::Error {
        anyhow!("line {}: {} {complaint}", self.place, quoted(part))
    }
}

/// The lines that hold anything but a comment.
pub fn lines(mut rest: &str, quotes: Quotes) -> impl Iterator<Item = Line<'_>> + Clone {
    let mut next_place = 1;
    let next = move || {
        if rest.is_empty() {
            return None;
        }
        let end_of_line = |from: usize| rest[from..].find('\n').map_or(rest.len(), |at| from + at);
        let within = match quotes {
            Quotes::EndWithTheLine => &rest[..end_of_line(0)],
            Quotes::JoinLines => rest,
        };
        let ends_text = |&(at, c): &(usize, char)| {
            c == '\n' || c == '#' && starts_comment(&rest[..at], &rest[at + 1..])
        };
        let end = outside_quotes(within).find(ends_text);
        let end = end.map_or(within.len(), |(at, _)| at);
        let line = Line {
            place: next_place,
            text: &rest[..end],
        };
        next_place += 1 + line.text.matches('\n').count() as u64;
        rest = rest.get(end_of_line(end) + 1..).unwrap_or_default();
        Some(line)
    };
    iter::from_fn(next).filter(|line| !line.content().is_empty())
}

/// Whether the text after a `#` marks a cell whose number was lost.
fn is_spreadsheet_error(after: &str) -> bool {
    regex!(r"^(N/A|NAME\?|(DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC|ERROR)!)").is_match(after)
}

/// Whether the `#` between two texts starts a comment. One that touches a number
/// may make it a primorial, as in `13#+1`, unless a word follows.
fn starts_comment(before: &str, after: &str) -> bool {
    let touches_number = before.ends_with(|c: char| c.is_ascii_digit() || c == ')');
    if !touches_number || after.starts_with(char::is_alphanumeric) {
        return !is_spreadsheet_error(after);
    }
    let goes_on = regex!(r"^[ \t]*([+*/^,;]|[−-][ −-]*[\d(])").is_match(after);
    let word = after.trim_start_matches(|c: char| !c.is_alphanumeric() && c != '\n');
    let mut word = word.chars().take_while(|c| c.is_alphanumeric());
    !goes_on && word.any(char::is_alphabetic)
}

/// The characters that stand outside double quotes, with their places. A quote opens no word.
pub fn outside_quotes(text: &str) -> impl Iterator<Item = (usize, char)> + Clone {
    let (mut inside, mut previous) = (false, ' ');
    text.char_indices().filter(move |&(_, c)| {
        if c == '"' {
            inside = !inside && !previous.is_alphanumeric();
        }
        previous = c;
        !inside
    })
}

/// The parts between the marks that stand outside quotes.
///
/// The crate `csv` sees no quote after a space, and so would take 5 for the third cell of `1, "a, 5, b", 7`.
pub fn split(text: &str, is_mark: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let marks = outside_quotes(text).filter(move |&(_, c)| is_mark(c));
    let gaps = marks.map(|(at, mark)| at..at + mark.len_utf8());
    let mut start = 0;
    gaps.chain(iter::once(text.len()..text.len()))
        .map(move |gap| &text[std::mem::replace(&mut start, gap.end)..gap.start])
}

/// One cell or item, without the spaces and quotes around it.
pub fn unquote(text: &str) -> &str {
    let text = text.trim();
    let inside = |quote| {
        let inside = text.strip_prefix(quote)?.strip_suffix(quote)?;
        (!inside.contains(quote)).then_some(inside)
    };
    inside('"').or_else(|| inside('\'')).unwrap_or(text).trim()
}
