//! The native part of the Python module. Comments on its functions are their docstrings.

mod arguments;
mod levels;
mod range;
mod single;
mod solvers;
mod table;
mod waiting;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::levels::read_levels;
    #[pymodule_export]
    use crate::range::weights;
    #[pymodule_export]
    use crate::single::{explain, is_sturdy, least_multiple, weight, witness};

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python sets the name")]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    /// PyO3 lets go of the GIL while it fills a static, and a process that forked then would wait
    /// for ever. So those that the functions need are filled here.
    #[pymodule_init]
    fn fill_statics(module: &Bound<PyModule>) -> PyResult<()> {
        let py = module.py();
        py.get_type::<crate::table::Table>();
        let large = minham_solver::large::BigUint::from(u128::MAX).into_pyobject(py)?;
        crate::arguments::integer(&1u8.into_pyobject(py)?.into_any(), 1..=1, "")?;
        crate::arguments::number(&large).map(drop)
    }
}
