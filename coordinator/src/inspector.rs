//! The checks on each result as it arrives. They run beside the scheduler, never in it.

use std::num::NonZeroU64;
use std::sync::{Arc, Mutex};

use minham_shared::{Outcome, Piece};
use minham_solver::{Budget, Solver, factorize};
use tokio::sync::Semaphore;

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

    /// What is wrong with an outcome, if anything.
    pub async fn find_flaw(
        self: Arc<Self>,
        outcome: Outcome,
    ) -> Result<Option<String>, tokio::task::JoinError> {
        let turn = self.turns.clone().acquire_owned().await;
        let inspect = move || {
            let idle = || self.idle.lock().expect("nothing panics under the lock");
            let spare = idle().pop();
            let mut solver = spare.unwrap_or_default();
            let flaw = outcome.pieces.iter().find_map(|piece| {
                let flaw = check(piece, &mut solver).err()?;
                Some(format!(
                    "its result for {} is impossible: {flaw}",
                    piece.span
                ))
            });
            idle().push(solver);
            drop(turn);
            flaw
        };
        tokio::task::spawn_blocking(inspect).await
    }
}

fn check(Piece { span, tally }: &Piece, solver: &mut Solver) -> Result<(), String> {
    tally.check(*span).map_err(|flaw| flaw.to_string())?;
    for (prime, claimed) in tally.named_primes() {
        let n = NonZeroU64::new(prime).filter(|&n| factorize(n) == [(prime, 1)]);
        let n = n.ok_or_else(|| format!("{prime} is not prime"))?;
        let weight = solver.weight(n, &Budget::steps(STEPS));
        if !weight
            .map_or_else(|open| open.lower..=open.upper, |w| w..=w)
            .contains(&claimed)
        {
            return Err(format!("M({prime}) is not {claimed}"));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use minham_shared::{Level, Tally};

    use super::*;

    #[test]
    fn a_named_prime_must_be_prime_and_have_its_weight() {
        let (span, mut solver) = (Level::new(7).unwrap().span(), Solver::new());
        let right = Tally::of(span, &mut solver).unwrap();
        let mut with_least_of_weight_two = |prime| {
            let mut tally = right.clone();
            tally.classes[1].least_prime = Some(prime);
            check(&Piece { span, tally }, &mut solver)
        };
        assert_eq!(with_least_of_weight_two(67), Ok(()));
        assert_eq!(
            with_least_of_weight_two(65),
            Err("65 is not prime".to_owned())
        );
        assert_eq!(
            with_least_of_weight_two(71),
            Err("M(71) is not 2".to_owned())
        );
    }
}
