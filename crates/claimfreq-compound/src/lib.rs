//! The distribution of claims = events × claims per event.
//!
//! A [`Compound`] joins any event law and any per-event law, your own included, as in section 2
//! of Kupper, *Some aspects of cumulative risk*. It chooses its own method and grid, checks the
//! result against the exact mean and variance, and is a distribution like the others.
//!
//! ```
//! use claimfreq_compound::Compound;
//! use claimfreq_dist::{CountDistribution, Model};
//!
//! // 744 accidents a year, each with one claim or two.
//! let accidents: Model = "poisson:lambda=744".parse()?;
//! let per_accident: Model = "table:1=0.5,2=0.5".parse()?;
//! let claims = Compound::new(accidents, per_accident)?;
//! assert_eq!(claims.mean(), 1116.0);
//! assert_eq!(claims.quantiles(&[0.995])?, [1229]);
//!
//! // Far tails keep their digits, even where a double underflows.
//! assert!((claims.ln_pmf(0) + 744.0).abs() < 1e-10);
//!
//! // One claim per accident, with the same mean, would understate the risk.
//! let comparison = claims.compare_single_claims(&[0.995])?.unwrap();
//! assert_eq!(comparison.quantiles[0].single_claims, 1203);
//! assert!(!comparison.negligible);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod asymptotic;
mod closed_form;
mod complex;
mod compound;
mod distribution;
mod error;
mod estimate;
mod evaluator;
mod events;
mod gaps;
mod grid;
mod laws;
mod limits;
mod lookup;
mod mass;
mod method;
mod plain_sum;
mod single_claims;
mod tilt;
mod total;
mod truncation;

pub use compound::Compound;
pub use error::Error;
pub use limits::MAX_GRID;
pub use lookup::Point;
pub use method::Method;
pub use single_claims::{ComparedQuantile, SingleClaims};
pub use total::GridReport;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
