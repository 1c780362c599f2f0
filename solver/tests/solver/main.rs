//! The solver through its public interface.

mod against_plain;
mod bases;
mod budgets;
mod certificates;
mod known_values;
mod properties;

use std::num::NonZeroU64;
use std::ops::Range;

use minham_solver::{Block, Budget, Entry, Solver};

fn positive(n: u64) -> NonZeroU64 {
    NonZeroU64::new(n).unwrap()
}

fn weight(solver: &mut Solver, n: u64) -> u32 {
    solver.weight(positive(n), &Budget::unlimited()).unwrap()
}

/// The odd numbers of a range of any length.
fn entries(solver: &mut Solver, range: Range<u64>) -> impl Iterator<Item = Entry> {
    let end = range.end;
    range
        .step_by(Block::MAX_SPAN as usize)
        .flat_map(move |start| {
            let block = solver.block(
                start..end.min(start + Block::MAX_SPAN),
                &Budget::unlimited(),
            );
            block.unwrap().entries().collect::<Vec<_>>()
        })
}

/// Finds a witness and checks it by plain modular arithmetic; returns its weight.
fn checked_witness(solver: &mut Solver, n: u64) -> u32 {
    let witness = solver.witness(positive(n), &Budget::unlimited()).unwrap();
    let modulus = u128::from(n);
    let power = |exponent: u128| {
        (0..128).rev().fold(1, |x, bit| {
            ((x * x % modulus) << (exponent >> bit & 1)) % modulus
        })
    };
    assert_eq!(
        witness.exponents().iter().map(|&e| power(e)).sum::<u128>() % modulus,
        0,
        "{n}: {witness}"
    );
    assert!(
        witness.exponents().is_sorted_by(|a, b| a > b),
        "{n}: {witness}"
    );
    witness.weight()
}
