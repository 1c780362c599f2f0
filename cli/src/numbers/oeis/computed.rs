//! Computes the terms of an entry, on many threads and in order.

use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::ops::Range;

use anyhow::{Context, anyhow};
use minham_solver::least::{self, Multiple};
use minham_solver::{Base, BlockError, Budget, RANGE_LIMIT, Solver, Undecided};
use num_bigint::BigUint;

use super::Terms;
use super::entries::{Among, Entry, Rule, Value};
use crate::parallel;

/// Finished pieces that may wait behind a slow one, for each thread.
const BACKLOG: usize = 4;

const MULTIPLES_IN_A_PIECE: u64 = 8;

/// Gives `consume` the terms from the first on, for as long as it wants them.
pub fn with_terms(
    entry: &Entry,
    threads: usize,
    consume: impl FnOnce(&mut Terms) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let base = entry.base();
    match entry.rule {
        Rule::Weights => {
            let work = |solver: &mut _, budget: &_, piece| {
                weights(solver, budget, Among::All, piece, |_, _| true)
            };
            in_order(base, pieces(widest(Among::All)), threads, work, |weights| {
                // The one multiple of 0 has no 1 bits.
                let zero = (entry.offset == 0).then_some(Ok((0, 0)));
                let weights = zero.into_iter().chain(weights);
                consume(&mut weights.map(|found| Ok(found?.1.to_string())))
            })
        }
        Rule::Each(value) => {
            let work = |solver: &mut _, budget: &_, piece: Range<u64>| {
                piece.map(|n| value_at(solver, budget, value, n)).collect()
            };
            in_order(base, pieces(MULTIPLES_IN_A_PIECE), threads, work, consume)
        }
        Rule::Those(among, test) => {
            let work = |solver: &mut _, budget: &_, piece| {
                let found = weights(solver, budget, among, piece, |n, weight| {
                    test.passes(n, weight, base)
                });
                let term = |found: anyhow::Result<(u64, u32)>| Ok(found?.0.to_string());
                found.into_iter().map(term).collect()
            };
            in_order(base, pieces(widest(among)), threads, work, consume)
        }
        Rule::Least(among) => {
            let work = |solver: &mut _, budget: &_, piece| {
                weights(solver, budget, among, piece, |_, _| true)
            };
            in_order(base, pieces(widest(among)), threads, work, |weights| {
                consume(&mut least_of_each(weights))
            })
        }
    }
}

fn in_order<T: Send>(
    base: Base,
    pieces: impl Iterator<Item = Range<u64>> + Send,
    threads: usize,
    work: impl Fn(&mut Solver, &Budget, Range<u64>) -> Vec<T> + Sync,
    consume: impl FnOnce(&mut (dyn Iterator<Item = T> + '_)) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    parallel::in_order(base, pieces, threads, BACKLOG, work, |done| {
        consume(&mut done.flatten())
    })
}

fn widest(among: Among) -> u64 {
    match among {
        Among::All => 1 << 17,
        Among::Primes => 1 << 24,
    }
}

/// The pieces grow with their start, so that little work is wasted past the last term.
fn pieces(widest: u64) -> impl Iterator<Item = Range<u64>> + Send {
    let from = move |start: u64| start..start + (start / 8).clamp(1, widest);
    std::iter::successors(Some(from(1)), move |piece| Some(from(piece.end)))
        .take_while(|piece| piece.end <= RANGE_LIMIT)
}

/// The numbers of a piece that `keep` takes, rising, with their weights.
fn weights(
    solver: &mut Solver,
    budget: &Budget,
    among: Among,
    piece: Range<u64>,
    keep: impl Fn(u64, u32) -> bool,
) -> Vec<anyhow::Result<(u64, u32)>> {
    let mut found = Vec::new();
    let offer = |n, weight| match weight {
        Ok(weight) if keep(n, weight) => found.push(Ok((n, weight))),
        Ok(_) => (),
        Err(_) => found.push(Err(anyhow!("the weight of {n} is undecided"))),
    };
    let solved = match among {
        Among::All => solve_all(solver, piece, budget, offer),
        Among::Primes => solve_primes(solver, piece, budget, offer),
    };
    solved.map_or_else(|error| vec![Err(error.into())], |()| found)
}

fn solve_all(
    solver: &mut Solver,
    piece: Range<u64>,
    budget: &Budget,
    mut offer: impl FnMut(u64, Result<u32, Undecided>),
) -> Result<(), BlockError> {
    // In an even base a block has the odd numbers alone, and doubling one keeps its weight.
    let mut solved = Vec::new();
    for shift in 0..=piece.end.ilog2() {
        let halved = piece.start.div_ceil(1 << shift)..piece.end.div_ceil(1 << shift);
        if !halved.is_empty() {
            let block = solver.block(halved, budget)?;
            solved.extend(block.entries().map(|it| (it.n << shift, it.weight)));
        }
    }
    solved.sort_by_key(|&(n, _)| n);
    // A number that is missing would shift every later index.
    assert!(solved.iter().map(|&(n, _)| n).eq(piece));
    solved.into_iter().for_each(|(n, weight)| offer(n, weight));
    Ok(())
}

fn solve_primes(
    solver: &mut Solver,
    piece: Range<u64>,
    budget: &Budget,
    mut offer: impl FnMut(u64, Result<u32, Undecided>),
) -> Result<(), BlockError> {
    // A block of primes leaves out 2.
    if piece.contains(&2) {
        solve_all(solver, 2..3, budget, &mut offer)?;
    }
    let block = solver.primes(piece, budget)?;
    block.entries().for_each(|it| offer(it.n, it.weight));
    Ok(())
}

/// The first number of weight 1, of weight 2, and so on.
fn least_of_each(
    mut weights: impl Iterator<Item = anyhow::Result<(u64, u32)>>,
) -> impl Iterator<Item = anyhow::Result<String>> {
    let mut least = BTreeMap::new();
    (1..).map(move |wanted| {
        while !least.contains_key(&wanted) {
            let (n, weight) = weights.next().context("the search reached its limit")??;
            least.entry(weight).or_insert(n);
        }
        Ok(least[&wanted].to_string())
    })
}

fn value_at(solver: &mut Solver, budget: &Budget, value: Value, n: u64) -> anyhow::Result<String> {
    let n = NonZeroU64::try_from(n)?;
    let base = solver.base();
    let multiplier = |multiple| in_full(&multiple, base) / n.get();
    let mut find = || {
        anyhow::Ok(match value {
            Value::Multiple => in_full(&least::lightest(solver, n, budget)?, base),
            Value::Multiplier => multiplier(least::lightest(solver, n, budget)?),
            Value::LighterMultiplier => {
                least::lighter(solver, n, budget)?.map_or(BigUint::ZERO, multiplier)
            }
        })
    };
    let term = find().with_context(|| format!("cannot find the term for n = {n}"))?;
    Ok(term.to_string())
}

fn in_full(multiple: &Multiple, base: Base) -> BigUint {
    let places = multiple.exponents().iter().zip(multiple.digits());
    let power = |exponent| num_traits::Pow::pow(BigUint::from(base.get()), exponent);
    places.map(|(&place, &digit)| power(place) * digit).sum()
}
