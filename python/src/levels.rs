//! The finished levels of a checkpoint, as the fields of the classes in `_levels.py`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use minham_analysis::Row;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The fields of each level, from which ``minham.levels`` makes its objects.
#[pyfunction]
pub fn read_levels(py: Python<'_>, path: PathBuf) -> PyResult<Vec<Bound<'_, PyDict>>> {
    let stored = py
        .detach(|| minham_checkpoint::read_results(&path))
        .map_err(|error| PyValueError::new_err(error.to_string()))?;
    if let Some(damage) = stored.damaged.first() {
        return Err(PyValueError::new_err(format!(
            "{} is damaged: {damage}; run `minham verify --repair`, then resume the run",
            path.display()
        )));
    }
    let rows = minham_analysis::rows(&stored.levels);
    rows.iter().map(|row| fields(py, row)).collect()
}

fn fields<'py>(py: Python<'py>, row: &Row) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("k", row.k)?;
    fields.set_item("odd_count", row.odd_count)?;
    fields.set_item("independent_count", row.independent_count)?;
    fields.set_item("confirmed_count", row.confirmed_count)?;
    fields.set_item("prime_count", row.prime_count)?;
    fields.set_item("sturdy_prime_count", row.sturdy_prime_count)?;
    fields.set_item("primes", &row.primes)?;
    fields.set_item("prime_shares", row.prime_shares())?;
    fields.set_item("least_primes", &row.least_primes)?;
    fields.set_item("sturdy_primes", &row.sturdy_primes)?;
    let Some(all) = &row.all else {
        let heavy = row.heavy_primes.iter().map(|heavy| (heavy.p, heavy.weight));
        fields.set_item("heavy_primes", heavy.collect::<BTreeMap<_, _>>())?;
        fields.set_item("prime_digest", row.digest_text())?;
        return Ok(fields);
    };
    let fraction = py.import("fractions")?.getattr("Fraction")?;
    for (name, mean) in [
        ("c_av", &all.c_av),
        ("co_av", &all.co_av),
        ("m_av", &all.m_av),
    ] {
        let mean = fraction.call1((mean.to_string(),))?;
        fields.set_item(format!("{name}_decimal"), mean.extract::<f64>()?)?;
        fields.set_item(name, mean)?;
    }
    fields.set_item("weights", &all.weights)?;
    fields.set_item("sturdy_count", all.sturdy_count)?;
    fields.set_item("digest", row.digest_text())?;
    Ok(fields)
}
