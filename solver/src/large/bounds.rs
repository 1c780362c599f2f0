//! Narrows the bounds on the weight of a core from 2^64 on, cheapest method first.
//!
//! See `docs/large.md`.

use std::num::NonZeroU64;
use std::ops::ControlFlow::{self, Break, Continue};

use num_bigint::BigUint;
use num_integer::Integer;

use super::divisors;
use super::peeling::Peeled;
use super::period::ShortPeriod;
use super::roots::{DEGREES, Roots};
use super::terms::{Terms, digits_of};
use super::work::Work;
use crate::search::GaveUp;
use crate::{Base, Solver, Undecided};

/// A pass over this many residues takes milliseconds.
pub(super) const QUICK_COFACTOR: u64 = 1 << 22;

/// The first multiples are tried until they have had this many digits in all.
const MULTIPLE_DIGITS: usize = 1 << 22;

/// The steps for each small divisor, and for the few that may then still settle the number.
const FIRST_STEPS: u64 = 1 << 19;
pub(super) const SECOND_STEPS: u64 = 1 << 27;
const SECOND_CHANCES: usize = 3;

/// A divisor with no multiple lighter than `weight`.
#[derive(Clone, Debug)]
pub(super) struct Floor {
    pub weight: u32,
    pub divisor: BigUint,
    pub reason: Reason,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    /// The divisor is above 1, and coprime to the base.
    NoPower,
    /// No power of the base is -1.
    NoPair,
    /// The solver of numbers below 2^64 proved it.
    Solved,
    Period(ShortPeriod),
}

/// Proven bounds on the weight of a number that is coprime to the base.
#[derive(Clone, Debug)]
pub(super) struct Bounds {
    pub floor: Floor,
    /// The lightest multiple so far.
    pub witness: Terms,
    /// The gcd of the number and b - 1, which divides every weight.
    pub unit: u32,
}

/// Breaks when the bounds have met.
type Progress = Result<ControlFlow<()>, GaveUp>;

impl Bounds {
    /// For an n above 1.
    pub fn first(n: &BigUint, base: Base) -> Self {
        let unit = (n % (base.get() - 1)).gcd(&(base.get() - 1).into());
        Self {
            floor: Floor {
                weight: 2,
                divisor: n.clone(),
                reason: Reason::NoPower,
            },
            witness: Terms::of(n, base),
            unit: unit.iter_u32_digits().sum(),
        }
    }

    pub fn get(&self) -> Undecided {
        Undecided {
            lower: self.floor.weight.next_multiple_of(self.unit),
            upper: self.witness.weight(),
        }
    }

    pub fn have_met(&self) -> bool {
        let Undecided { lower, upper } = self.get();
        assert!(lower <= upper, "the bounds {lower} and {upper} cross");
        lower == upper
    }

    fn progress(&self) -> Progress {
        Ok(if self.have_met() {
            Break(())
        } else {
            Continue(())
        })
    }

    pub fn offer_witness(&mut self, witness: Terms) {
        if witness.weight() < self.witness.weight() {
            self.witness = witness;
        }
    }

    fn offer_floor(&mut self, weight: u32, divisor: BigUint, reason: Reason) {
        if weight > self.get().lower {
            self.floor = Floor {
                weight,
                divisor,
                reason,
            };
        }
    }

    /// Settles the number by its short period.
    pub fn settle(
        &mut self,
        n: &BigUint,
        period: ShortPeriod,
        work: &mut Work,
    ) -> Result<(), GaveUp> {
        let lightest = period.lightest(self.witness.base, work)?;
        self.offer_witness(Terms::of(&(n * lightest.multiplier), self.witness.base));
        self.offer_floor(lightest.weight, n.clone(), Reason::Period(period));
        Ok(())
    }

    /// Tries every method, until the bounds meet.
    pub fn narrow(
        &mut self,
        peeled: &Peeled,
        solver: &mut Solver,
        work: &mut Work,
    ) -> Result<(), GaveUp> {
        let (core, base) = (&peeled.core, solver.base());
        self.offer_witness(Terms::of(core, base));
        if let Some(divisor) = divisors::without_pair(&peeled.factors) {
            self.offer_floor(3, divisor.into(), Reason::NoPair);
        }
        let period = ShortPeriod::of(core, base);
        let is_quick = period.is_some_and(|period| period.cofactor.get() <= QUICK_COFACTOR);
        let is_open = !self.have_met()
            && (is_quick
                || self.by_roots(peeled, work)?.is_continue()
                    && self.by_multiples(core, work)?.is_continue()
                    && self.by_divisors(peeled, solver, work)?.is_continue());
        match period {
            Some(period) if is_open => self.settle(core, period, work),
            _ => Ok(()),
        }
    }

