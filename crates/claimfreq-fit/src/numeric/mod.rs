//! The numerical tools that only this crate needs.

pub(crate) mod convolution;
pub(crate) mod matrix;
mod planes;
