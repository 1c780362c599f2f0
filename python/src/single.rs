//! Questions about one number.

use minham_solver::large::{self, BigUint, Number};
use minham_solver::least::{self, LeastError};
use minham_solver::{Base, Budget, Solver, Undecided};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arguments::{self, Deadline};
use crate::solvers::with_solver;
use crate::waiting::{QUICK_STEPS, in_background, undecided};

type Argument<'a, 'py> = &'a Bound<'py, PyAny>;

/// M(n), the least digit sum of a positive multiple of n. In base 2 that is the fewest 1 bits.
///
/// >>> weight(2023), weight(2002**2002, base=10)
/// (3, 2)
///
/// Raises Undecided if ``timeout`` seconds pass first, or if no method can finish.
#[pyfunction]
#[pyo3(signature = (n, *, base = None, timeout = None), text_signature = "(n, *, base=2, timeout=None)")]
pub fn weight(n: Argument, base: Option<Argument>, timeout: Option<f64>) -> PyResult<u32> {
    Question::new(n, base, timeout)?
        .ask(|solver, n, budget| large::solve(solver, n, budget).map(|found| found.weight()))
}

/// Whether no multiple of n has a smaller digit sum than n itself (in base 2, OEIS A125121).
///
/// >>> is_sturdy(7), is_sturdy(11), is_sturdy(11, base=10)
/// (True, False, True)
///
/// Raises Undecided if ``timeout`` seconds pass first, or if no method can finish.
#[pyfunction]
#[pyo3(signature = (n, *, base = None, timeout = None), text_signature = "(n, *, base=2, timeout=None)")]
pub fn is_sturdy(n: Argument, base: Option<Argument>, timeout: Option<f64>) -> PyResult<bool> {
    Question::new(n, base, timeout)?.ask(|solver, n, budget| {
        let own = n.digit_sum(solver.base());
        match large::solve(solver, n, budget) {
            Err(bounds) if bounds.upper < own => Ok(false),
            solution => Ok(solution?.weight() == own),
        }
    })
}

/// Lines for people to read: the factors of n, the orders of the base, and why no multiple is lighter.
///
/// >>> print(explain(7))
/// factors: 7 = 7
/// orders of 2: 3 mod 7
/// at least 3: 2 has odd order mod 7, so 7 divides no 2^a + 2^b
///
/// Raises Undecided if ``timeout`` seconds pass first, or if no method can finish.
#[pyfunction]
#[pyo3(signature = (n, *, base = None, timeout = None), text_signature = "(n, *, base=2, timeout=None)")]
pub fn explain(n: Argument, base: Option<Argument>, timeout: Option<f64>) -> PyResult<String> {
    // No quick try, since an explanation names a larger divisor when its budget is short.
    Question::new(n, base, timeout)?
        .search(|solver, n, budget| large::solve(solver, n, budget)?.explain(solver, budget))
}

/// A multiple of n whose digit sum is M(n): in base 2 the places of its 1 bits, falling, and in any
/// other base its (digit, exponent) pairs.
///
/// >>> witness(14), witness(300, base=10)
/// ([3, 2, 1], [(3, 2)])
///
/// A place can be nearly as large as n, so check it with ``pow(2, e, n)``, not ``2**e``.
/// Raises Undecided if ``timeout`` seconds pass first, or if no method can finish.
#[pyfunction]
#[pyo3(signature = (n, *, base = None, timeout = None), text_signature = "(n, *, base=2, timeout=None)")]
pub fn witness(n: Argument, base: Option<Argument>, timeout: Option<f64>) -> PyResult<Terms> {
    let question = Question::new(n, base, timeout)?;
    let witness = question
        .ask(|solver, n, budget| large::solve(solver, n, budget)?.witness(solver, budget))?;
    Ok(question.terms(witness.digits(), witness.exponents()))
}

/// The least multiple of n whose digit sum is M(n), written as by ``witness``. n is below 2**64.
///
/// >>> least_multiple(29), least_multiple(12, base=10)
/// ([14, 0], [(1, 1), (2, 0)])
///
/// In base 2 that multiple divided by n is OEIS A143069. Raises Undecided if ``timeout`` seconds
/// pass first, or at the search's memory limit, which no n below 2**19 reaches.
#[pyfunction]
#[pyo3(signature = (n, *, base = None, timeout = None), text_signature = "(n, *, base=2, timeout=None)")]
pub fn least_multiple(
    n: Argument,
    base: Option<Argument>,
    timeout: Option<f64>,
) -> PyResult<Terms> {
    let question = Question::new(n, base, timeout)?;
    let too_large = || PyValueError::new_err("least_multiple takes only numbers below 2**64");
    let word = question.n.word().ok_or_else(too_large)?;
    // No quick try, since steps do not limit this search.
    let (weight, multiple) = question.search(move |solver, _, budget| {
        let weight = solver.weight(word, budget)?;
        Ok((weight, least::lightest(solver, word, budget)))
    })?;
    let (lower, upper) = (weight, weight);
    let fail = |why: &str| undecided(n.py(), &question.n, Undecided { lower, upper }, why);
    match multiple {
        Ok(multiple) => Ok(question.terms(multiple.digits(), multiple.exponents())),
        Err(LeastError::Weight(_)) => Err(fail(question.deadline.reason())),
        Err(why) => Err(fail(&why.to_string())),
    }
}

#[derive(IntoPyObject)]
pub enum Terms {
    Exponents(Vec<BigUint>),
    WithDigits(Vec<(u32, BigUint)>),
}

struct Question<'py> {
    py: Python<'py>,
    n: Number,
    base: Base,
    deadline: Deadline,
}

trait Method<T>:
    Fn(&mut Solver, &Number, &Budget) -> Result<T, Undecided> + Send + Sync + 'static
{
}

impl<T, F> Method<T> for F where
    F: Fn(&mut Solver, &Number, &Budget) -> Result<T, Undecided> + Send + Sync + 'static
{
}

impl<'py> Question<'py> {
    fn new(n: Argument<'_, 'py>, base: Option<Argument>, timeout: Option<f64>) -> PyResult<Self> {
        Ok(Self {
            py: n.py(),
            n: arguments::number(n)?,
            base: arguments::base(base)?,
            deadline: Deadline::after(timeout)?,
        })
    }

    /// Most small numbers take microseconds, far less than starting a thread, so they are tried in place.
    fn ask<T: Send + 'static>(&self, method: impl Method<T>) -> PyResult<T> {
        let quick = |solver: &mut Solver| method(solver, &self.n, &Budget::steps(QUICK_STEPS));
        match self
            .n
            .word()
            .map(|_| with_solver(self.py, self.base, quick))
        {
            Some(Ok(answer)) => Ok(answer),
            _ => self.search(method),
        }
    }

    fn search<T: Send + 'static>(&self, method: impl Method<T>) -> PyResult<T> {
        let n = self.n.clone();
        let work = move |mut solver, budget: &_| (method(&mut solver, &n, budget), solver);
        let outcome = in_background(self.py, self.base, self.deadline, work)?;
        outcome.map_err(|bounds| undecided(self.py, &self.n, bounds, self.deadline.reason()))
    }

    fn terms(&self, digits: &[u32], exponents: &[impl Clone + Into<BigUint>]) -> Terms {
        let exponents = exponents.iter().cloned().map(Into::into);
        match self.base {
            Base::TWO => Terms::Exponents(exponents.collect()),
            _ => Terms::WithDigits(digits.iter().copied().zip(exponents).collect()),
        }
    }
}
