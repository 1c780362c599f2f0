//! A line for each number of a range.

use std::io::{self, Write};
use std::ops::Range;

use indicatif::ProgressBar;
use serde::Serialize;

use super::{Args, Open};
use crate::logging;
use crate::numbers::blocks;
use crate::numbers::output::{Format, JsonArray};
use crate::parallel::{self, Hand};

/// The weights of one piece. A number that is left out or undecided has weight 0.
struct Piece {
    range: Range<u64>,
    weights: Vec<u8>,
    undecided: Vec<Open>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Line {
    Known { n: u64, weight: u8 },
    Undecided(Open),
}

/// Writes the lines and returns how many numbers are undecided.
pub fn write(args: &Args, out: &mut impl Write, show_progress: bool) -> anyhow::Result<u64> {
    let range = args.range();
    let bar = match show_progress {
        true => logging::progress("solving", range.end - range.start),
        false => ProgressBar::hidden(),
    };
    let work = |hand: &mut Hand, piece| solve(args, hand, piece);
    let threads = args.threads.count();
    parallel::in_order(args.cut(range), threads, blocks::BACKLOG, work, |pieces| {
        let mut array = JsonArray::default();
        let mut undecided = 0;
        for piece in pieces {
            let piece = piece?;
            for line in piece.lines() {
                match args.format {
                    Format::Json => array.push(out, &line)?,
                    Format::Text => line.write_text(out)?,
                }
            }
            out.flush()?;
            undecided += piece.undecided.len() as u64;
            bar.inc(piece.weights.len() as u64);
        }
        if args.format == Format::Json {
            array.close(out)?;
        }
        Ok(undecided)
    })
}

fn solve(args: &Args, hand: &mut Hand, range: Range<u64>) -> anyhow::Result<Piece> {
    let mut weights = vec![0; (range.end - range.start) as usize];
    let mut undecided = Vec::new();
    for (shift, half) in args.halvings(range.clone()) {
        args.solve(hand, half, |odd, weight| match weight {
            Ok(weight) => weights[((odd << shift) - range.start) as usize] = weight as u8,
            Err(bounds) => undecided.push(Open::new(odd << shift, bounds)),
        })?;
    }
    undecided.sort_by_key(|open| open.n);
    Ok(Piece {
        range,
        weights,
        undecided,
    })
}

impl Piece {
    fn lines(&self) -> impl Iterator<Item = Line> {
        let mut undecided = self.undecided.iter().copied().peekable();
        let numbered = self.range.clone().zip(&self.weights);
        numbered.filter_map(move |(n, &weight)| match weight {
            0 => undecided.next_if(|open| open.n == n).map(Line::Undecided),
            _ => Some(Line::Known { n, weight }),
        })
    }
}

impl Line {
    fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        match *self {
            // `writeln!` would cost as much as solving the number.
            Self::Known { n, weight } => {
                let mut digits = itoa::Buffer::new();
                out.write_all(digits.format(n).as_bytes())?;
                out.write_all(b" ")?;
                out.write_all(digits.format(weight).as_bytes())?;
                out.write_all(b"\n")
            }
            Self::Undecided(open) => writeln!(out, "{open}"),
        }
    }
}
