//! The data of a claim-frequency model: a [`Portfolio`] of many rows, or one [`Policy`].
//!
//! ```
//! use claimfreq_terms::Portfolio;
//!
//! let portfolio = Portfolio::new(vec![0, 2, 1])
//!     .with_exposure(vec![0.5, 1.0, 1.0])?
//!     .with_labels("zone", ["rural", "urban", "rural"])?;
//!
//! let error = portfolio.with_numbers("age", vec![52.0, f64::NAN, 33.0]).unwrap_err();
//! assert_eq!(error.to_string(), "row 1: age is NaN; it must be finite");
//! # Ok::<(), claimfreq_terms::Error>(())
//! ```
//!
//! `claimfreq-glm` fits models to these and `claimfreq-tariff` scores them. Both re-export this
//! crate's types, and both take from it the code that turns a rating variable into a model's
//! columns: levels, bands, splines and fractional polynomials. So a policy is scored with exactly
//! the columns that were fitted.

mod error;
mod extent;
#[doc(hidden)]
pub mod internal;
mod policy;
mod portfolio;

pub use error::Error;
pub use policy::Policy;
pub use portfolio::Portfolio;

/// The most coefficients that a model can have. Time grows with the cube of their number and
/// memory with its square.
pub const MAX_COLUMNS: usize = 4_000;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
