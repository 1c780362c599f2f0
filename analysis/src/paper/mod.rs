//! Computes each checkable statement of "On the average value of the minimal Hamming multiple",
//! by Ionascu, Luca and Merino.

mod averages;
mod finding;
mod gap;
mod primes;
mod printed;
mod theorems;
mod values;

use minham_shared::{Census, Kind, Level, LevelResult, Team};
use minham_solver::{Budget, Solver};
use num_rational::BigRational;

pub use self::finding::{Finding, Verdict};
pub use self::printed::LAST_LEVEL;
use crate::Error;
use crate::jobs;

/// The levels that [`check`] computes itself: past the paper's, and within a second or two.
pub const COMPUTED_LEVELS: u32 = 22;

const _: () = assert!(LAST_LEVEL <= COMPUTED_LEVELS && COMPUTED_LEVELS <= jobs::LAST_LEVEL);

/// Judges every statement, given a proven `bound` on the limit and the `effort` that proved it.
///
/// Levels 1, 2, 3 and so on of `known` are used where they go beyond [`COMPUTED_LEVELS`]. Those of a
/// run of primes serve only the statements on primes.
///
/// # Errors
/// Refuses a known level that differs from the one computed here.
pub fn check(
    known: &[LevelResult],
    bound: &BigRational,
    effort: u32,
    threads: usize,
) -> Result<Vec<Finding>, Error> {
    let mut team = Team::new(Solver::new(), threads);
    let mut levels = Vec::new();
    let last = Level::new(COMPUTED_LEVELS).expect("the level exists");
    for level in last.and_below() {
        let [all, primes] = censuses(level, &mut team)?;
        let differs = |known: &LevelResult| {
            let fresh = if known.kind.has_all_numbers() {
                &all
            } else {
                &primes
            };
            known.level == level && known.tally != fresh.tally
        };
        if known.iter().any(differs) {
            return Err(Error::LevelDiffers(level.k()));
        }
        levels.push(LevelResult::of(level, all));
    }
    for later in known {
        if later.level.k() as usize == levels.len() + 1 {
            levels.push(later.clone());
        }
    }
    let rows = crate::rows(&levels);
    let mut findings = values::check();
    findings.extend(theorems::check());
    findings.extend(primes::check(&rows));
    findings.extend(averages::check(&rows, bound, effort));
    findings.extend(gap::check(&rows));
    Ok(findings)
}

/// What a run over all n finds in a level, and what a run of primes does.
fn censuses(level: Level, team: &mut Team) -> Result<[Census; 2], Error> {
    let empty = || [Kind::All, Kind::Primes].map(Census::new);
    let parts = jobs::map_level(team, level.k(), &Budget::unlimited(), |_, block| {
        let [mut all, mut primes] = empty();
        for entry in block.entries() {
            let weight = entry.weight.expect("there is no limit");
            all.add(entry.n, weight, entry.prime);
            if entry.prime {
                primes.add(entry.n, weight, true);
            }
        }
        [all, primes]
    })?;
    let [mut all, mut primes] = empty();
    for [more, more_primes] in parts {
        all.merge(&more);
        primes.merge(&more_primes);
    }
    Ok([all, primes])
}
