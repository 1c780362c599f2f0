//! A line for each number of a range.

use std::io::{self, IsTerminal, Write};
use std::iter;

use indicatif::ProgressBar;

use super::Format;
use super::line::{Line, Open, Printer};
use super::pieces::{self, Piece, Work};
use crate::logging;
use crate::numbers::blocks;
use crate::numbers::method::ensure_agreement;
use crate::numbers::output::NO_WITNESS;
use crate::parallel::{self, Hand};

/// Blocks of primes that may wait behind a slow one, for each thread; each takes up to 32 MiB.
const PRIMES_BACKLOG: usize = 2;

/// The lines whose witnesses make one job.
const WITNESS_BATCH: usize = 16;

/// The numbers of one piece that pass the filter. An undecided number has weight 0.
struct Solved {
    start: u64,
    weights: Weights,
    undecided: Vec<Open>,
}

/// Weights by their number's distance from the start of the piece.
enum Weights {
    /// A byte for every number, which is 0 too if the number is left out.
    Dense(Vec<u8>),
    Sparse(Vec<(u32, u8)>),
}

/// Writes the lines and returns how many numbers are undecided.
pub fn write(
    work: &Work,
    format: Format,
    with_witness: bool,
    out: &mut impl Write,
) -> anyhow::Result<u64> {
    let bar = match io::stdout().is_terminal() {
        true => ProgressBar::hidden(),
        false => logging::progress("solving", pieces::span(&work.numbers)),
    };
    let few_results = work.filter.keeps_few_primes();
    let backlog = match work.filter.primes && !few_results {
        true => PRIMES_BACKLOG,
        false => blocks::BACKLOG,
    };
    let solve = |hand: &mut Hand, piece: Piece| {
        let span = piece.span();
        Solved::new(work, hand, piece).inspect(|_| bar.inc(span))
    };
    let mut printer = Printer::new(out, format, work.filter, with_witness);
    let pieces = work.pieces(few_results);
    parallel::in_order(pieces, work.threads, backlog, solve, |solved| {
        let lines = solved.map(|solved| solved.map(Solved::lines));
        let outcome = match with_witness {
            true => print_with_witnesses(work, lines, &mut printer),
            false => print(lines, &mut printer),
        };
        work.alarm.ring_all();
        outcome
    })?;
    Ok(printer.finish()?)
}

fn print(
    batches: impl Iterator<Item = anyhow::Result<impl IntoIterator<Item = Line>>>,
    printer: &mut Printer<impl Write>,
) -> anyhow::Result<()> {
    for batch in batches {
        for line in batch? {
            printer.print(&line)?;
            if printer.is_cut_short() {
                return Ok(());
            }
        }
        printer.flush()?;
    }
    Ok(())
}

/// A witness costs far more than a weight, so the lines are spread over the threads afresh.
fn print_with_witnesses(
    work: &Work,
    pieces: impl Iterator<Item = anyhow::Result<impl Iterator<Item = Line> + Send>> + Send,
    printer: &mut Printer<impl Write>,
) -> anyhow::Result<()> {
    let add_witnesses = |hand: &mut Hand, batch: anyhow::Result<Vec<Line>>| {
        let lines = batch?.into_iter();
        let lines = lines.map(|line| add_witness(work, hand, line));
        lines.collect::<anyhow::Result<Vec<_>>>()
    };
    let batches = pieces.flat_map(batches);
    parallel::in_order(
        batches,
        work.threads,
        blocks::BACKLOG,
        add_witnesses,
        |batches| print(batches, printer).inspect_err(|_| work.alarm.ring_all()),
    )
}

/// Even a piece with no lines gives a batch, so that no thread waits long to learn that it may end.
fn batches(
    lines: anyhow::Result<impl Iterator<Item = Line>>,
) -> impl Iterator<Item = anyhow::Result<Vec<Line>>> {
    let mut rest = Some(lines);
    iter::from_fn(move || {
        Some(rest.take()?.map(|mut lines| {
            let batch: Vec<_> = lines.by_ref().take(WITNESS_BATCH).collect();
            rest = (batch.len() == WITNESS_BATCH).then_some(Ok(lines));
            batch
        }))
    })
}

fn add_witness(work: &Work, hand: &mut Hand, line: Line) -> anyhow::Result<Line> {
    let Line::Known { n, weight } = line else {
        return Ok(line);
    };
    let Ok(witness) = hand.solver.witness(n.try_into()?, &work.alarm.budget()) else {
        return Ok(Line::WithoutWitness {
            n,
            weight,
            undecided: NO_WITNESS,
        });
    };
    ensure_agreement(n, weight.into(), witness.weight())?;
    Ok(Line::Witnessed {
        n,
        weight,
        witness: witness.to_string(),
        exponents: witness.exponents().to_vec(),
    })
}

impl Solved {
    fn new(work: &Work, hand: &mut Hand, piece: Piece) -> anyhow::Result<Self> {
        let start = piece.start();
        let mut undecided = Vec::new();
        let mut as_byte = |n, weight| match weight {
            Ok(weight) => weight as u8,
            Err(bounds) => {
                undecided.push(Open::new(n, bounds));
                0
            }
        };
        let weights = if let Piece::Odd(range) = &piece {
            let mut weights = vec![0; piece.span() as usize];
            for (shift, half) in work.halvings(range.clone()) {
                work.solve(hand, Piece::Odd(half), |odd, weight| {
                    let n = odd << shift;
                    weights[(n - start) as usize] = as_byte(n, weight);
                })?;
            }
            Weights::Dense(weights)
        } else {
            let mut weights = Vec::new();
            work.solve(hand, piece, |n, weight| {
                weights.push(((n - start) as u32, as_byte(n, weight)));
            })?;
            Weights::Sparse(weights)
        };
        undecided.sort_by_key(|open| open.n);
        Ok(Self {
            start,
            weights,
            undecided,
        })
    }

    fn lines(self) -> impl Iterator<Item = Line> + Send {
        let mut undecided = self.undecided.into_iter().peekable();
        let (dense, sparse) = match self.weights {
            Weights::Dense(weights) => (weights, Vec::new()),
            Weights::Sparse(weights) => (Vec::new(), weights),
        };
        let weights = (0..).zip(dense).chain(sparse);
        weights.filter_map(move |(distance, weight)| {
            let n = self.start + u64::from(distance);
            match weight {
                0 => undecided.next_if(|open| open.n == n).map(Line::Undecided),
                _ => Some(Line::Known { n, weight }),
            }
        })
    }
}
