//! The line of one number, in each format.

use std::fmt;
use std::io::{self, Write};

use minham_solver::Undecided;
use serde::Serialize;

use super::Format;
use super::filter::Filter;
use crate::numbers::output::{self, JsonArray};

/// What is known of one number. The fields are those of its JSON, which names any base but 2.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Line {
    Known {
        n: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        base: Option<u32>,
        weight: u32,
    },
    Witnessed {
        n: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        base: Option<u32>,
        weight: u32,
        witness: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        digits: Option<Vec<u32>>,
        exponents: Vec<u128>,
    },
    WithoutWitness {
        n: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        base: Option<u32>,
        weight: u32,
        undecided: &'static str,
    },
    Undecided(Open),
}

/// A number that the solver gave up on, with its proven bounds.
#[derive(Clone, Copy, Serialize)]
pub struct Open {
    pub n: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    base: Option<u32>,
    pub lower: u32,
    pub upper: u32,
}

impl Open {
    pub fn new(n: u64, base: Option<u32>, Undecided { lower, upper }: Undecided) -> Self {
        Self {
            n,
            base,
            lower,
            upper,
        }
    }
}

impl fmt::Display for Open {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            n, lower, upper, ..
        } = self;
        write!(f, "{n} undecided: {lower} <= M(n) <= {upper}")
    }
}

/// Writes the lines of one listing, and counts those that lack an answer.
pub struct Printer<W> {
    out: W,
    format: Format,
    filter: Filter,
    with_witness: bool,
    array: JsonArray,
    lines: u64,
    undecided: u64,
}

impl<W: Write> Printer<W> {
    pub fn new(out: W, format: Format, filter: Filter, with_witness: bool) -> Self {
        Self {
            out,
            format,
            filter,
            with_witness,
            array: JsonArray::default(),
            lines: 0,
            undecided: 0,
        }
    }

    #[inline]
    pub fn print(&mut self, line: &Line) -> io::Result<()> {
        self.begin()?;
        self.lines += 1;
        self.undecided += u64::from(self.lacks_answer(line));
        match self.format {
            Format::Text => self.text(line),
            Format::Json => self.array.push(&mut self.out, line),
            Format::Csv => self.row(line),
            Format::Bfile => self.term(line),
        }
    }

    /// A b-file ends at a number that may or may not pass, since no later index is known.
    pub fn is_cut_short(&self) -> bool {
        self.format == Format::Bfile && self.undecided > 0
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Returns how many numbers are undecided.
    pub fn finish(mut self) -> io::Result<u64> {
        self.begin()?;
        if self.format == Format::Json {
            self.array.close(&mut self.out)?;
        }
        Ok(self.undecided)
    }

    /// The header waits for the first line, so that a refusal prints nothing.
    fn begin(&mut self) -> io::Result<()> {
        if self.lines == 0 && self.format == Format::Csv {
            let witness = if self.with_witness { ",witness" } else { "" };
            writeln!(self.out, "n,weight{witness}")?;
        }
        Ok(())
    }

    fn lacks_answer(&self, line: &Line) -> bool {
        match *line {
            Line::Known { .. } | Line::Witnessed { .. } => false,
            Line::Undecided(Open {
                n, lower, upper, ..
            }) if self.format == Format::Bfile => {
                !self.filter.surely_keeps(n, Undecided { lower, upper })
            }
            Line::Undecided(_) | Line::WithoutWitness { .. } => true,
        }
    }

    fn text(&mut self, line: &Line) -> io::Result<()> {
        match line {
            &Line::Known { n, weight, .. } => self.pair(n, b' ', weight),
            Line::Witnessed {
                n, weight, witness, ..
            } => writeln!(self.out, "{n} {weight} {witness}"),
            Line::WithoutWitness {
                n,
                weight,
                undecided,
                ..
            } => writeln!(self.out, "{n} {weight} undecided: {undecided}"),
            Line::Undecided(open) => writeln!(self.out, "# {open}"),
        }
    }

    /// What was not found is an empty cell, and a note says why.
    fn row(&mut self, line: &Line) -> io::Result<()> {
        match line {
            &Line::Known { n, weight, .. } => self.pair(n, b',', weight),
            Line::Witnessed {
                n, weight, witness, ..
            } => writeln!(self.out, "{n},{weight},{witness}"),
            Line::WithoutWitness {
                n,
                weight,
                undecided,
                ..
            } => {
                output::note(format_args!("note: {n} undecided: {undecided}"));
                writeln!(self.out, "{n},{weight},")
            }
            Line::Undecided(open) => {
                output::note(format_args!("note: {open}"));
                let empty_cells = if self.with_witness { ",," } else { "," };
                writeln!(self.out, "{}{empty_cells}", open.n)
            }
        }
    }

    fn term(&mut self, line: &Line) -> io::Result<()> {
        match *line {
            Line::Undecided(open) if self.is_cut_short() => {
                writeln!(self.out, "# {open}, so no later term has a known index")
            }
            Line::Known { n, .. }
            | Line::Witnessed { n, .. }
            | Line::WithoutWitness { n, .. }
            | Line::Undecided(Open { n, .. }) => self.pair(self.lines, b' ', n),
        }
    }

    /// `writeln!` would cost as much as solving the number.
    fn pair(&mut self, left: u64, mark: u8, right: impl itoa::Integer) -> io::Result<()> {
        let mut digits = itoa::Buffer::new();
        self.out.write_all(digits.format(left).as_bytes())?;
        self.out.write_all(&[mark])?;
        self.out.write_all(digits.format(right).as_bytes())?;
        self.out.write_all(b"\n")
    }
}
