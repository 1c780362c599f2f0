//! Tables of numbers, written as aligned text, CSV or LaTeX.

use std::io::{self, Write};

use crate::terminal;

const GAP: &str = "  ";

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
    /// Whether it makes sense only beside the column before it.
    is_aside: bool,
}

impl Heading {
    pub fn plain(text: impl Into<String>) -> Self {
        let text = text.into();
        Self {
            latex: text.clone(),
            text,
            is_aside: false,
        }
    }

    pub fn aside(text: &str) -> Self {
        Self {
            is_aside: true,
            ..Self::plain(text)
        }
    }

    pub fn math(text: impl Into<String>, latex: impl std::fmt::Display) -> Self {
        Self {
            text: text.into(),
            latex: format!("${latex}$"),
            is_aside: false,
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

    /// On a terminal that is too narrow, it comes in parts that each repeat the first column.
    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        self.write_within(out, terminal::width().unwrap_or(usize::MAX))
    }

    fn write_within(&self, out: &mut impl Write, room: usize) -> io::Result<()> {
        let width = |column: usize| {
            self.lines()
                .map(|line| line[column].len())
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<_> = (0..self.headings.len()).map(width).collect();
        let fits = |part: &[usize]| {
            let widths = part.iter().map(|&column| widths[column] + GAP.len());
            widths.sum::<usize>() - GAP.len() <= room
        };
        let others: Vec<_> = (1..self.headings.len()).collect();
        let (mut parts, mut part) = (Vec::new(), vec![0]);
        for group in others.chunk_by(|_, &next| self.headings[next].is_aside) {
            if part.len() > 1 && !fits(&[&part, group].concat()) {
                parts.push(std::mem::replace(&mut part, vec![0]));
            }
            part.extend(group);
        }
        for (index, part) in parts.iter().chain([&part]).enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            for line in self.lines() {
                let cell = |&column: &usize| format!("{:>1$}", line[column], widths[column]);
                writeln!(out, "{}", Vec::from_iter(part.iter().map(cell)).join(GAP))?;
            }
        }
        Ok(())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_terminal_gets_parts_that_keep_a_figure_with_its_decimal() {
        let [k, a, b] = ["k", "A", "B"].map(Heading::plain);
        let table = Table {
            title: "",
            caption: String::new(),
            headings: vec![k, a, Heading::aside("d"), b, Heading::aside("d")],
            rows: vec![["9", "1/2", "0.5", "1/5", "0.2"].map(String::from).into()],
        };
        let text = |room| {
            let mut out = Vec::new();
            table.write_within(&mut out, room).unwrap();
            String::from_utf8(out).unwrap()
        };
        assert_eq!(text(21), "k    A    d    B    d\n9  1/2  0.5  1/5  0.2\n");
        for room in [1, 20] {
            assert_eq!(
                text(room),
                "k    A    d\n9  1/2  0.5\n\nk    B    d\n9  1/5  0.2\n"
            );
        }
    }
}
