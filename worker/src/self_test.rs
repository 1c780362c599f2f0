//! Known values that a solver must reproduce before it takes work.

use std::num::NonZeroU64;

use minham_shared::{Level, Tally};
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
    Ok(())
}
