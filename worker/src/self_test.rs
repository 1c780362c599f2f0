//! Known values that a solver must reproduce before it takes work.

use std::num::NonZeroU64;

use minham_shared::{Census, Kind, Level, Span, Tally};
use minham_solver::{Budget, Solver};

use crate::WorkError;

/// How many odd n of level 16 have weight 1, 2, 3 and so on.
const LEVEL_16: [u64; 16] = [
    0, 4041, 8545, 2620, 601, 310, 131, 72, 32, 16, 8, 4, 2, 1, 0, 1,
];

/// The least primes of weights 6 to 9 (OEIS A308730), and larger numbers for the wide arithmetic.
const WEIGHTS: [(u64, u32); 6] = [
    (13_367, 6),
    (127, 7),
    (2_099_863, 8),
    (178_481, 9),
    ((1 << 41) + 1, 2),
    (((1 << 49) - 1) / 127, 7),
];

/// Where the path for primes alone is compared with the path for all n: around a heavy prime, and
/// in the wide arithmetic.
const WINDOWS: [u64; 2] = [2_099_862, 3 << 38];
const WINDOW_WIDTH: u64 = 1 << 12;

pub(crate) fn run(solver: &mut Solver) -> Result<(), WorkError> {
    let tally = Level::new(16)
        .ok()
        .and_then(|level| Tally::of(level.span(), solver));
    if !tally.is_some_and(|tally| tally.classes.iter().map(|class| class.count).eq(LEVEL_16)) {
        return Err(WorkError::SelfTest("level 16".to_owned()));
    }
    for (n, weight) in WEIGHTS {
        if NonZeroU64::new(n).map(|n| solver.weight(n, &Budget::unlimited())) != Some(Ok(weight)) {
            return Err(WorkError::SelfTest(format!("M({n})")));
        }
    }
    for start in WINDOWS {
        let span = Span::new(start, start + WINDOW_WIDTH).expect("a window lies in one level");
        let [all, primes] =
            [Kind::All, Kind::Primes].map(|kind| primes_by_weight(kind, span, solver));
        if all.is_none() || all != primes {
            return Err(WorkError::SelfTest(format!("the primes of {span}")));
        }
    }
    Ok(())
}

/// Each weight that a prime has, with the count and the least of such primes.
fn primes_by_weight(kind: Kind, span: Span, solver: &mut Solver) -> Option<Vec<(u32, u64, u64)>> {
    let tally = Census::of(kind, span, solver)?.tally;
    let classes = tally.by_weight();
    Some(
        classes
            .filter_map(|(weight, class)| Some((weight, class.primes, class.least_prime?)))
            .collect(),
    )
}
