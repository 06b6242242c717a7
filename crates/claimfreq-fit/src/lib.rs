//! Estimates count distributions from claim counts, by maximum likelihood or by moments.
//!
//! ```
//! use claimfreq_dist::{Family, FrequencyTable};
//! use claimfreq_fit::{Estimator, Sample, candidates, maximum_likelihood};
//!
//! // Swiss policies with 0, 1, 2, ... claims in 1961.
//! let table = FrequencyTable::new([103_704, 14_075, 1_766, 255, 45, 6, 2])?;
//! let fit = maximum_likelihood(Family::NegativeBinomial, &table)?;
//! assert!(fit.parameter("size").is_some_and(|size| (size - 1.032_668).abs() < 1e-6));
//!
//! let sample = Sample::from(&table);
//! let ranking = Estimator::new().fit_all(&candidates(&sample), &sample);
//! assert_eq!(ranking.fits[0].family(), Family::PoissonInverseGaussian);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! `Ok` means converged. A likelihood that peaks at a limit of its family, as the negative
//! binomial's does without over-dispersion, is a result with a [`Boundary`]. An open last class is
//! censored in the likelihood, and policies with unequal exposures go through a [`SampleBuilder`].
//!
//! [`CustomFamily`] fits any other law, such as a user's own, from a function of its parameters.
//!
//! # Testing a fit
//!
//! [`Fit::compare`] and [`Fit::bootstrap`] lead to the tests of `claimfreq-gof`, and
//! [`equal_frequencies`] compares groups. All three allow for the sample's exposures.
//!
//! # How the maximum is found
//!
//! Each family is written in coordinates in which its limits are ordinary points: a *scale* that
//! moves the mean, and one or two *shapes*. The score equations usually give the scale outright,
//! which leaves a root in one shape, found by Brent's method. Scores and information are exact, by
//! automatic differentiation, and the sign of the score at a limit decides whether it is a peak.

mod boundary;
mod custom;
mod error;
mod estimator;
mod fit;
mod goodness;
mod groups;
mod law;
mod likelihood;
mod matching;
mod method;
mod mle;
mod numeric;
mod parameters;
mod parametrisation;
mod sample;

pub use boundary::Boundary;
pub use custom::{CustomFamily, CustomFit, Parameter};
pub use error::Error;
pub use estimator::{Estimator, Ranking, Skipped, candidates, maximum_likelihood};
pub use fit::Fit;
pub use groups::equal_frequencies;
pub use method::{Divisor, Method};
pub use sample::{Sample, SampleBuilder};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
