//! One column of a table: a b-file, a CSV, a matrix of PARI, or minham's own output.

use anyhow::{bail, ensure};
use minham_solver::large::Number;

use super::grouping::{could_continue, is_digits, is_padded_group};
use super::line::{self, Line, Quotes};
use super::sequence::without_label;
use super::{gather, number};
use crate::numbers::expression::NumberError;

/// What may part columns, besides spaces. The earlier ones are less often part of a cell.
const MARKS: [char; 4] = ['\t', ';', ',', '|'];

const OPERATORS: [char; 6] = ['+', '-', '−', '*', '/', '^'];

/// What the rows have in common.
struct Table {
    /// With none, spaces part the columns.
    mark: Option<char>,
    header_width: Option<usize>,
    narrowest: usize,
    widest: usize,
}

/// The header's lines, and the numbers of the column with this index.
pub fn read(text: &str, index: usize) -> anyhow::Result<(Vec<Line<'_>>, Vec<Number>)> {
    // `weight --explain` puts such lines between its rows.
    let explanation = regex!("^  (core:|factors:|orders of|at least) ");
    let is_row = |line: &Line| !(line.text.starts_with("  ") && explanation.is_match(line.text));
    let rows = line::lines(text, Quotes::JoinLines).filter(is_row);
    let mark = common_mark(rows.clone());
    rows.clone()
        .try_for_each(|row| refuse_misshapen(row, mark))?;
    let headers = headers(rows.clone(), mark, index);
    let rows = rows.skip(headers.len());
    let width = |row: Line| cells(row.text, mark).len();
    let table = Table {
        mark,
        header_width: headers.last().copied().map(width),
        narrowest: rows.clone().map(width).min().unwrap_or(0),
        widest: rows.clone().map(width).max().unwrap_or(0),
    };
    let numbers = rows.map(|row| table.number(row, index));
    Ok((headers, gather(numbers)?))
}

/// The lines above the first number of the column with this index.
fn headers<'a>(
    rows: impl Iterator<Item = Line<'a>>,
    mark: Option<char>,
    index: usize,
) -> Vec<Line<'a>> {
    let (mut is_first, mut is_titled) = (true, false);
    let is_header = |row: &Line| {
        let cells = cells(row.text, mark);
        let is_title = |text: &str| {
            let cell = Line { text, ..*row };
            // Such as the second cell of `p,2^p-1`.
            let is_formula = number(cell.content()) == Err(NumberError::Malformed)
                && text.contains(char::is_alphabetic)
                && !cell.has_lost_number();
            cell.is_header() || row.is_header() && is_formula
        };
        let cell = cells.get(index).copied().unwrap_or_default();
        // Only a first line may have numbers among its titles, as `n,2,10` has.
        let may_have_numbers = is_first && row.is_header() && !cell.is_empty();
        // Below a whole row of titles, these are a number that was spoilt or is missing.
        let spoilt = regex!(r"(?i) \d+$|^(nan|-?inf(inity)?|n/?a|null|none|)$");
        let has_gap = is_titled && !cells[0].is_empty() && spoilt.is_match(line::unquote(cell));
        is_first = false;
        is_titled |= mark.is_some() && cells.len() > index.max(1) && !cells.contains(&"");
        is_title(cell) && !has_gap && (may_have_numbers || !cells.iter().any(|c| is_number(c)))
    };
    rows.take_while(is_header).collect()
}

/// The rows of a matrix of PARI, such as the result of `factor`, each on a line of its own.
pub fn of_matrix(text: &str) -> Option<String> {
    let text = without_label(text.trim_end());
    let inside = |row: &str, open: &str, close: &str| {
        let inside = row.trim().strip_prefix(open)?.strip_suffix(close)?;
        (!inside.contains(['[', ']'])).then(|| inside.to_owned())
    };
    // `print` writes one line, and the prompt a line for each row.
    let printed = inside(text, "[", "]").filter(|rows| rows.contains(';'));
    if let Some(rows) = printed.or_else(|| inside(text, "Mat([", "])")) {
        return Some(rows.replace(';', "\n"));
    }
    let is_row = |line| inside(line, "[", "]").is_some_and(|row| !row.contains(','));
    let mut rows = text.lines().filter(|line| !line.trim().is_empty());
    rows.all(is_row).then(|| text.replace(['[', ']'], ""))
}

/// Whether anything but spaces parts the text into columns.
pub fn has_marks(text: &str) -> bool {
    MARKS.into_iter().any(|mark| holds(text, mark))
}

/// How many columns a line seems to have. Words alone make none, and nor does a list in brackets.
pub fn count_columns(line: Line) -> usize {
    let mark = common_mark([line].into_iter());
    let cells = cells(line.text, mark);
    let is_row = mark.is_some() || cells.iter().any(|cell| is_number(cell));
    if is_row && !is_bracketed(line) {
        cells.len()
    } else {
        0
    }
}

