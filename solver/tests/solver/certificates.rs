//! A certificate's divisor carries the whole lower bound, and is chosen for the checker.

use minham_solver::{Budget, Certificate, Solver, plain};

use crate::positive;

fn certificate(solver: &mut Solver, n: u64) -> Certificate {
    let found = solver.certificate(positive(n), &Budget::unlimited());
    found.unwrap()
}

#[test]
fn the_divisor_is_as_heavy_as_the_number() {
    let mut solver = Solver::new();
    for n in 1..6000 {
        let found = certificate(&mut solver, n);
        assert!(n.is_multiple_of(found.divisor()), "{found}");
        for number in [n, found.divisor()] {
            assert_eq!(plain::bfs(positive(number)), Ok(found.weight()), "{found}");
        }
    }
}

#[test]
fn the_divisor_is_the_cheapest_to_check() {
    for (n, divisor) in [
        (64, 1),
        (5 * 13, 5),
        (5 * 11 * 1_000_003, 55),
        (3 * 23, 23),
        (89 * 1_000_003, 89),
        // Both primes have weight 4, and the larger has the shorter period.
        (223 * 233, 233),
        (((1 << 20) - 1) * 1_000_003, (1 << 20) - 1),
    ] {
        let found = certificate(&mut Solver::new(), n);
        assert_eq!(found.divisor(), divisor, "{found}");
    }
}
