//! A command's work, which runs without Python once the arguments have been read.

use std::sync::Arc;

use pyo3::PyResult;

use crate::failure::Failure;
use crate::outcome::Shown;

pub(super) type Job = Box<dyn FnOnce() -> Result<Arc<dyn Shown>, Failure> + Send>;

pub(super) fn job<T: Shown>(
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> PyResult<Job> {
    Ok(Box::new(|| Ok(Arc::new(work()?))))
}
