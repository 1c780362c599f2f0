//! A line for each number of a range.

use std::io::{self, IsTerminal, Write};
use std::iter;

use indicatif::ProgressBar;
use minham_solver::{Budget, Solver, Undecided};

use super::Format;
use super::line::{Line, Open, Printer};
use super::pieces::{self, Piece, Work};
use crate::logging;
use crate::numbers::method::ensure_agreement;
use crate::numbers::output::NO_WITNESS;
use crate::parallel;

/// Solved blocks that may wait behind a slow one, for each thread; each takes about 1 MiB.
const BACKLOG: usize = 64;

/// Blocks of primes that may wait behind a slow one, for each thread; each takes up to 32 MiB.
const PRIMES_BACKLOG: usize = 2;

/// The lines whose witnesses make one job.
const WITNESS_BATCH: usize = 16;

/// The numbers of one piece that pass the filter.
struct Solved {
    start: u64,
    base: Option<u32>,
    weights: Weights,
    /// Those that are undecided or too heavy for a byte, and so have the weight 0 there.
    apart: Vec<(u64, Result<u32, Undecided>)>,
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
    let bar = logging::progress("solving", pieces::span(&work.numbers));
    let in_the_way = match io::stdout().is_terminal() {
        true => bar.clone(),
        false => ProgressBar::hidden(),
    };
    let few_results = work.filter.keeps_few_primes();
    let backlog = match work.filter.primes && !few_results {
        true => PRIMES_BACKLOG,
        false => BACKLOG,
    };
    let solve = |solver: &mut _, while_wanted: &_, piece: Piece| {
        let span = piece.span();
        Solved::new(work, solver, while_wanted, piece).inspect(|_| bar.inc(span))
    };
    let mut printer = Printer::new(out, format, work.filter, with_witness);
    let pieces = work.pieces(few_results);
    parallel::in_order(
        work.filter.base,
        pieces,
        work.threads,
        backlog,
        solve,
        |solved| {
            let lines = solved.map(|solved| solved.map(Solved::lines));
            let outcome = match with_witness {
                true => print_with_witnesses(work, lines, &in_the_way, &mut printer),
                false => print(lines, &in_the_way, &mut printer),
            };
            work.alarm.ring_all();
            outcome
        },
    )?;
    Ok(printer.finish()?)
}

/// `bar` leaves the screen while lines are printed.
fn print(
    batches: impl Iterator<Item = anyhow::Result<impl IntoIterator<Item = Line>>>,
    bar: &ProgressBar,
    printer: &mut Printer<impl Write>,
) -> anyhow::Result<()> {
    for batch in batches {
        let lines = batch?;
        bar.suspend(|| {
            for line in lines {
                printer.print(&line)?;
                if printer.is_cut_short() {
                    break;
                }
            }
            printer.flush()
        })?;
        if printer.is_cut_short() {
            break;
        }
    }
    Ok(())
}

/// A witness costs far more than a weight, so the lines are spread over the threads afresh.
fn print_with_witnesses(
    work: &Work,
    pieces: impl Iterator<Item = anyhow::Result<impl Iterator<Item = Line> + Send>> + Send,
    bar: &ProgressBar,
    printer: &mut Printer<impl Write>,
) -> anyhow::Result<()> {
    let add_witnesses = |solver: &mut _, _: &_, batch: anyhow::Result<Vec<Line>>| {
        let lines = batch?.into_iter();
        let lines = lines.map(|line| add_witness(work, solver, line));
        lines.collect::<anyhow::Result<Vec<_>>>()
    };
    let batches = pieces.flat_map(batches);
    parallel::in_order(
        work.filter.base,
        batches,
        work.threads,
        BACKLOG,
        add_witnesses,
        |batches| print(batches, bar, printer).inspect_err(|_| work.alarm.ring_all()),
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

fn add_witness(work: &Work, solver: &mut Solver, line: Line) -> anyhow::Result<Line> {
    let Line::Known { n, base, weight } = line else {
        return Ok(line);
    };
    let Ok(witness) = solver.witness(n.try_into()?, &work.alarm.budget()) else {
        return Ok(Line::WithoutWitness {
            n,
            base,
            weight,
            undecided: NO_WITNESS,
        });
    };
    ensure_agreement(n, weight, witness.weight())?;
    Ok(Line::Witnessed {
        n,
        base,
        weight,
        witness: witness.to_string(),
        digits: base.map(|_| witness.digits().to_vec()),
        exponents: witness.exponents().to_vec(),
    })
}

impl Solved {
    fn new(
        work: &Work,
        solver: &mut Solver,
        while_wanted: &Budget,
        piece: Piece,
    ) -> anyhow::Result<Self> {
        let start = piece.start();
        let mut apart = Vec::new();
        let mut as_byte = |n, weight| match weight {
            Ok(weight @ ..=0xFF) => weight as u8,
            _ => {
                apart.push((n, weight));
                0
            }
        };
        let weights = if let Piece::Odd(range, _) = &piece {
            let mut weights = vec![0; piece.span() as usize];
            for (shift, half) in work.halvings(range.clone()) {
                work.solve(
                    solver,
                    while_wanted,
                    Piece::Odd(half, shift),
                    |n, weight| {
                        weights[(n - start) as usize] = as_byte(n, weight);
                    },
                )?;
            }
            Weights::Dense(weights)
        } else {
            let mut weights = Vec::new();
            work.solve(solver, while_wanted, piece, |n, weight| {
                weights.push(((n - start) as u32, as_byte(n, weight)));
            })?;
            Weights::Sparse(weights)
        };
        apart.sort_by_key(|&(n, _)| n);
        Ok(Self {
            start,
            base: work.filter.named_base(),
            weights,
            apart,
        })
    }

    fn lines(self) -> impl Iterator<Item = Line> + Send {
        let (base, mut apart) = (self.base, self.apart.into_iter().peekable());
        let (dense, sparse) = match self.weights {
            Weights::Dense(weights) => (weights, Vec::new()),
            Weights::Sparse(weights) => (Vec::new(), weights),
        };
        let weights = (0..).zip(dense).chain(sparse);
        weights.filter_map(move |(distance, weight)| {
            let n = self.start + u64::from(distance);
            let weight = match weight {
                0 => apart.next_if(|it| it.0 == n)?.1,
                _ => Ok(weight.into()),
            };
            Some(match weight {
                Ok(weight) => Line::Known { n, base, weight },
                Err(bounds) => Line::Undecided(Open::new(n, base, bounds)),
            })
        })
    }
}
