//! Does this distribution fit this table of claim counts?
//!
//! ```
//! use claimfreq_dist::{FrequencyTable, Poisson};
//! use claimfreq_gof::{Agreement, Comparison, Pooling};
//!
//! let table = FrequencyTable::new([96_978, 9_240, 704, 43, 9])?;
//! let comparison = Comparison::new(&table, &Poisson::new(table.mean())?)?;
//!
//! // With 100,000 policies the test rejects a law whose probabilities are nearly right.
//! let test = comparison.chi_square(&Pooling::default(), 1)?;
//! assert!(test.p_value.is_some_and(|p| p < 1e-40));
//! assert_eq!(comparison.measures().agreement(), Agreement::High);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Question | Answer |
//! |---|---|
//! | Which families are worth fitting? | [`Preselection`] |
//! | Is the misfit more than chance? | [`Comparison::chi_square`], [`Comparison::g_test`], [`Comparison::kolmogorov`] |
//! | And when the table is too short for those? | [`Bootstrap`] |
//! | Is the misfit large enough to matter? | [`Comparison::measures`] |
//! | Which of several fits is best? | [`aic`], [`bic`] |
//! | Do groups differ? | [`equal_means()`], [`equal_rates()`], [`homogeneity()`], [`adjusted_homogeneity`] |
//!
//! Nothing here estimates parameters: the caller brings a distribution or its expected counts.
//! Any [`CountDistribution`](claimfreq_dist::CountDistribution) will do, a user's own included.
//!
//! # Exposure
//!
//! A table does not record exposures, so [`Comparison::new`] and [`Bootstrap::test`] take every
//! policy to follow the one law given. For a fit from `claimfreq-fit`, call its `compare` and
//! `bootstrap` methods, which are right with any exposures.

mod bootstrap;
mod chi_square;
mod comparison;
mod criteria;
mod equal_means;
mod equal_rates;
mod error;
mod homogeneity;
mod kolmogorov;
mod measures;
mod multinomial;
mod pooling;
mod preselection;

pub use bootstrap::{Bootstrap, BootstrapTest};
pub use chi_square::ChiSquareTest;
pub use comparison::Comparison;
pub use criteria::{aic, bic};
pub use equal_means::{FTest, GrandMean, GroupSummary, equal_means};
pub use equal_rates::equal_rates;
pub use error::Error;
pub use homogeneity::{adjusted_homogeneity, homogeneity};
pub use kolmogorov::KolmogorovTest;
pub use measures::{Agreement, Measures};
pub use pooling::Pooling;
pub use preselection::{FrequencyRatio, Preselection, Suggestion};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
