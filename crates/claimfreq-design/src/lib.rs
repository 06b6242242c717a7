#![doc = include_str!("../README.md")]
#![allow(
    clippy::exhaustive_structs,
    missing_debug_implementations,
    reason = "the types of `internal` are released together with their only user"
)]

mod cholesky;
mod chunks;
mod dispatch;
mod error;
mod groups;
#[doc(hidden)]
pub mod internal;
mod kernel;
mod matrix;
mod multiply;
mod parts;
mod pass;
mod predictor;
mod product;
mod symmetric;
mod tile;

pub use error::Error;
pub use matrix::DesignMatrix;
pub use symmetric::{Factorisation, Symmetric};
