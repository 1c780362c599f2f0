//! Tables of numbers, written as aligned text, CSV or LaTeX.

use std::io::{self, Write};

/// Cells hold only digits, fractions and digests, so no format needs to escape them.
pub struct Table {
    pub title: &'static str,
    /// Whole sentences in LaTeX.
    pub caption: String,
    pub headings: Vec<Heading>,
    pub rows: Vec<Vec<String>>,
}

#[derive(Clone)]
pub struct Heading {
    pub text: String,
    pub latex: String,
}

impl Heading {
    pub fn plain(text: impl Into<String>) -> Self {
        let text = text.into();
        Self {
            latex: text.clone(),
            text,
        }
    }

    pub fn math(text: impl Into<String>, latex: impl std::fmt::Display) -> Self {
        Self {
            text: text.into(),
            latex: format!("${latex}$"),
        }
    }
}

impl Table {
    fn lines(&self) -> impl Iterator<Item = Vec<&str>> {
        let headings = self.headings.iter().map(|heading| heading.text.as_str());
        let rows = self
            .rows
            .iter()
            .map(|row| row.iter().map(String::as_str).collect());
        std::iter::once(headings.collect()).chain(rows)
    }

    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let width = |column: usize| {
            self.lines()
                .map(|line| line[column].len())
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<_> = (0..self.headings.len()).map(width).collect();
        self.lines().try_for_each(|line| {
            let cells: Vec<_> = line
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{cell:>width$}"))
                .collect();
            writeln!(out, "{}", cells.join("  "))
        })
    }

    pub fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        self.lines()
            .try_for_each(|line| writeln!(out, "{}", line.join(",")))
    }

    /// A bare `tabular`, to go into the reader's own float. Its caption is in a comment.
    pub fn write_latex(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "% {}\n% \\caption{{{}}}", self.title, self.caption)?;
        self.write_tabular(out)
    }

    /// A float with its caption.
    pub fn write_float(&self, out: &mut impl Write, label: &str) -> io::Result<()> {
        writeln!(out, "\\begin{{table}}\n\\centering")?;
        writeln!(out, "\\caption{{{}}}\n\\label{{{label}}}", self.caption)?;
        self.write_tabular(out)?;
        writeln!(out, "\\end{{table}}")
    }

    /// It needs no package.
    fn write_tabular(&self, out: &mut impl Write) -> io::Result<()> {
        let headings: Vec<_> = self
            .headings
            .iter()
            .map(|heading| heading.latex.as_str())
            .collect();
        writeln!(out, "\\begin{{tabular}}{{{}}}", "r".repeat(headings.len()))?;
        writeln!(out, "\\hline\n{} \\\\\n\\hline", headings.join(" & "))?;
        for row in &self.rows {
            writeln!(out, "{} \\\\", row.join(" & "))?;
        }
        writeln!(out, "\\hline\n\\end{{tabular}}")
    }
}
