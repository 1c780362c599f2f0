//! A plan, the tree of steps by which a search fixes the exponents, and the check that it is complete.
//!
//! Only a [`CheckedPlan`] can run, so no verdict rests on the code that makes plans.
//! See "Checking the plan" in `docs/algorithm.md`.

use crate::arith::{gcd, lcm};
use crate::base::Base;
use crate::parts::Part;
use crate::tuning::methods::PIN_TABLES_BELOW;

/// Whether `weight` exponents, given mod `known`, extend to a witness for the product of `parts`.
#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct Question<'a> {
    /// None has the order 1.
    pub parts: &'a [Part],
    pub base: Base,
    pub weight: usize,
    pub known: u64,
    /// Every step must find its exponents in full.
    pub exact: bool,
}

/// How a step lists the solutions mod its modulus. Each way is complete.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::search) enum Method {
    /// Three terms mod a prime power: one look-up or power test for each second term.
    #[default]
    Triples,
    /// Three terms mod any modulus, by a table of some powers of 2. The context must be 1, and the base 2.
    Landmarks,
    /// Four terms or more, by a meet in the middle.
    Meet(Meet),
    /// The light multiples within one short period. The context must be 1, and the base 2.
    Multiples,
}

/// What the sums of two halves must share to match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::search) enum Meet {
    Residues,
    /// Their orbit, mod a prime.
    Orbits,
    /// The same mod any modulus, where about this many orbits share a key and each match is checked.
    CoarseOrbits(u64),
    /// The same with exact keys, from one prime factor.
    PinnedOrbits(Pin),
}

/// An odd prime factor of a step's modulus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::search) struct Pin {
    pub prime: u64,
    /// The order of 2^context mod the prime.
    pub span: u64,
}

impl Pin {
    /// Whether its turns come from a table, and not from logarithms.
    pub fn has_table(self) -> bool {
        self.prime < PIN_TABLES_BELOW
    }

    pub fn cosets(self) -> u64 {
        (self.prime - 1) / self.span
    }
}

impl Meet {
    pub fn is_by_orbit(self) -> bool {
        self != Self::Residues
    }

    /// How many terms the left half has, its fixed term included.
    pub fn left_terms(self, weight: usize, context: u64) -> usize {
        // With one class, symmetry shrinks the left half most, so it takes the odd term.
        if self == Self::Residues && context == 1 {
            weight / 2 + 1
        } else {
            weight.div_ceil(2)
        }
    }

    /// Two halves match by chance once in this many pairs.
    pub fn odds(self, step: &Step) -> f64 {
        step.modulus as f64 / if self.is_by_orbit() { step.span } else { 1 } as f64
    }
}

/// Whether the base is that of Multiples, and the places that it chooses freely fit a `u128`.
pub(in crate::search) fn has_short_period(modulus: u64, period: u64, base: Base) -> bool {
    base == Base::TWO && period - u64::from(modulus.ilog2()) <= u128::BITS.into()
}

/// Given the exponents mod `context`, a step lists their extensions that sum to 0 mod `modulus`,
/// and tries the steps below it on each. Steps side by side are independent given their context.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::search) struct Step {
    pub method: Method,
    pub modulus: u64,
    /// The order of 2 mod `modulus`.
    pub order: u64,
    pub context: u64,
    /// How many values each term can take: the order of 2^context.
    pub span: u64,
    /// The divisor of `span` mod which the choices must be known.
    pub kept: u64,
    /// How many solutions are expected to be tried. It only tunes the order of the work.
    pub wanted: f64,
    /// The number of steps below, which follow this one in the plan.
    pub descendants: usize,
}

impl Step {
    /// An exponent mod the order. It is usually below that already.
    #[inline]
    pub fn reduce(&self, exponent: u64) -> u64 {
        if exponent < self.order {
            exponent
        } else {
            exponent % self.order
        }
    }
}

/// What is wrong with a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::search) enum Flaw {
    /// A step counts more steps below it than follow it.
    Shape,
    /// A part divides no step's modulus.
    MissesPart,
    /// A modulus is not a divisor above 1 of the number, or its order is wrong.
    Modulus,
    /// A step relies on more than is known, or its tree ignores some of it.
    Context,
    /// A span is not the order of 2^context.
    Span,
    /// A step keeps less of its choices than the steps below, or an exact search, need.
    Kept,
    /// Steps side by side share more of their orders than is known.
    Conflict,
    /// A method does not apply to its step.
    Method,
}

/// A plan that succeeds exactly when the answer to its question is yes.
#[derive(Clone, Copy)]
pub(in crate::search) struct CheckedPlan<'a>(&'a [Step]);

