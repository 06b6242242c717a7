//! The numerical methods that the claimfreq crates share.
//!
//! ```
//! use claimfreq_numeric::special::chi_square_sf;
//! use claimfreq_numeric::{aic, unit_deviance};
//!
//! // Three claims where 0.5 were expected, under the Poisson.
//! let deviance = unit_deviance(3.0, 0.5, 0.0);
//! assert!((deviance - (6.0 * 6_f64.ln() - 5.0)).abs() < 1e-14);
//! assert!(chi_square_sf(deviance, 1.0) < 0.05);
//! assert_eq!(aic(-100.0, 2.0), 204.0);
//! ```
//!
//! | For | Use |
//! |---|---|
//! | A root in a bracket, or from a start | `search::root`, `search::falling_root` |
//! | The minimum of a function with one valley | `search::minimum` |
//! | The highest of several peaks, as of a profile likelihood | `search::highest_peak` |
//! | Where a monotone condition starts to hold | [`search::first_count`], [`search::first_double`] |
//! | Integrals, and a density's quantile | [`quadrature::integrate`], `quadrature::quantile` |
//! | p-values and intervals | [`special::normal_sf`], [`special::normal_quantile`], [`special::chi_square_sf`], [`special::f_sf`] |
//! | Terms of likelihoods | [`special::ln_factorial`], [`special::ln_rising`], [`special::ln_hurwitz_zeta`] |
//! | Probabilities held as logarithms | [`special::ln_add`], [`special::ln_complement`] |
//! | Comparing fits | [`aic`], [`bic`], [`unit_deviance`] |
//!
//! # Features
//!
//! `argmin`, off by default, adds the functions that the table does not link. They run argmin's
//! solvers and check what those return, so `Ok` means converged.

mod criteria;
mod error;
// Double-doubles, jets, saddle-point pmfs and long sums in logarithms, for claimfreq's crates only.
#[doc(hidden)]
pub mod internal;
mod logarithms;
pub mod quadrature;
pub mod search;
pub mod special;

pub use criteria::{aic, bic, unit_deviance};
pub use error::Error;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
