//! `claimfreq._native`, the compiled part of the Python package. It turns keyword arguments into
//! calls of the `claimfreq` crate; the package's Python code is the interface that users see.
//!
//! The manual is in the repository: start at `docs/python.md`.

#[macro_use]
mod options;

mod columns;
mod commands;
mod data;
mod distribution;
mod failure;
mod model;
mod outcome;
mod work;

#[pyo3::pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        commands::run, data::Stream, distribution::Distribution, model::Model, outcome::Outcome,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        // A panic becomes an exception. The hook is this library's own, not the process's.
        std::panic::set_hook(Box::new(|_| {}));
        Ok(())
    }
}
