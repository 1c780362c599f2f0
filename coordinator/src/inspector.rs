//! The checks on each result as it arrives. They run beside the scheduler, never in it.

use std::num::NonZeroU64;
use std::sync::{Arc, Mutex};

use minham_shared::{Census, Solved, Span};
use minham_solver::{Budget, Solver, is_prime};
use tokio::sync::Semaphore;
use tokio::task::JoinError;

use crate::scheduler::Flaw;

/// About a millisecond for each prime. Past it the claim need only lie within the proven bounds.
const STEPS: u64 = 100_000;

/// How many results are inspected at once, each by a solver with its own caches.
const SOLVERS: usize = 2;

pub(crate) struct Inspector {
    idle: Mutex<Vec<Solver>>,
    turns: Arc<Semaphore>,
}

impl Inspector {
    pub fn new() -> Arc<Self> {
        Arc::new(Self {
            idle: Mutex::default(),
            turns: Arc::new(Semaphore::new(SOLVERS)),
        })
    }

    /// Gives the result back, with what is wrong with its pieces.
    pub async fn inspect(
        self: Arc<Self>,
        solved: Solved,
    ) -> Result<(Solved, Vec<Flaw>), JoinError> {
        let turn = self.turns.clone().acquire_owned().await;
        let inspect = move || {
            let idle = || self.idle.lock().expect("nothing panics under the lock");
            let spare = idle().pop();
            let mut solver = spare.unwrap_or_else(Solver::small);
            let flaws = (solved.pieces.iter())
                .filter_map(|(span, census)| find_flaw(*span, census, &mut solver))
                .collect();
            idle().push(solver);
            drop(turn);
            (solved, flaws)
        };
        tokio::task::spawn_blocking(inspect).await
    }
}

fn find_flaw(span: Span, census: &Census, solver: &mut Solver) -> Option<Flaw> {
    if let Err(why) = census.check(span) {
        return Some(Flaw::Impossible(span, why.to_string()));
    }
    let why = check_primes(span, census, solver).err()?;
    Some(Flaw::Contradicted(span, why))
}

fn check_primes(span: Span, census: &Census, solver: &mut Solver) -> Result<(), String> {
    let named = || census.tally.named_primes();
    let heavy = census.heavy_primes.iter().map(|heavy| heavy.p);
    if let Some(n) = named().map(|(p, _)| p).chain(heavy).find(|&n| !is_prime(n)) {
        return Err(format!("{n} is not prime"));
    }
    for (prime, claimed) in named() {
        let n = NonZeroU64::new(prime).expect("it is prime");
        let possible = match solver.weight(n, &Budget::steps(STEPS)) {
            Ok(weight) => weight..=weight,
            Err(open) => open.lower..=open.upper,
        };
        if !possible.contains(&claimed) {
            return Err(format!("M({prime}) is not {claimed}"));
        }
    }
    // The span's first prime is the least of some weight, so it must be named.
    let first_named = named().map(|(p, _)| p).min().unwrap_or(span.end());
    let mut before = (span.start() + 1..first_named).step_by(2);
    match before.find(|&n| is_prime(n)) {
        Some(prime) => Err(format!("the prime {prime} is left out")),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use minham_shared::{Kind, Level};

    use super::*;

    /// The flaw in level 7, whose primes start 67, 71, 73, after `spoil`.
    fn flaw(kind: Kind, spoil: impl FnOnce(&mut Census)) -> Option<Flaw> {
        let (span, mut solver) = (Level::new(7).unwrap().span(), Solver::small());
        let mut census = Census::of(kind, span, &mut solver).unwrap();
        spoil(&mut census);
        find_flaw(span, &census, &mut solver)
    }

    fn contradiction(why: &str) -> Option<Flaw> {
        let span = Level::new(7).unwrap().span();
        Some(Flaw::Contradicted(span, why.to_owned()))
    }

    #[test]
    fn a_named_prime_must_be_prime_have_its_weight_and_skip_none() {
        for kind in [Kind::All, Kind::Primes] {
            let with_least_of_weight_two =
                |prime| flaw(kind, |it| it.tally.classes[1].least_prime = Some(prime));
            assert_eq!(with_least_of_weight_two(67), None);
            for (prime, why) in [
                (65, "65 is not prime"),
                (71, "M(71) is not 2"),
                (83, "the prime 67 is left out"),
            ] {
                assert_eq!(with_least_of_weight_two(prime), contradiction(why));
            }
        }
    }

    #[test]
    fn an_empty_census_of_primes_is_contradicted_and_a_short_list_impossible() {
        assert_eq!(
            flaw(Kind::Primes, |census| *census = Census::new(Kind::Primes)),
            contradiction("the prime 67 is left out")
        );
        let short = flaw(Kind::Primes, |census| census.heavy_primes.truncate(1));
        assert!(matches!(short, Some(Flaw::Impossible(..))));
    }
}
