//! The witness, the divisor and the explanation of a solution.

use std::fmt;
use std::num::NonZeroU64;

use num_bigint::BigUint;
use num_integer::Integer;

use super::bounds::{Bounds, Reason, SECOND_STEPS};
use super::terms::Terms;
use super::work::Work;
use super::{Proof, Reduced, Solution};
use crate::search::GaveUp;
use crate::{Base, Budget, Solver, Undecided};

/// An explanation writes out a number of up to this many bits.
const SHOWN_BITS: u64 = 200;

/// A multiple of n whose digit sum is M(n). It displays as a sum, such as `10^5+2*10^4+10^0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    base: Base,
    digits: Vec<u32>,
    exponents: Vec<BigUint>,
}

impl Witness {
    /// The nonzero digits, from the highest place down.
    pub fn digits(&self) -> &[u32] {
        &self.digits
    }

    /// The places of those digits.
    pub fn exponents(&self) -> &[BigUint] {
        &self.exponents
    }

    fn terms(self) -> Terms {
        Terms::sum(self.base, self.exponents.into_iter().zip(self.digits))
    }
}

impl From<&crate::Witness> for Witness {
    fn from(witness: &crate::Witness) -> Self {
        Self {
            base: witness.base(),
            digits: witness.digits().to_vec(),
            exponents: witness.exponents().iter().map(|&e| e.into()).collect(),
        }
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.base.write_sum(f, &self.digits, &self.exponents)
    }
}

/// Each method needs a solver in the base of the solution, and panics with any other.
/// If the budget ends first it gives bounds, which are equal.
impl Solution {
    /// A multiple of n whose digit sum is M(n), checked by modular arithmetic.
    ///
    /// # Errors
    /// If the budget ends first.
    pub fn witness(&self, solver: &mut Solver, budget: &Budget) -> Result<Witness, Undecided> {
        let of_core = match self.core(solver) {
            Core::Word(core) => {
                self.or_bounds(solver.witness(core, budget).map(|w| (&w).into()))?
            }
            Core::Large(reduced, bounds) => {
                return self.raise(reduced, bounds.witness.clone(), budget);
            }
        };
        self.raise_from_word(of_core, budget)
    }

    /// A witness, and a divisor of n that has no lighter multiple. With n and M(n) they make the
    /// line that the checker reads.
    ///
    /// # Errors
    /// If the budget ends before the witness is found.
    pub fn certificate(
        &self,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<(Witness, BigUint), Undecided> {
        match self.core(solver) {
            Core::Word(core) => {
                let of_core = self.or_bounds(solver.certificate(core, budget))?;
                let witness = self.raise_from_word(of_core.witness().into(), budget)?;
                Ok((witness, of_core.divisor().into()))
            }
            Core::Large(reduced, bounds) => {
                let witness = self.raise(reduced, bounds.witness.clone(), budget)?;
                Ok((witness, heavy_divisor(bounds, solver, budget)))
            }
        }
    }

    /// A few lines for people to read, on why no multiple is lighter.
    ///
    /// # Errors
    /// If the budget ends first.
    pub fn explain(&self, solver: &mut Solver, budget: &Budget) -> Result<String, Undecided> {
        let reason = match self.core(solver) {
            Core::Word(core) => self.or_bounds(solver.explain(core, budget))?.to_string(),
            Core::Large(_, bounds) => format!("at least {}: {}", self.weight, reason(bounds)),
        };
        let Proof::Large(reduced) = &self.proof else {
            return Ok(reason);
        };
        let cause = match (reduced.shift > 0, reduced.peeled.is_whole()) {
            (false, true) => return Ok(reason),
            (true, true) => "the primes of the base drop out",
            (false, false) => "higher powers of its primes peel",
            (true, false) => {
                "the primes of the base drop out, and higher powers of the others peel"
            }
        };
        let core = shown(&reduced.peeled.core);
        Ok(format!(
            "core: n has the weight of its divisor {core}, since {cause}\n{reason}"
        ))
    }

    fn core(&self, solver: &Solver) -> Core<'_> {
        assert_eq!(solver.base(), self.base, "the solver is in another base");
        match &self.proof {
            &Proof::Word(n) => Core::Word(n),
            Proof::Large(reduced) => match (&reduced.bounds, reduced.word()) {
                (Some(bounds), _) => Core::Large(reduced, bounds),
                (None, core) => Core::Word(core.expect("a core without bounds is small")),
            },
        }
    }

