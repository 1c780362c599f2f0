//! The native part of the Python module. Comments on its functions are their docstrings.

mod arguments;
mod levels;
mod range;
mod single;
mod solvers;
mod waiting;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::levels::read_levels;
    #[pymodule_export]
    use crate::range::weights;
    #[pymodule_export]
    use crate::single::{explain, is_sturdy, least_multiple, weight, witness};

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python sets the name")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
