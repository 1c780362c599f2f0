//! Questions about one number.

use std::num::NonZeroU64;
use std::time::Duration;

use minham_solver::least::{self, LeastError};
use minham_solver::{Budget, Solver, Undecided};
use pyo3::prelude::*;

use crate::arguments::{number, time_limit};
use crate::solvers::with_solver;
use crate::waiting::{OUT_OF_TIME, QUICK_STEPS, on_threads, undecided};

/// M(n), the fewest 1 bits in any positive multiple of n.
///
/// >>> weight(2023)
/// 3
///
/// Raises Undecided if ``timeout`` seconds pass first.
#[pyfunction]
#[pyo3(signature = (n, *, timeout = None))]
pub fn weight(n: &Bound<PyAny>, timeout: Option<f64>) -> PyResult<u32> {
    Question::new(n, timeout)?.ask(Solver::weight)
}

/// Whether no multiple of n has fewer 1 bits than n itself (OEIS A125121).
///
/// >>> is_sturdy(7), is_sturdy(11)
/// (True, False)
///
/// Raises Undecided if ``timeout`` seconds pass first.
#[pyfunction]
#[pyo3(signature = (n, *, timeout = None))]
pub fn is_sturdy(n: &Bound<PyAny>, timeout: Option<f64>) -> PyResult<bool> {
    Question::new(n, timeout)?.ask(|solver, n, budget| {
        let ones = n.get().count_ones();
        match solver.weight(n, budget) {
            Err(bounds) if bounds.upper < ones => Ok(false),
            weight => Ok(weight? == ones),
        }
    })
}

/// Lines for people to read: the factors of n, the orders of 2, and why no multiple is lighter.
///
/// >>> print(explain(7))
/// factors: 7 = 7
/// orders of 2: 3 mod 7
/// at least 3: 2 has odd order mod 7, so 7 divides no 2^a + 2^b
///
/// Raises Undecided if ``timeout`` seconds pass first.
#[pyfunction]
#[pyo3(signature = (n, *, timeout = None))]
pub fn explain(n: &Bound<PyAny>, timeout: Option<f64>) -> PyResult<String> {
    // No quick try, since an explanation names a larger divisor when its budget is short.
    let question = Question::new(n, timeout)?;
    let explanation = question.search(Solver::explain)?;
    Ok(question.or_undecided(explanation)?.to_string())
}

/// The places of the 1 bits, falling, in a multiple of n that has exactly M(n) of them.
///
/// >>> witness(14)
/// [3, 2, 1]
///
/// A place can be nearly as large as n, so check it with ``pow(2, e, n)``, not ``2**e``.
/// Raises Undecided if ``timeout`` seconds pass first.
#[pyfunction]
#[pyo3(signature = (n, *, timeout = None))]
pub fn witness(n: &Bound<PyAny>, timeout: Option<f64>) -> PyResult<Vec<u128>> {
    let witness = Question::new(n, timeout)?.ask(Solver::witness)?;
    Ok(witness.exponents().to_vec())
}

/// The places of the 1 bits, falling, in the least multiple of n that has exactly M(n) of them.
///
/// >>> least_multiple(29)
/// [14, 0]
///
/// That multiple divided by n is OEIS A143069. Raises Undecided if ``timeout`` seconds pass
/// first, or at the search's memory limit, which no n with an odd part below 2**19 reaches.
#[pyfunction]
#[pyo3(signature = (n, *, timeout = None))]
pub fn least_multiple(n: &Bound<PyAny>, timeout: Option<f64>) -> PyResult<Vec<u64>> {
    let question = Question::new(n, timeout)?;
    // No quick try, since steps do not limit this search.
    let found = question.search(|solver, n, budget| {
        let weight = solver.weight(n, budget)?;
        Ok((weight, least::lightest(solver, n, budget)))
    })?;
    let (weight, multiple) = question.or_undecided(found)?;
    let (lower, upper) = (weight, weight);
    let fail = |reason: &str| undecided(question.n, Undecided { lower, upper }, reason);
    match multiple {
        Ok(multiple) => Ok(multiple.exponents().to_vec()),
        Err(LeastError::Weight(_)) => Err(fail(OUT_OF_TIME)),
        Err(why) => Err(fail(&why.to_string())),
    }
}

struct Question<'py> {
    py: Python<'py>,
    n: NonZeroU64,
    limit: Duration,
}

impl<'py> Question<'py> {
    fn new(n: &Bound<'py, PyAny>, timeout: Option<f64>) -> PyResult<Self> {
        Ok(Self {
            py: n.py(),
            n: number(n)?,
            limit: time_limit(timeout)?,
        })
    }

    /// Most numbers take microseconds, far less than starting a thread, so they are tried in place.
    fn ask<T: Send + 'static>(
        &self,
        method: impl Fn(&mut Solver, NonZeroU64, &Budget) -> Result<T, Undecided>
        + Send
        + Sync
        + 'static,
    ) -> PyResult<T> {
        match with_solver(|solver| method(solver, self.n, &Budget::steps(QUICK_STEPS))) {
            Ok(answer) => Ok(answer),
            Err(_) => self.or_undecided(self.search(method)?),
        }
    }

    fn search<T: Send + 'static>(
        &self,
        method: impl Fn(&mut Solver, NonZeroU64, &Budget) -> T + Send + Sync + 'static,
    ) -> PyResult<T> {
        let n = self.n;
        let work = move |budget: &Budget| with_solver(|solver| method(solver, n, budget));
        Ok(on_threads(self.py, 1, self.limit, work)?.remove(0))
    }

    fn or_undecided<T>(&self, outcome: Result<T, Undecided>) -> PyResult<T> {
        outcome.map_err(|bounds| undecided(self.n, bounds, OUT_OF_TIME))
    }
}
