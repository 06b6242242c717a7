//! Count distributions for claim frequencies, accurate in far tails and at their limits.
//!
//! Every law implements [`CountDistribution`]. [`Model`] is any of them, chosen at run time, and
//! [`FrequencyTable`] holds the observed counts that they describe. A law of your own needs only
//! its probabilities and its support, and [`conformance`] tests it.
//!
//! ```
//! use claimfreq_dist::{CountDistribution, Model, NegativeBinomial};
//!
//! let claims = NegativeBinomial::from_size_mean(1.6, 0.1)?;
//! assert!((claims.pmf(0) - 0.907_556_555_289_864).abs() < 1e-15);
//! assert_eq!(claims.quantile(0.95)?, 1);
//!
//! // A tail is computed directly, where 1 − cdf would give 0.
//! assert!(claims.sf(100) > 0.0);
//!
//! let portfolio: Model = "pig:mu=4e6,alpha=0.3".parse()?;
//! assert_eq!(portfolio.quantile(0.995)?, 12_897_934);
//! # Ok::<(), claimfreq_dist::Error>(())
//! ```
//!
//! | Kind | Laws |
//! |---|---|
//! | Classical | [`Poisson`], [`Binomial`], [`NegativeBinomial`], [`Geometric`] |
//! | Compound Poisson | [`PoissonInverseGaussian`], [`NeymanA`], [`PolyaAeppli`], [`PoissonPascal`] |
//! | Branching | [`GeneralizedPoisson`], [`Consul`], [`Borel`] |
//! | Claims per event | [`Logarithmic`], [`Zeta`], [`Finite`] |
//! | Made from another | [`Shifted`], [`Truncated`], [`Modified`] |
//!
//! # Accuracy
//!
//! Against values computed to 45 digits or more, the relative error of a probability or a tail is
//! below 10⁻¹⁴ for ordinary parameters and probabilities above 10⁻¹⁰. It is below 10⁻¹² in far
//! tails, next to a limit of the family and for huge parameters, wherever the value is a normal
//! double. The cost of one value hardly grows with the count or the mean.
//!
//! # Features
//!
//! `rand` and `serde` are on by default.
//!
//! - `rand`: every count law implements `rand::distr::Distribution<u64>`. A draw above `u64::MAX`
//!   gives `u64::MAX`. `Sampler` draws from any other law.
//! - `serde`: a law or a [`Family`] is stored as its text, and a wrapper, a [`FrequencyTable`] or a
//!   [`Gamma`] by its fields. What is read is checked as by its constructor.
//! - `statrs`: every count law implements statrs's `Discrete`, `DiscreteCDF`, `Min`, `Max` and
//!   `statistics::Distribution`, and so does any other as a `Box<dyn CountDistribution>`. The method
//!   names are alike, so import only one side's traits. `FromStatrs` makes a statrs law one of ours.

mod clusters;
pub mod conformance;
mod distribution;
mod error;
mod family;
mod frequency_table;
mod gamma;
mod law;
mod model;
mod numeric;
#[cfg(feature = "rand")]
mod sampling;
pub mod special;
#[cfg(feature = "rand")]
mod staircase;
#[cfg(feature = "statrs")]
mod statrs_traits;
#[cfg(feature = "serde")]
mod stored;
mod summation;
mod wrapper;

pub use distribution::CountDistribution;
pub use error::Error;
pub use family::Family;
pub use frequency_table::FrequencyTable;
pub use gamma::Gamma;
pub use law::{
    Binomial, Borel, Consul, Finite, GeneralizedPoisson, Geometric, Logarithmic, NegativeBinomial,
    NeymanA, Poisson, PoissonInverseGaussian, PoissonPascal, PolyaAeppli, Zeta,
};
pub use model::Model;
#[cfg(feature = "rand")]
pub use sampling::Sampler;
#[cfg(feature = "statrs")]
pub use statrs_traits::FromStatrs;
pub use wrapper::{Modified, Shifted, Truncated};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
