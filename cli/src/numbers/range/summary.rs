//! The count of each weight in a range.

use std::io::Write;
use std::ops::Range;

use serde::Serialize;

use super::Format;
use super::filter::Filter;
use super::line::Open;
use super::pieces::{self, Piece, Work};
use crate::logging;
use crate::numbers::{blocks, output};
use crate::parallel::{self, Hand};

/// Counts are small, so no thread need ever wait behind a slow number.
const BACKLOG: usize = 4096;

/// A piece whose numbers m each stand for m 2^shift, for each of the shifts.
type Job<'a> = (Piece, &'a [u32]);

/// Odd numbers m that each stand for m 2^shift, for the same shifts.
struct Stretch {
    range: Range<u64>,
    shifts: Vec<u32>,
}

struct Counts {
    by_weight: [u64; u64::BITS as usize + 1],
    undecided: Vec<Open>,
}

#[derive(Serialize)]
struct Document {
    lo: u64,
    hi: u128,
    #[serde(flatten)]
    filter: Filter,
    counts: Vec<Count>,
    undecided: Vec<Open>,
}

#[derive(Serialize)]
struct Count {
    weight: usize,
    count: u64,
}

/// Writes the counts and returns how many numbers are undecided.
pub fn write(work: &Work, format: Format, out: &mut impl Write) -> anyhow::Result<u64> {
    let Counts {
        by_weight,
        mut undecided,
    } = count(work)?;
    undecided.sort_by_key(|open| open.n);
    let counts = by_weight
        .into_iter()
        .enumerate()
        .filter(|&(_, count)| count > 0);
    let document = Document {
        lo: *work.numbers.start(),
        hi: u128::from(*work.numbers.end()) + 1,
        filter: work.filter,
        counts: counts
            .map(|(weight, count)| Count { weight, count })
            .collect(),
        undecided,
    };
    match format {
        Format::Json => output::write_json(out, &document)?,
        Format::Csv => {
            writeln!(out, "weight,count")?;
            for Count { weight, count } in &document.counts {
                writeln!(out, "{weight},{count}")?;
            }
            for open in &document.undecided {
                output::note(format_args!("note: {open}"));
            }
        }
        Format::Text | Format::Bfile => {
            for Count { weight, count } in &document.counts {
                writeln!(out, "{weight} {count}")?;
            }
            for open in &document.undecided {
                writeln!(out, "# {open}")?;
            }
        }
    }
    Ok(document.undecided.len() as u64)
}

fn count(work: &Work) -> anyhow::Result<Counts> {
    let unshifted = |piece| (piece, [0].as_slice());
    let width = pieces::span(&work.numbers);
    if work.filter.primes {
        return count_jobs(work, work.pieces(true).map(unshifted), width);
    }
    let stretches = stretches(work);
    let in_blocks = stretches.iter().flat_map(|stretch| {
        let pieces = blocks::cut(stretch.range.clone(), work.threads);
        pieces.map(|range| (Piece::Odd(range), stretch.shifts.as_slice()))
    });
    let span = |range: &Range<u64>| range.end - range.start;
    let stretched: u64 = stretches.iter().map(|stretch| span(&stretch.range)).sum();
    count_jobs(
        work,
        in_blocks.chain(work.pieces_past_blocks().map(unshifted)),
        stretched.saturating_add(width - span(&work.in_blocks())),
    )
}

fn count_jobs<'a>(
    work: &Work,
    jobs: impl Iterator<Item = Job<'a>> + Send,
    width: u64,
) -> anyhow::Result<Counts> {
    let bar = logging::progress("solving", width);
    let count = |hand: &mut Hand, (piece, shifts): Job| {
        let mut counts = Counts::new();
        let span = piece.span();
        work.solve(hand, piece, |m, weight| match weight {
            Ok(weight) => counts.by_weight[weight as usize] += shifts.len() as u64,
            Err(bounds) => counts
                .undecided
                .extend(shifts.iter().map(|shift| Open::new(m << shift, bounds))),
        })?;
        bar.inc(span);
        anyhow::Ok(counts)
    };
    parallel::in_order(jobs, work.threads, BACKLOG, count, |parts| {
        let mut total = Counts::new();
        for part in parts {
            total.add(part?);
        }
        Ok(total)
    })
}

/// Splits the halved ranges where they overlap, so that no odd number is solved twice.
fn stretches(work: &Work) -> Vec<Stretch> {
    let halves: Vec<_> = work.halvings(work.in_blocks()).collect();
    let mut ends: Vec<u64> = halves
        .iter()
        .flat_map(|(_, half)| [half.start, half.end])
        .collect();
    ends.sort_unstable();
    ends.dedup();
    let between = |pair: &[u64]| {
        let covering = halves.iter().filter(|(_, half)| half.contains(&pair[0]));
        Stretch {
            range: pair[0]..pair[1],
            shifts: covering.map(|&(shift, _)| shift).collect(),
        }
    };
    ends.windows(2)
        .map(between)
        .filter(|stretch| !stretch.shifts.is_empty())
        .collect()
}

impl Counts {
    fn new() -> Self {
        Self {
            by_weight: [0; _],
            undecided: Vec::new(),
        }
    }

    fn add(&mut self, other: Self) {
        for (total, count) in self.by_weight.iter_mut().zip(other.by_weight) {
            *total += count;
        }
        self.undecided.extend(other.undecided);
    }
}
