//! Checks what Python passes in. A wrong type is a `TypeError`, and a wrong value a `ValueError`.

use std::num::NonZeroU64;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use minham_solver::Base;
use minham_solver::large::{BigUint, Number};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// The `int` of anything with `__index__`.
fn index<'py>(value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    static INDEX: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let index = INDEX.import(value.py(), "operator", "index")?;
    index.call1((value,))
}

/// An integer whose value is `allowed`. Otherwise `rule` is the message.
pub fn integer(
    value: &Bound<PyAny>,
    allowed: RangeInclusive<i128>,
    rule: &'static str,
) -> PyResult<i128> {
    let value = index(value)?.extract().ok();
    let value = value.filter(|value| allowed.contains(value));
    value.ok_or_else(|| PyValueError::new_err(rule))
}

pub fn number(n: &Bound<PyAny>) -> PyResult<Number> {
    let n = index(n)?;
    if let Ok(word) = n.extract::<NonZeroU64>() {
        return Ok(word.into());
    }
    let large = n.extract::<BigUint>().ok().and_then(|n| n.try_into().ok());
    let rule = || format!("n must be from 1 to 2**{}", Number::MAX_EXPONENT);
    large.ok_or_else(|| PyValueError::new_err(rule()))
}

pub fn base(base: Option<&Bound<PyAny>>) -> PyResult<Base> {
    let Some(base) = base else {
        return Ok(Base::TWO);
    };
    let base = Base::try_from(index(base)?.extract::<u64>().unwrap_or(0));
    base.map_err(|why| PyValueError::new_err(why.to_string()))
}

/// When a call's time ends, if it does.
#[derive(Clone, Copy)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// A time too long to measure is no limit.
    pub fn after(timeout: Option<f64>) -> PyResult<Self> {
        match timeout.unwrap_or(f64::INFINITY) {
            seconds if seconds > 0.0 => {
                let limit = Duration::try_from_secs_f64(seconds).ok();
                Ok(Self(
                    limit.and_then(|time| Instant::now().checked_add(time)),
                ))
            }
            _ => Err(PyValueError::new_err(
                "timeout must be above 0 seconds, or None",
            )),
        }
    }

    pub fn has_passed(self) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end)
    }

    /// Why a search has just given up.
    pub fn reason(self) -> &'static str {
        match self.has_passed() {
            true => "the time ran out",
            false => "no method can finish",
        }
    }
}
