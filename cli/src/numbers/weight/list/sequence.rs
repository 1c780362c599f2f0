//! One sequence, on one line or wrapped: `2, 3, 5, 7`, `[7, 23, 47]` or `3 5 7`.

use minham_solver::large::Number;

use super::grouping::{could_be_one_number, is_digits, is_padded_group};
use super::line::{self, Line};
use super::{gather, number};
use crate::numbers::expression::NumberError;

pub struct Sequence {
    /// The lines, joined, without the brackets.
    items: String,
    /// The place of each line in the file.
    places: Vec<u64>,
    pub in_brackets: bool,
}

impl Sequence {
    /// The sequence that the lines hold, unless they could be rows or numbers of their own.
    pub fn find<'a>(lines: impl Iterator<Item = Line<'a>> + Clone) -> Option<Self> {
        let first = without_label(lines.clone().next()?.text);
        if !first.contains([',', '[', '{', '(']) {
            return None;
        }
        let rows: Vec<_> = lines.clone().map(|line| line.text.trim()).collect();
        let joined = rows.join("\n");
        let inside = inside_brackets(without_label(&joined));
        (inside.is_some() || is_wrapped_sequence(&rows)).then(|| Self {
            items: inside.unwrap_or(&joined).to_owned(),
            places: lines.map(|line| line.place).collect(),
            in_brackets: inside.is_some(),
        })
    }

    /// The only line, if it is three or more numbers with spaces between them.
    pub fn of_words<'a>(mut lines: impl Iterator<Item = Line<'a>>) -> Option<Self> {
        let line = lines.next().filter(|_| lines.next().is_none())?;
        let words: Vec<_> = line.content().split_whitespace().collect();
        let is_number = |word: &&str| !word.starts_with(['+', '-', '−']) && number(word).is_ok();
        // In minham's own line, the third word is a witness.
        let is_list = words.get(2)?.split('+').any(|term| !term.contains('^'))
            && words.iter().all(is_number)
            && !words.iter().any(|word| is_padded_group(word))
            && !could_be_one_number(&words.join(" "));
        is_list.then(|| Self {
            items: words.join(", "),
            places: vec![line.place],
            in_brackets: false,
        })
    }

    pub fn numbers(&self) -> anyhow::Result<Vec<Number>> {
        self.refuse_mixed_commas()?;
        let items = self.items.trim_end();
        let items = items.strip_suffix(',').unwrap_or(items);
        // NumPy prints an array with no commas.
        let is_spaced = items.split_whitespace().all(is_digits);
        let parts: Box<dyn Iterator<Item = &str>> = match is_spaced {
            true => Box::new(items.split_whitespace()),
            false => Box::new(line::split(items, |c| c == ',')),
        };
        let read = |part: &str| {
            let item = line::unquote(part);
            let number = match is_padded_group(item) {
                true => Err(NumberError::Separator(if is_spaced { ' ' } else { ',' })),
                false => number(item),
            };
            number.map_err(|why| self.line_of(item).refusal_of(item, format!("is {why}")))
        };
        gather(parts.map(read))
    }

    /// In `1,234, 5,678` the two kinds of comma cannot both divide the list.
    fn refuse_mixed_commas(&self) -> anyhow::Result<()> {
        let mut words = self.items.split_whitespace();
        match words.find(|word| could_be_one_number(word.trim_matches(','))) {
            Some(word) if self.items.contains(", ") => {
                let complaint = format!("is {}", NumberError::Separator(','));
                let line = self.line_of(word);
                Err(line.refusal_of(word.trim_matches(','), complaint))
            }
            _ => Ok(()),
        }
    }

    /// The line on which a slice of `items` starts.
    fn line_of<'a>(&self, part: &'a str) -> Line<'a> {
        let start = part.as_ptr().addr() - self.items.as_ptr().addr();
        let place = self.places[self.items[..start].matches('\n').count()];
        Line { place, text: part }
    }
}

/// Drops the `%1 =` that PARI puts before a result.
pub fn without_label(text: &str) -> &str {
    let label = regex!(r"^(\s*%\d+ =)?[ \t]*").find(text);
    &text[label.map_or(0, |label| label.end())..]
}

/// What the brackets that Python, NumPy, PARI or Mathematica print hold, if that is a flat list.
fn inside_brackets(text: &str) -> Option<&str> {
    let text = text.trim_end_matches(';');
    let Some((open, close)) = text.find(['[', '{']).zip(text.rfind([']', '}'])) else {
        return inside_tuple(text);
    };
    let (inside, outside) = (text.get(open + 1..close)?, [&text[..=open], &text[close..]]);
    let brackets = regex!(r"^(\[\]~?|\{\}|(array|List|Vecsmall)\(\[\](,?\s*dtype=\S*)?\))$");
    (brackets.is_match(&outside.concat()) && !inside.contains(['[', ']', '{', '}']))
        .then_some(inside)
}

/// Round brackets may also belong to an expression.
fn inside_tuple(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('(')?.strip_suffix(')')?;
    let mut depths = inside.chars().scan(0, |depth, c| {
        *depth += i32::from(c == '(') - i32::from(c == ')');
        Some(*depth)
    });
    let is_list = inside.contains(',') && !could_be_one_number(inside);
    (is_list && depths.all(|depth| depth >= 0)).then_some(inside)
}

/// Whether commas carry the rows on, and can neither part columns nor stand inside numbers.
fn is_wrapped_sequence(rows: &[&str]) -> bool {
    let [earlier @ .., last] = rows else {
        return false;
    };
    let cells = |row| line::split(row, |c| c == ',');
    let bodies = rows.iter().map(|row| row.strip_suffix(',').unwrap_or(row));
    let is_spaced = rows.iter().any(|row| row.contains(", "));
    let could_be_table = !earlier.is_empty()
        && (!is_spaced || last.ends_with(','))
        && earlier
            .iter()
            .all(|row| cells(row).count() == cells(last).count());
    let is_item =
        |cell: &str| !cell.trim().is_empty() && !cell.trim().contains([';', '\t', '[', '{']);
    let has_several = |body| cells(body).count() > 1 && !could_be_one_number(body);
    earlier.iter().all(|row| row.ends_with(','))
        && !could_be_table
        && bodies.clone().flat_map(cells).all(is_item)
        && bodies.clone().any(has_several)
}