impl<'a> CheckedPlan<'a> {
    /// The plan in `steps` if it passes the check, or else the plain plan, which replaces it.
    #[inline]
    pub fn or_plain(question: Question, steps: &'a mut Vec<Step>) -> Self {
        if check(question, steps).is_err() {
            *steps = plain(question);
            check(question, steps).expect("the plain plan is complete");
        }
        Self(steps)
    }

    pub fn steps(self) -> &'a [Step] {
        self.0
    }
}

/// Each part below the one before, with all of its choices passed on.
#[cold]
fn plain(question: Question) -> Vec<Step> {
    let mut known = question.known;
    let step = |(at, part): (usize, &Part)| {
        let (context, span) = (known, part.order / gcd(part.order, known));
        known *= span;
        Step {
            method: match question.weight {
                3 => Method::Triples,
                _ => Method::Meet(Meet::Residues),
            },
            modulus: part.power,
            order: part.order,
            context,
            span,
            kept: span,
            wanted: 1.0,
            descendants: question.parts.len() - 1 - at,
        }
    };
    question.parts.iter().enumerate().map(step).collect()
}

pub(in crate::search) fn check(question: Question, steps: &[Step]) -> Result<(), Flaw> {
    let is_met = |part: &Part| {
        let mut moduli = steps.iter().map(|step| step.modulus);
        moduli.clone().any(|it| it == part.power) || moduli.any(|it| it.is_multiple_of(part.power))
    };
    require(question.parts.iter().all(is_met), Flaw::MissesPart)?;
    check_forest(question, steps, question.known).map(drop)
}

/// Checks trees side by side, which are given the exponents mod `known`. Returns their joint order.
fn check_forest(question: Question, mut steps: &[Step], known: u64) -> Result<u64, Flaw> {
    let mut joint = 1;
    while let Some((step, rest)) = steps.split_first() {
        let (below, beside) = rest.split_at_checked(step.descendants).ok_or(Flaw::Shape)?;
        let order = check_tree(question, step, below, known)?;
        let shared = if joint == 1 { 1 } else { gcd(joint, order) };
        require(known.is_multiple_of(shared), Flaw::Conflict)?;
        joint *= order / shared;
        steps = beside;
    }
    Ok(joint)
}

/// Checks a step and those below it. Returns their joint order.
fn check_tree(question: Question, step: &Step, below: &[Step], known: u64) -> Result<u64, Flaw> {
    check_modulus_and_method(question, step)?;
    require(known.is_multiple_of(step.context), Flaw::Context)?;
    let shared = gcd(step.order, known);
    require(step.context.is_multiple_of(shared), Flaw::Context)?;
    require(step.span == step.order / shared, Flaw::Span)?;
    let keeps_all = step.kept == step.span;
    let may_keep_less = !question.exact && step.span.is_multiple_of(step.kept);
    require(keeps_all || may_keep_less, Flaw::Kept)?;
    if below.is_empty() {
        return Ok(step.order);
    }
    let passed_on = step.context * step.kept;
    let lower = check_forest(question, below, passed_on)?;
    require(
        step.context.is_multiple_of(gcd(lower, known)),
        Flaw::Context,
    )?;
    let needed = gcd(step.order, lower);
    require(passed_on.is_multiple_of(needed), Flaw::Kept)?;
    Ok(lower * (step.order / needed))
}

fn check_modulus_and_method(question: Question, step: &Step) -> Result<(), Flaw> {
    let factors = || {
        let parts = question.parts.iter();
        parts.filter_map(|part| part.within(step.modulus, question.base))
    };
    let (sole, modulus, order) = match question.parts.iter().find(|it| it.power == step.modulus) {
        Some(&part) => (Some(part), part.power, part.order),
        None => (
            factors().find(|part| part.power == step.modulus),
            factors().map(|part| part.power).product(),
            factors().map(|part| part.order).fold(1, lcm),
        ),
    };
    let is_divisor = modulus == step.modulus && modulus > 1;
    require(is_divisor && order == step.order, Flaw::Modulus)?;
    let applies = match step.method {
        Method::Triples => question.weight == 3 && sole.is_some_and(|part| part.prime != 2),
        Method::Landmarks => {
            question.weight == 3 && step.context == 1 && question.base == Base::TWO
        }
        Method::Multiples => step.context == 1 && has_short_period(modulus, order, question.base),
        Method::Meet(_) if question.weight < 4 => false,
        Method::Meet(Meet::Residues | Meet::CoarseOrbits(_)) => true,
        Method::Meet(Meet::Orbits) => sole.is_some_and(Part::is_prime),
        Method::Meet(Meet::PinnedOrbits(pin)) => factors()
            .filter_map(|part| part.powers(question.base).last())
            .filter(|it| it.prime != 2)
            .any(|it| it.prime == pin.prime && pin.span == it.order / gcd(it.order, step.context)),
    };
    require(applies, Flaw::Method)
}

#[inline]
fn require(holds: bool, flaw: Flaw) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(flaw) }
}
