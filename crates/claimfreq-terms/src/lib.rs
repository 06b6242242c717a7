//! The data of a claim-frequency model, and the ways in which a rating variable becomes columns.
//!
//! ```
//! use claimfreq_terms::{Basis, Evaluated, Expression, Portfolio, Value, quantile_knots};
//!
//! let portfolio = Portfolio::new(vec![0, 2, 1, 0])
//!     .with_exposure(vec![0.5, 1.0, 1.0, 1.0])?
//!     .with_numbers("age", vec![52.0, 19.0, 33.0, 85.0])?;
//!
//! // The columns of the term ns(pmin(age, 70), 2).
//! let capped: Expression = "pmin(age, 70)".parse()?;
//! let ages = Evaluated::new(&capped, &portfolio)?.map(Value::number)?;
//! let spline = Basis::natural_spline(&quantile_knots(&ages, 2)?)?;
//! assert_eq!(spline.at(ages[0]).map(|columns| columns.len()), Some(2));
//!
//! let error = portfolio.with_numbers("kw", vec![66.0, f64::NAN, 48.0, 90.0]).unwrap_err();
//! assert_eq!(error.to_string(), "row 1: kw is NaN; it must be finite");
//! # Ok::<(), claimfreq_terms::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | hold many rows, or one policy | [`Portfolio`], [`Policy`] |
//! | compute an [`Expression`] for every row | [`Evaluated`] |
//! | build a spline or a polynomial | [`Basis`], [`quantile_knots`] |
//! | cut a variable into bands of similar exposure | [`round_breaks`], [`Bands`] |
//! | group any values for a one-way table | [`Groups`] |
//! | sum exposure and claims by one or two variables | [`Tally`] |
//!
//! `claimfreq-glm` fits models to portfolios and `claimfreq-tariff` scores them. Both take their
//! columns from this crate, so a policy is scored with exactly the columns that were fitted.
//!
//! The manual describes each term in `docs/formulas.md` in the repository.

mod bands;
mod basis;
mod column;
mod error;
mod evaluated;
mod extent;
#[doc(hidden)]
pub mod internal;
mod policy;
mod portfolio;
mod tally;

pub use bands::groups::Groups;
pub use bands::round::round_breaks;
pub use bands::unit::Unit;
pub use basis::{Basis, quantile_knots};
pub use claimfreq_formula::{Band, Bands, Expression, Value};
pub use error::{Error, MAX_COLUMNS};
pub use evaluated::Evaluated;
pub use policy::Policy;
pub use portfolio::Portfolio;
pub use tally::{Tally, TallyCell, TallyTable};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
