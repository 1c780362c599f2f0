//! The count of each weight in a range, or its least number.

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;

use minham_shared::cut;
use serde::Serialize;

use super::Format;
use super::filter::Filter;
use super::line::Open;
use super::pieces::{self, Piece, Work};
use crate::logging;
use crate::numbers::output;
use crate::parallel;

/// Counts are small, so no thread need ever wait behind a slow number.
const BACKLOG: usize = 4096;

/// A piece whose numbers m each stand for m 2^shift, for each of the rising shifts.
type Job<'a> = (Piece, &'a [u32]);

/// Odd numbers, doubled so many times, that each stand for the same shifts of themselves.
struct Stretch {
    range: Range<u64>,
    doublings: u32,
    shifts: Vec<u32>,
}

/// For each weight, how many numbers have it, or with `first` the least of them. It is 0 if none has.
struct Counts {
    first: bool,
    /// By weight, for the weights that base 2 has.
    light: [u64; u64::BITS as usize + 1],
    heavy: BTreeMap<u32, u64>,
    undecided: Vec<Open>,
}

#[derive(Serialize)]
struct Document {
    lo: u64,
    hi: u128,
    #[serde(flatten)]
    filter: Filter,
    #[serde(flatten)]
    table: Table,
    undecided: Vec<Open>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Table {
    Counts(Vec<Count>),
    First(Vec<First>),
}

#[derive(Serialize)]
struct Count {
    weight: u32,
    count: u64,
}

#[derive(Serialize)]
struct First {
    weight: u32,
    n: u64,
}

/// Writes the count of each weight, or with `first` its least number. Returns how many numbers are
/// undecided and might change that.
pub fn write(
    work: &Work,
    format: Format,
    first: bool,
    out: &mut impl Write,
) -> anyhow::Result<u64> {
    let mut counts = count(work, first)?;
    let rows: BTreeMap<_, _> = counts.rows().collect();
    counts.undecided.sort_by_key(|open| open.n);
    counts.undecided.retain(|open| {
        let may_be_first = |weight| {
            work.filter.keeps(open.n, Ok(weight)) && rows.get(&weight).is_none_or(|&n| open.n < n)
        };
        !first || (open.lower..=open.upper).any(may_be_first)
    });
    let undecided = counts.undecided.len() as u64;
    match format {
        Format::Json => {
            let rows = rows.into_iter();
            let document = Document {
                lo: *work.numbers.start(),
                hi: u128::from(*work.numbers.end()) + 1,
                filter: work.filter,
                table: match first {
                    true => Table::First(rows.map(|(weight, n)| First { weight, n }).collect()),
                    false => Table::Counts(
                        rows.map(|(weight, count)| Count { weight, count })
                            .collect(),
                    ),
                },
                undecided: counts.undecided,
            };
            output::write_json(out, &document)?;
        }
        Format::Csv => {
            writeln!(out, "weight,{}", if first { "n" } else { "count" })?;
            for (weight, value) in rows {
                writeln!(out, "{weight},{value}")?;
            }
            for open in counts.undecided {
                output::note(format_args!("note: {open}"));
            }
        }
        Format::Text | Format::Bfile => {
            for (weight, value) in rows {
                writeln!(out, "{weight} {value}")?;
            }
            for open in counts.undecided {
                writeln!(out, "# {open}")?;
            }
        }
    }
    Ok(undecided)
}

fn count(work: &Work, first: bool) -> anyhow::Result<Counts> {
    let unshifted = |piece| (piece, [0].as_slice());
    let width = pieces::span(&work.numbers);
    if work.filter.primes {
        return count_jobs(work, first, work.pieces(true).map(unshifted), width);
    }
    let stretches = stretches(work);
    let in_blocks = stretches.iter().flat_map(|stretch| {
        let pieces = cut(stretch.range.clone(), work.threads);
        pieces.map(|range| {
            (
                Piece::Odd(range, stretch.doublings),
                stretch.shifts.as_slice(),
            )
        })
    });
    let span = |range: &Range<u64>| range.end - range.start;
    let stretched: u64 = stretches.iter().map(|stretch| span(&stretch.range)).sum();
    count_jobs(
        work,
        first,
        in_blocks.chain(work.pieces_past_blocks().map(unshifted)),
        stretched.saturating_add(width - span(&work.in_blocks())),
    )
}

fn count_jobs<'a>(
    work: &Work,
    first: bool,
    jobs: impl Iterator<Item = Job<'a>> + Send,
    width: u64,
) -> anyhow::Result<Counts> {
    let bar = logging::progress("solving", width);
    let count = |solver: &mut _, while_wanted: &_, (piece, shifts): Job| {
        let mut counts = Counts::new(first);
        let (span, base) = (piece.span(), work.filter.named_base());
        work.solve(solver, while_wanted, piece, |m, weight| match weight {
            Ok(weight) if first => counts.note(weight, m << shifts[0]),
            Ok(weight) => *counts.value(weight) += shifts.len() as u64,
            Err(bounds) => counts.undecided.extend(
                shifts
                    .iter()
                    .map(|shift| Open::new(m << shift, base, bounds)),
            ),
        })?;
        bar.inc(span);
        anyhow::Ok(counts)
    };
    parallel::in_order(
        work.filter.base,
        jobs,
        work.threads,
        BACKLOG,
        count,
        |parts| {
            let mut total = Counts::new(first);
            for part in parts {
                total.add(part?);
            }
            Ok(total)
        },
    )
}

/// Splits the halved ranges where they overlap, so that no odd number is solved twice.
fn stretches(work: &Work) -> Vec<Stretch> {
    let halves: Vec<_> = work.halvings(work.in_blocks()).collect();
    if !work.filter.ignores_doubling() {
        let alone = |(doublings, range)| Stretch {
            range,
            doublings,
            shifts: vec![0],
        };
        return halves.into_iter().rev().map(alone).collect();
    }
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
            doublings: 0,
            shifts: covering.map(|&(shift, _)| shift).collect(),
        }
    };
    ends.windows(2)
        .map(between)
        .filter(|stretch| !stretch.shifts.is_empty())
        .collect()
}

impl Counts {
    fn new(first: bool) -> Self {
        Self {
            first,
            light: [0; _],
            heavy: BTreeMap::new(),
            undecided: Vec::new(),
        }
    }

    #[inline]
    fn value(&mut self, weight: u32) -> &mut u64 {
        match self.light.get_mut(weight as usize) {
            Some(value) => value,
            None => {
                std::hint::cold_path();
                self.heavy.entry(weight).or_default()
            }
        }
    }

    /// Takes in the value that some further numbers have for a weight.
    #[inline]
    fn note(&mut self, weight: u32, more: u64) {
        match (self.first, self.value(weight)) {
            (true, least @ 1..) => *least = more.min(*least),
            (_, value) => *value += more,
        }
    }

    /// The weights that occur, with their values.
    fn rows(&self) -> impl Iterator<Item = (u32, u64)> {
        let light = (0..).zip(self.light).filter(|&(_, value)| value > 0);
        light.chain(self.heavy.clone())
    }

    fn add(&mut self, other: Self) {
        (other.rows()).for_each(|(weight, value)| self.note(weight, value));
        self.undecided.extend(other.undecided);
    }
}