    fn or_bounds<T, E>(&self, outcome: Result<T, E>) -> Result<T, Undecided> {
        outcome.map_err(|_| Undecided {
            lower: self.weight,
            upper: self.weight,
        })
    }

    fn raise_from_word(&self, of_core: Witness, budget: &Budget) -> Result<Witness, Undecided> {
        match &self.proof {
            Proof::Word(_) => Ok(of_core),
            Proof::Large(reduced) => self.raise(reduced, of_core.terms(), budget),
        }
    }

    fn raise(
        &self,
        reduced: &Reduced,
        of_core: Terms,
        budget: &Budget,
    ) -> Result<Witness, Undecided> {
        let work = &mut Work::within(budget);
        let checked = reduced.peeled.raise(of_core, work).and_then(|terms| {
            let is_right = reduced.peeled.divides(&terms, work)? && terms.weight() == self.weight;
            assert!(is_right, "a witness of a large number is wrong");
            Ok::<_, GaveUp>(terms)
        });
        let terms = self.or_bounds(checked)?;
        Ok(Witness {
            base: self.base,
            digits: terms.falling().map(|(_, digit)| digit).collect(),
            exponents: terms.falling().map(|(e, _)| e + reduced.shift).collect(),
        })
    }
}

enum Core<'a> {
    Word(NonZeroU64),
    Large(&'a Reduced, &'a Bounds),
}

/// The floor's divisor, or one of its own that is cheaper to check, with what divides every weight.
fn heavy_divisor(bounds: &Bounds, solver: &mut Solver, budget: &Budget) -> BigUint {
    if bounds.unit == bounds.get().lower {
        return bounds.unit.into();
    }
    let mut divisor = bounds.floor.divisor.clone();
    if let Some(word) = u64::try_from(&divisor).ok().and_then(NonZeroU64::new)
        && let Ok(certificate) = solver.certificate(word, &budget.at_most(SECOND_STEPS))
    {
        divisor = certificate.divisor().into();
    }
    if bounds.floor.weight < bounds.get().lower {
        let shared = (&divisor % bounds.unit).gcd(&bounds.unit.into());
        divisor *= bounds.unit / shared;
    }
    divisor
}

fn reason(bounds: &Bounds) -> String {
    let (base, floor, unit) = (bounds.witness.base, &bounds.floor, bounds.unit);
    let (divisor, weight) = (shown(&floor.divisor), floor.weight);
    let by_unit = format!("{unit} divides both n and {base} - 1, and so every digit sum");
    let by_divisor = match floor.reason {
        Reason::NoPower if unit > 1 => return by_unit,
        Reason::NoPower => format!("n divides no power of {base}"),
        Reason::NoPair => format!(
            "no power of {base} is -1 mod its divisor {divisor}, so no {base}^a + {base}^b is a multiple"
        ),
        Reason::Solved => format!("its divisor {divisor} has no multiple lighter than {weight}"),
        Reason::Period(period) => format!(
            "every multiple of its divisor ({base}^{0}-1)/{1} folds to one of the first {1}, and none of those is lighter than {weight}",
            period.length, period.cofactor
        ),
    };
    match weight < bounds.get().lower {
        true => format!("{by_divisor}; and {by_unit}"),
        false => by_divisor,
    }
}

fn shown(number: &BigUint) -> String {
    match number.bits() {
        ..=SHOWN_BITS => number.to_string(),
        bits => format!("of {bits} bits"),
    }
}
