//! The weights of a range, which threads write side by side and NumPy then takes without a copy.

use std::sync::atomic::{AtomicU8, AtomicU32, Ordering};

use minham_solver::Base;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

/// A cell is 0 while its weight is unknown.
#[pyclass(frozen, module = "minham._native")]
pub struct Table(Cells);

enum Cells {
    Bytes(Vec<AtomicU8>),
    Words(Vec<AtomicU32>),
}

impl Table {
    pub fn new(count: i128, base: Base) -> PyResult<Self> {
        let cells = usize::try_from(count).ok().and_then(|count| match base {
            Base::TWO => bytemuck::try_zeroed_vec(count).ok().map(Cells::Bytes),
            _ => bytemuck::try_zeroed_vec(count).ok().map(Cells::Words),
        });
        let too_wide = || PyMemoryError::new_err(format!("cannot allocate {count} weights"));
        cells.map(Self).ok_or_else(too_wide)
    }

    pub fn len(&self) -> usize {
        match &self.0 {
            Cells::Bytes(cells) => cells.len(),
            Cells::Words(cells) => cells.len(),
        }
    }

    pub fn set(&self, index: usize, weight: u32) {
        match &self.0 {
            Cells::Bytes(cells) => cells[index].store(weight as u8, Ordering::Relaxed),
            Cells::Words(cells) => cells[index].store(weight, Ordering::Relaxed),
        }
    }

    pub fn first_missing(&self) -> Option<usize> {
        (0..self.len()).find(|&index| match &self.0 {
            Cells::Bytes(cells) => cells[index].load(Ordering::Relaxed) == 0,
            Cells::Words(cells) => cells[index].load(Ordering::Relaxed) == 0,
        })
    }

    /// An array that owns the table, or a copy in another type.
    pub fn into_array<'py>(
        self,
        numpy: &Bound<'py, PyModule>,
        dtype: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let array = numpy.call_method1("asarray", (self,))?;
        let Some(dtype) = dtype else {
            return Ok(array);
        };
        let no_copy = [("copy", false)].into_py_dict(numpy.py())?;
        let cast = array.call_method("astype", (&dtype,), Some(&no_copy))?;
        match numpy
            .call_method1("array_equal", (&cast, array))?
            .is_truthy()?
        {
            true => Ok(cast),
            false => Err(PyValueError::new_err(format!(
                "dtype {dtype} cannot hold these weights"
            ))),
        }
    }
}

#[pymethods]
impl Table {
    /// NumPy keeps this object for as long as it uses the address, and the cells never move.
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let word = if cfg!(target_endian = "big") {
            ">u4"
        } else {
            "<u4"
        };
        let (address, kind) = match &self.0 {
            Cells::Bytes(cells) => (cells.as_ptr().expose_provenance(), "|u1"),
            Cells::Words(cells) => (cells.as_ptr().expose_provenance(), word),
        };
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("shape", (self.len(),))?;
        interface.set_item("typestr", kind)?;
        interface.set_item("data", (address, false))?;
        Ok(interface)
    }
}
