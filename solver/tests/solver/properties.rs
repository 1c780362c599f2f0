//! Laws that hold for every n, on seeded random cases.

use minham_solver::{RANGE_LIMIT, Solver, factorize};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{checked_witness, entries, positive, weight};

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(86342),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Positive numbers of every size up to `bits`.
fn sized(bits: u32) -> impl Strategy<Value = u64> {
    (1..=bits, any::<u64>()).prop_map(|(bits, x)| (x >> (64 - bits)).max(1))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_divisor_is_no_heavier(d in sized(32), m in sized(32)) {
        prop_assert!(weight(&mut Solver::new(), d) <= weight(&mut Solver::new(), d * m));
    }

    #[test]
    fn doubling_keeps_the_weight(n in sized(63)) {
        prop_assert_eq!(weight(&mut Solver::new(), n), weight(&mut Solver::new(), 2 * n));
    }

    #[test]
    fn a_witness_has_the_weight(n in sized(64)) {
        prop_assert_eq!(checked_witness(&mut Solver::new(), n), weight(&mut Solver::new(), n));
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_range_does_not_depend_on_its_cuts(start in sized(42), left in 0..40_000u64, right in 0..300u64) {
        let (middle, end) = (start + left, start + left + right);
        let whole: Vec<_> = entries(&mut Solver::new(), start..end).collect();
        let mut solver = Solver::new();
        let upper: Vec<_> = entries(&mut solver, middle..end).collect();
        prop_assert_eq!(whole, entries(&mut solver, start..middle).chain(upper).collect::<Vec<_>>());
    }
}

#[test]
fn siblings_at_work_together_agree_with_a_lone_solver() {
    let starts = [0, 1 << 18, 3 << 20, 3 << 30];
    let solve = |solver: &mut Solver, start: u64| {
        entries(solver, start..start + (1 << 18)).collect::<Vec<_>>()
    };
    let first = Solver::new();
    std::thread::scope(|scope| {
        let threads = starts.map(|start| {
            let mut sibling = first.sibling();
            scope.spawn(move || solve(&mut sibling, start))
        });
        for (start, thread) in starts.into_iter().zip(threads) {
            assert_eq!(thread.join().unwrap(), solve(&mut Solver::new(), start));
        }
    });
}

#[test]
fn blocks_agree_with_single_numbers_up_to_the_limit() {
    for start in [
        (1 << 26) - 500,
        3 << 30,
        1093 * 1093 * 1093 - 500,
        3 << 42,
        RANGE_LIMIT - (1 << 30) - 1000,
    ] {
        let mut single = Solver::new();
        for entry in entries(&mut Solver::new(), start..start + 1000) {
            assert_eq!(
                entry.weight,
                Ok(weight(&mut single, entry.n)),
                "{}",
                entry.n
            );
            assert_eq!(
                entry.prime,
                factorize(positive(entry.n)) == [(entry.n, 1)],
                "{}",
                entry.n
            );
        }
    }
}
