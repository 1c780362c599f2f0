//! The count of each weight in a range.

use std::io::Write;
use std::ops::Range;

use serde::Serialize;

use super::{Args, Open};
use crate::logging;
use crate::numbers::output::{self, Format};
use crate::parallel::{self, Hand};

/// Counts are small, so no thread need ever wait behind a slow number.
const BACKLOG: usize = 4096;

/// Odd numbers m that each stand for m 2^shift, for the same shifts.
#[derive(Clone)]
struct Stretch {
    range: Range<u64>,
    shifts: Vec<u32>,
}

struct Counts {
    by_weight: [u64; 64],
    undecided: Vec<Open>,
}

#[derive(Serialize)]
struct Document {
    lo: u64,
    hi: u64,
    odd: bool,
    counts: Vec<Count>,
    undecided: Vec<Open>,
}

#[derive(Serialize)]
struct Count {
    weight: usize,
    count: u64,
}

/// Writes the counts and returns how many numbers are undecided.
pub fn write(args: &Args, out: &mut impl Write) -> anyhow::Result<u64> {
    let Counts {
        by_weight,
        mut undecided,
    } = count(args)?;
    undecided.sort_by_key(|open| open.n);
    let counts = by_weight
        .into_iter()
        .enumerate()
        .filter(|&(_, count)| count > 0);
    let document = Document {
        lo: args.lo.get(),
        hi: args.hi.get(),
        odd: args.odd,
        counts: counts
            .map(|(weight, count)| Count { weight, count })
            .collect(),
        undecided,
    };
    match args.format {
        Format::Json => output::write_json(out, &document)?,
        Format::Text => {
            for Count { weight, count } in &document.counts {
                writeln!(out, "{weight} {count}")?;
            }
            for open in &document.undecided {
                writeln!(out, "{open}")?;
            }
        }
    }
    Ok(document.undecided.len() as u64)
}

fn count(args: &Args) -> anyhow::Result<Counts> {
    let stretches = stretches(args);
    let span = |range: &Range<u64>| range.end - range.start;
    let bar = logging::progress("solving", stretches.iter().map(|s| span(&s.range)).sum());
    let pieces = stretches.iter().flat_map(|stretch| {
        let shifts = stretch.shifts.as_slice();
        args.cut(stretch.range.clone())
            .map(move |piece| (piece, shifts))
    });
    let work = |hand: &mut Hand, (piece, shifts): (Range<u64>, &[u32])| {
        let mut counts = Counts::new();
        args.solve(hand, piece.clone(), |odd, weight| match weight {
            Ok(weight) => counts.by_weight[weight as usize] += shifts.len() as u64,
            Err(bounds) => counts
                .undecided
                .extend(shifts.iter().map(|shift| Open::new(odd << shift, bounds))),
        })?;
        bar.inc(span(&piece));
        anyhow::Ok(counts)
    };
    parallel::in_order(pieces, args.threads.count(), BACKLOG, work, |parts| {
        let mut total = Counts::new();
        for part in parts {
            total.add(part?);
        }
        Ok(total)
    })
}

/// Splits the halved ranges where they overlap, so that no odd number is solved twice.
fn stretches(args: &Args) -> Vec<Stretch> {
    let halves: Vec<_> = args.halvings(args.range()).collect();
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
            by_weight: [0; 64],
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
