//! M(n) for any n up to 2^131072, in the solver's base.
//!
//! Below 2^64 the answers are those of [`Solver`]. From there on some kinds of n are decided, and
//! the others get proven bounds as soon as every method has failed. `docs/large.md` has the proofs.
//!
//! ```
//! use minham_solver::large::{self, BigUint, Number};
//! use minham_solver::{Budget, Solver};
//!
//! let n = Number::try_from((BigUint::from(2u8).pow(89) - 1u8) * 4u8)?;
//! let (solver, budget) = (&mut Solver::new(), &Budget::unlimited());
//! let solution = large::solve(solver, &n, budget)?;
//! assert_eq!(solution.weight(), 89);
//! assert_eq!(solution.witness(solver, budget)?.exponents()[88], 2u8.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bounds;
mod divisors;
mod evidence;
mod factors;
mod number;
mod peeling;
mod period;
mod roots;
mod terms;
mod work;

use std::num::NonZeroU64;

pub use num_bigint::BigUint;

pub use evidence::Witness;
pub use number::{Number, OutOfRange};

use self::bounds::{Bounds, QUICK_COFACTOR};
use self::factors::{Factors, remove};
use self::number::Size;
use self::peeling::Peeled;
use self::period::ShortPeriod;
use self::work::Work;
use crate::search::GaveUp;
use crate::{Base, Budget, Solver, Undecided, factorize};

/// M(n), with what is needed to give the evidence for it.
#[derive(Clone, Debug)]
pub struct Solution {
    weight: u32,
    base: Base,
    proof: Proof,
}

#[derive(Clone, Debug)]
enum Proof {
    Word(NonZeroU64),
    Large(Box<Reduced>),
}

/// A number from 2^64 on, by its core.
#[derive(Clone, Debug)]
struct Reduced {
    /// The least power of the base that holds all that n shares with it.
    shift: u32,
    peeled: Peeled,
    /// They have met. A core below 2^64 has none, since the solver answers for it.
    bounds: Option<Bounds>,
}

/// Decides M(n).
///
/// # Errors
/// Gives the proven bounds if the budget ends first, or if no method decides n.
pub fn solve(solver: &mut Solver, n: &Number, budget: &Budget) -> Result<Solution, Undecided> {
    let (weight, proof) = match &n.0 {
        &Size::Word(n) => (solver.weight(n, budget)?, Proof::Word(n)),
        Size::Large(n) => {
            let (weight, reduced) = solve_large(solver, n, budget)?;
            (weight, Proof::Large(Box::new(reduced)))
        }
    };
    Ok(Solution {
        weight,
        base: solver.base(),
        proof,
    })
}

fn solve_large(
    solver: &mut Solver,
    n: &BigUint,
    budget: &Budget,
) -> Result<(u32, Reduced), Undecided> {
    let (coprime, shift) = without_base(n, solver.base());
    let mut reduced = Reduced {
        shift,
        peeled: Peeled::whole(coprime),
        bounds: None,
    };
    if reduced.word().is_none() {
        let mut bounds = Bounds::first(&reduced.peeled.core, solver.base());
        // The bounds are proven, whether or not the budget lasts.
        let _ = reduced.narrow(&mut bounds, solver, &mut Work::within(budget));
        reduced.bounds = Some(bounds).filter(|_| reduced.word().is_none());
    }
    let weight = match (&reduced.bounds, reduced.word()) {
        (Some(bounds), _) if bounds.have_met() => bounds.get().lower,
        (Some(bounds), _) => return Err(bounds.get()),
        (None, core) => solver.weight(core.expect("a core without bounds is small"), budget)?,
    };
    Ok((weight, reduced))
}

/// n without the primes of the base, and the least s for which b^s is a multiple of what that drops.
fn without_base(n: &BigUint, base: Base) -> (BigUint, u32) {
    let mut coprime = n.clone();
    let primes = NonZeroU64::new(base.get().into()).map_or_else(Vec::new, factorize);
    let shifts = primes
        .into_iter()
        .map(|(prime, times)| remove(&mut coprime, prime).div_ceil(times));
    let shift = shifts.max().unwrap_or(0);
    (coprime, shift)
}

impl Reduced {
    /// The core, if it is below 2^64.
    fn word(&self) -> Option<NonZeroU64> {
        NonZeroU64::new(u64::try_from(&self.peeled.core).ok()?)
    }

    /// Peels the number, and then narrows the bounds unless the core is below 2^64.
    fn narrow(
        &mut self,
        bounds: &mut Bounds,
        solver: &mut Solver,
        work: &mut Work,
    ) -> Result<(), GaveUp> {
        let (whole, base) = (self.peeled.core.clone(), solver.base());
        if bounds.have_met() {
            return Ok(());
        }
        let period = ShortPeriod::of(&whole, base);
        if let Some(period) = period.filter(|period| period.cofactor.get() <= QUICK_COFACTOR) {
            return bounds.settle(&whole, period, work);
        }
        let factors = Factors::of(&whole, base, work)?;
        self.peeled = Peeled::new(whole, factors, base);
        match self.word() {
            Some(_) => Ok(()),
            None => bounds.narrow(&self.peeled, solver, work),
        }
    }
}

impl Solution {
    /// M(n).
    pub fn weight(&self) -> u32 {
        self.weight
    }
}

#[cfg(test)]
mod tests;
