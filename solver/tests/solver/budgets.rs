//! A solver that gives up says so, and what it reports still holds.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use minham_solver::{Block, BlockError, Budget, RANGE_LIMIT, Solver};

use crate::{entries, positive};

#[test]
fn undecided_numbers_have_true_bounds_and_spoil_nothing() {
    let range = 1 << 30..(1 << 30) + 100_000;
    let exact: Vec<_> = entries(&mut Solver::new(), range.clone()).collect();
    let mut solver = Solver::new();
    let mut undecided = 0;
    for (entry, exact) in solver
        .block(range.clone(), &Budget::steps(100))
        .unwrap()
        .entries()
        .zip(&exact)
    {
        let bounds = entry.weight.map_or_else(
            |bounds| bounds.lower..=bounds.upper,
            |weight| weight..=weight,
        );
        assert!(bounds.contains(&exact.weight.unwrap()), "{entry:?}");
        undecided += u32::from(entry.weight.is_err());
    }
    assert!(undecided > 10);
    assert_eq!(entries(&mut solver, range).collect::<Vec<_>>(), exact);
}

#[test]
fn an_undecided_number_gets_its_upper_bound_from_theorems_and_short_searches() {
    for (n, steps, lower, upper) in [
        // Each of its two primes divides some 2^e + 1.
        (8_656_761_893_162_701, 0, 3, 4),
        // Its first multiples have 17 ones or more.
        (12_888_418_822_997, 3_000_000, 10, 16),
    ] {
        let bounds = Solver::new()
            .weight(positive(n), &Budget::steps(steps))
            .unwrap_err();
        assert!((3..=lower).contains(&bounds.lower), "{n}: {bounds}");
        assert!((lower + 1..=upper).contains(&bounds.upper), "{n}: {bounds}");
    }
}

#[test]
fn a_stop_flag_ends_searches_and_blocks() {
    let stopped = Budget::unlimited().until(Arc::new(AtomicBool::new(true)));
    assert!(
        Solver::new()
            .weight(positive(74_966_710_151), &stopped)
            .is_err()
    );
    assert_eq!(
        Solver::new().block(1..1000, &stopped).unwrap_err(),
        BlockError::Stopped
    );
}

#[test]
fn blocks_past_the_limits_are_refused() {
    let refusal = |range| {
        Solver::new()
            .block(range, &Budget::unlimited())
            .unwrap_err()
    };
    assert_eq!(
        refusal(RANGE_LIMIT - 2..RANGE_LIMIT + 1),
        BlockError::PastLimit
    );
    assert_eq!(refusal(0..Block::MAX_SPAN + 1), BlockError::TooWide);
}