    fn by_roots(&mut self, peeled: &Peeled, work: &mut Work) -> Progress {
        let (core, base) = (&peeled.core, self.witness.base);
        let roots = peeled
            .period
            .as_ref()
            .map(|l| Roots::new(core, base, l, work));
        let Some(mut roots) = roots.transpose()?.flatten() else {
            return self.progress();
        };
        for degree in DEGREES {
            match roots.multiple(degree, work)? {
                Some(multiple) => self.offer_witness(multiple),
                None if degree == 2 => self.offer_floor(3, core.clone(), Reason::NoPair),
                None => {}
            }
            if self.have_met() {
                return Ok(Break(()));
            }
        }
        if let Some(product) = roots.product(self.witness.weight(), work)? {
            self.offer_witness(product);
        }
        self.progress()
    }

    /// Adds n to itself, digit by digit.
    fn by_multiples(&mut self, n: &BigUint, work: &mut Work) -> Progress {
        let base = self.witness.base;
        let mut digits = digits_of(n, base);
        // Room for the carries of every multiplier below 2^32.
        digits.resize(digits.len() + 32 / base.get().ilog2() as usize + 1, 0);
        let (mut multiple, mut best) = (digits.clone(), (self.witness.weight(), None));
        for multiplier in 2..MULTIPLE_DIGITS / digits.len() {
            work.spend(1 + digits.len() as u64 / 4)?;
            let (mut carry, mut weight) = (0, 0);
            for (digit, added) in multiple.iter_mut().zip(&digits) {
                let sum = *digit + added + carry;
                carry = u32::from(sum >= base.get());
                *digit = sum - carry * base.get();
                weight += *digit;
            }
            best = best.min((weight, Some(multiplier)));
        }
        if let Some(multiplier) = best.1 {
            self.offer_witness(Terms::of(&(n * multiplier), base));
        }
        self.progress()
    }

    fn by_divisors(&mut self, peeled: &Peeled, solver: &mut Solver, work: &mut Work) -> Progress {
        let (base, mut hopeful) = (solver.base(), Vec::new());
        for divisor in divisors::candidates(&peeled.core, &peeled.factors, base, work)? {
            // A divisor is a multiple of itself.
            if digits_of(&divisor, base).iter().sum::<u32>() <= self.get().lower {
                continue;
            }
            if let Some(word) = u64::try_from(&divisor).ok().and_then(NonZeroU64::new) {
                let upper = self.by_word(word, FIRST_STEPS, solver, work)?;
                hopeful.extend((upper >= self.get().upper).then_some(word));
            } else if let Some(period) = ShortPeriod::of(&divisor, base)
                && period.cofactor.get() <= QUICK_COFACTOR
            {
                let weight = period.lightest(base, work)?.weight;
                self.offer_floor(weight, divisor, Reason::Period(period));
            }
            if self.have_met() {
                return Ok(Break(()));
            }
        }
        for word in hopeful.into_iter().take(SECOND_CHANCES) {
            if !self.have_met() {
                self.by_word(word, SECOND_STEPS, solver, work)?;
            }
        }
        self.progress()
    }

    /// Takes the lower bound of a small divisor, and gives its upper bound.
    fn by_word(
        &mut self,
        divisor: NonZeroU64,
        steps: u64,
        solver: &mut Solver,
        work: &mut Work,
    ) -> Result<u32, GaveUp> {
        let (lower, upper) = match solver.weight(divisor, &work.budget.at_most(steps)) {
            Ok(weight) => (weight, weight),
            Err(Undecided { lower, upper }) => (lower, upper),
        };
        self.offer_floor(lower, divisor.get().into(), Reason::Solved);
        work.spend(if lower == upper { 1 } else { steps })?;
        Ok(upper)
    }
}
