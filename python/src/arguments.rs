//! Checks what Python passes in. A wrong type is a `TypeError`, and a wrong value a `ValueError`.

use std::num::NonZeroU64;
use std::ops::RangeInclusive;
use std::time::Duration;

use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// Anything with `__index__` whose value is `allowed`. Otherwise `rule` is the message.
pub fn integer(
    value: &Bound<PyAny>,
    allowed: RangeInclusive<i128>,
    rule: &'static str,
) -> PyResult<i128> {
    static INDEX: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let py = value.py();
    match INDEX
        .import(py, "operator", "index")?
        .call1((value,))?
        .extract()
    {
        Ok(value) if allowed.contains(&value) => Ok(value),
        Err(error) if !error.is_instance_of::<PyOverflowError>(py) => Err(error),
        _ => Err(PyValueError::new_err(rule)),
    }
}

pub fn number(n: &Bound<PyAny>) -> PyResult<NonZeroU64> {
    let n = integer(n, 1..=u64::MAX.into(), "n must be from 1 to 2**64 - 1")?;
    Ok(u64::try_from(n)?.try_into()?)
}

/// A time too long to measure is no limit.
pub fn time_limit(timeout: Option<f64>) -> PyResult<Duration> {
    match timeout.unwrap_or(f64::INFINITY) {
        seconds if seconds > 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err(PyValueError::new_err(
            "timeout must be above 0 seconds, or None",
        )),
    }
}
