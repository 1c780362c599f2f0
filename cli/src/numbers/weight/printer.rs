//! Prints the answers in one of the formats, and counts those that are undecided.

use std::io::{self, BufWriter, Write};

use super::answer::{Answer, Wanted};
use crate::numbers::output::{self, JsonArray};
use crate::text;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Plain lines
    #[default]
    Text,
    /// One JSON document
    Json,
    /// A header, then a row for each number
    Csv,
}

pub struct Printer<W: Write> {
    out: BufWriter<W>,
    format: Format,
    wanted: Wanted,
    array: JsonArray,
    has_header: bool,
    undecided: u64,
}

impl<W: Write> Printer<W> {
    pub fn new(out: W, format: Format, wanted: Wanted) -> Self {
        Self {
            out: BufWriter::with_capacity(1 << 16, out),
            format,
            wanted,
            array: JsonArray::default(),
            has_header: false,
            undecided: 0,
        }
    }

    pub fn print(&mut self, answer: &Answer) -> anyhow::Result<()> {
        self.undecided += u64::from(answer.undecided.is_some());
        match self.format {
            Format::Text => writeln!(self.out, "{answer}")?,
            Format::Json => self.array.push(&mut self.out, answer)?,
            Format::Csv => self.print_row(answer)?,
        }
        Ok(())
    }

    /// If a cell is empty for want of an answer, a note says why.
    fn print_row(&mut self, answer: &Answer) -> anyhow::Result<()> {
        if let Some(why) = &answer.undecided {
            let n = text::abridged(&answer.n.to_string());
            output::note(format_args!("note: {n} undecided: {why}"));
        }
        let (names, cells): (Vec<_>, Vec<_>) = answer.cells(self.wanted).unzip();
        let mut rows = csv::Writer::from_writer(Vec::new());
        if !std::mem::replace(&mut self.has_header, true) {
            rows.write_record(names)?;
        }
        rows.write_record(cells)?;
        Ok(self.out.write_all(&rows.into_inner()?)?)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Returns how many answers were undecided.
    pub fn finish(mut self) -> io::Result<u64> {
        if self.format == Format::Json {
            self.array.close(&mut self.out)?;
        }
        self.out.flush()?;
        Ok(self.undecided)
    }
}
