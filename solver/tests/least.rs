//! The least multiples, against trying every multiplier and against published values.

use std::num::NonZeroU64;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use minham_solver::least::{self, LeastError};
use minham_solver::{Budget, Solver, plain};

fn positive(n: u64) -> NonZeroU64 {
    n.try_into().unwrap()
}

fn lightest(solver: &mut Solver, n: u64) -> least::Multiple {
    least::lightest(solver, positive(n), &Budget::unlimited()).unwrap()
}

fn lighter(solver: &mut Solver, n: u64) -> Option<least::Multiple> {
    least::lighter(solver, positive(n), &Budget::unlimited()).unwrap()
}

/// Checks that no multiplier before the one found, up to a limit, gives so few 1 bits.
fn assert_first(n: u64, ones: u32, found: &least::Multiple) {
    const TRIED: u64 = 100_000;
    let first = (1..TRIED).find(|k| (k * n).count_ones() <= ones);
    let multiplier = found.multiplier().and_then(|digits| digits.parse().ok());
    assert_eq!(multiplier.filter(|&k| k < TRIED), first, "{n}");
    assert!(found.exponents().len() <= ones as usize);
}

#[test]
fn agrees_with_trying_every_multiplier() {
    let mut solver = Solver::new();
    for n in (1..1100).chain(20_000..20_300) {
        let weight = plain::bfs(positive(n)).unwrap();
        assert_first(n, weight, &lightest(&mut solver, n));
        match lighter(&mut solver, n) {
            Some(found) => assert_first(n, n.count_ones() - 1, &found),
            None => assert_eq!(weight, n.count_ones()),
        }
    }
}

#[test]
fn gives_the_published_multipliers() {
    let mut solver = Solver::new();
    for (n, a143069, a143073) in [(11, "3", "3"), (27, "19", "3"), (29, "565", "5")] {
        assert_eq!(lightest(&mut solver, n).multiplier().unwrap(), a143069);
        assert_eq!(
            lighter(&mut solver, n).unwrap().multiplier().unwrap(),
            a143073
        );
    }
}

#[test]
fn a_long_multiplier_is_withheld() {
    let found = lightest(&mut Solver::new(), 4 * 1_000_003);
    assert_eq!(found.exponents(), [500_003, 2]);
    assert_eq!(found.multiplier(), None);
}

#[test]
fn a_raised_flag_ends_the_search() {
    let stopped = Budget::unlimited().until(Arc::new(AtomicBool::new(true)));
    let outcome = least::lightest(&mut Solver::new(), positive(2023), &stopped);
    assert!(matches!(
        outcome,
        Err(LeastError::Stopped | LeastError::Weight(_))
    ));
}
