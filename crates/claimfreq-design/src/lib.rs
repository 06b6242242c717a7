#![doc = include_str!("../README.md")]

mod cholesky;
mod error;
mod groups;
#[doc(hidden)]
pub mod internal;
mod matrix;
mod pass;
mod products;
mod symmetric;

pub use error::Error;
pub use matrix::DesignMatrix;
pub use symmetric::{Factorisation, Symmetric};
