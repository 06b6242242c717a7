//! The options and the result of each function of this crate.
//!
//! Every module has a `Builder`, which the function returns, and an `Output`, which the builder's
//! `run` returns. A method that names a column also takes `None`, to leave it unset.

pub mod compound;
pub mod dist;
pub mod examples;
pub mod explore;
pub mod fit;
pub mod merit;
pub mod predict;
pub mod rate;
pub mod regress;
pub mod scale;
pub mod simulate;
pub mod tariff;
pub mod validate;

pub use crate::portfolio::Excluded;
pub use crate::prior::{Drivers, Prior, PriorLaw};