impl Table {
    fn number(&self, row: Line, index: usize) -> anyhow::Result<Number> {
        let (cells, column) = (cells(row.text, self.mark), index + 1);
        let cell = cells.get(index).map_or("", |cell| line::unquote(cell));
        ensure!(
            !cell.is_empty(),
            row.refusal(format!("has nothing in column {column}"))
        );
        let total = regex!("(?i)^(totals?|subtotal|grand total|sum):*$");
        let is_total = |cell: &&str| !is_digits(cell) && total.is_match(line::unquote(cell));
        ensure!(
            !cells[..index].iter().any(is_total),
            row.refusal("looks like a total; delete the row, or relabel it if it is wanted")
        );
        if let Some(doubt) = self.doubt(row, &cells, index) {
            bail!(row.refusal(format!(
                "is ambiguous, since {doubt}; save the table as CSV with a header and no digit grouping"
            )));
        }
        number(cell).map_err(|why| row.refusal_of(cell, format!("in column {column} is {why}")))
    }

    /// Why the cell with this index may not be the whole of what its column holds.
    fn doubt(&self, row: Line, cells: &[&str], index: usize) -> Option<&'static str> {
        if self.mark.is_none() && is_inside_expression(cells, index) {
            return Some("spaces may part columns or stand inside an expression");
        }
        if self.header_width == Some(cells.len()) {
            return None;
        }
        let is_too_wide = cells.len() > self.narrowest.min(self.header_width.unwrap_or(usize::MAX));
        let splits_number = |pair: &[&str]| {
            let has_words = pair
                .iter()
                .any(|cell| cell.trim().contains(char::is_whitespace));
            could_continue(pair[0], pair[1])
                && (is_too_wide || has_words || is_padded_group(pair[1]))
        };
        if matches!(self.mark, None | Some(','))
            && cells.windows(2).take(index + 1).any(splits_number)
        {
            return Some("what parts its columns may also group digits");
        }
        let has_text = cells[..index]
            .iter()
            .any(|cell| cell.starts_with(char::is_alphabetic));
        let has_gap = cells.len() < self.widest && row.text.contains("  ");
        (self.mark.is_none() && self.narrowest < self.widest && (has_text || has_gap))
            .then_some("spaces part its columns and the rows differ in length")
    }
}

/// Whether a word of a row such as `1 2^61 - 1` may belong with its neighbour.
fn is_inside_expression(words: &[&str], index: usize) -> bool {
    let is_open = |word: &&str| word.ends_with(OPERATORS) || word.ends_with('(');
    let carries_on = |word: &&str| {
        let is_signed = word.strip_prefix(['+', '-', '−']).is_some_and(is_digits);
        word.starts_with(OPERATORS) && !(is_signed && is_digits(words[index]))
    };
    words[..index].last().is_some_and(is_open) || words.get(index + 1).is_some_and(carries_on)
}

fn refuse_misshapen(row: Line, mark: Option<char>) -> anyhow::Result<()> {
    ensure!(
        !is_bracketed(row),
        row.refusal("is no row of a table; one list in brackets needs no --column")
    );
    // An open quote would swallow the rows after it.
    let is_closed = |cell: &&str| {
        let cell = cell.trim_matches(' ');
        !cell.contains('\n') || cell.starts_with('"') && cell.ends_with('"')
    };
    ensure!(
        !row.text.contains('\n') || cells(row.text, mark).iter().all(is_closed),
        row.refusal("opens a quote that its cell does not close")
    );
    Ok(())
}

/// The first of the marks that most rows hold.
fn common_mark<'a>(rows: impl Iterator<Item = Line<'a>> + Clone) -> Option<char> {
    let count = rows.clone().count();
    let holders = |mark| rows.clone().filter(|row| holds(row.text, mark)).count();
    MARKS.into_iter().find(|&mark| 2 * holders(mark) > count)
}

fn holds(text: &str, mark: char) -> bool {
    text.contains(mark) && line::outside_quotes(text.trim()).any(|(_, c)| c == mark)
}

fn cells(text: &str, mark: Option<char>) -> Vec<&str> {
    match mark {
        Some(mark) => line::split(text, |c| c == mark).collect(),
        None => {
            let words = line::split(text, char::is_whitespace);
            words.filter(|word| !word.is_empty()).collect()
        }
    }
}

fn is_number(cell: &str) -> bool {
    number(line::unquote(cell)).is_ok()
}

fn is_bracketed(row: Line) -> bool {
    without_label(row.text).trim_start().starts_with(['[', '{'])
}
