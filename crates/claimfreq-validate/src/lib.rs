//! How well do predicted claim frequencies match the claims that came?
//!
//! [`Predictions`] pairs each row's claims with what a model, of any kind, expected. It gives the
//! deviance and actual against expected claims, overall and by a variable. Its [`Ranking`] gives
//! the lift, the Lorenz curve and the Gini index. [`Impact`] shows what a change of model does to
//! prices, and [`Holdout`] sets rows aside to test on.
//!
//! ```
//! use claimfreq_validate::Predictions;
//!
//! let claims = [0, 1, 0, 2];
//! let expected = [0.25, 0.5, 0.75, 1.5];
//! let exposure = [0.5, 1.0, 0.5, 1.0];
//! let predictions = Predictions::new(&claims, &expected)?.with_exposure(&exposure)?;
//! assert_eq!(predictions.overall().ratio, Some(1.0));
//!
//! // The half of the exposure that is predicted to be safer has a third of the claims.
//! let gini = predictions.ranking().gini().expect("there are claims");
//! assert!((gini - 1.0 / 6.0).abs() < 1e-15);
//! # Ok::<(), claimfreq_validate::Error>(())
//! ```
//!
//! No measure depends on the order of the rows beyond rounding, and a row of weight `w` counts
//! exactly as `w` copies of it. The manual defines each measure, in `docs/validation.md` of the
//! repository.

mod calibration;
mod difference;
mod error;
mod groups;
mod holdout;
mod impact;

mod predictions;
mod ranking;
mod runs;
mod totals;

pub use calibration::{Calibration, ExposurePower};
pub use difference::Difference;
pub use error::Error;
pub use groups::{Group, Variable};
pub use holdout::Holdout;
pub use impact::{Change, ChangeClass, Impact};

pub use predictions::Predictions;
pub use ranking::{DoubleLiftBand, LorenzPoint, Ranking};
pub use totals::{Band, Totals};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
