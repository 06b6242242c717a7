//! The options of a regression.

use serde::{Deserialize, Serialize};

use crate::Family;

/// How to fit. The default is NB2 with intervals at 95%.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Regression {
    pub(crate) family: Family,
    pub(crate) covariance: Option<Covariance>,
    pub(crate) base: Base,
    pub(crate) confidence: f64,
    pub(crate) significance: f64,
    pub(crate) exhaustive: bool,
}

/// Where standard errors come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Covariance {
    /// The expected information, as in R.
    Expected,
    /// The observed information of the coefficients and α together.
    Observed,
    /// The sandwich estimator HC0, clustered by policy in a panel.
    Robust,
}

/// Which level of a factor the others are compared with, unless the formula names one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Base {
    /// The first: by value for numbers, and by bytes for text.
    #[default]
    First,
    /// The one with most exposure.
    Largest,
}

impl Default for Regression {
    fn default() -> Self {
        Self {
            family: Family::default(),
            covariance: None,
            base: Base::default(),
            confidence: 0.95,
            significance: 0.05,
            exhaustive: false,
        }
    }
}

impl Regression {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the family.
    pub fn family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    /// Sets the kind of standard errors. The default is expected, and observed for a panel.
    pub fn covariance(self, covariance: Covariance) -> Self {
        Self {
            covariance: Some(covariance),
            ..self
        }
    }

    /// Sets the rule for base levels.
    pub fn base(self, base: Base) -> Self {
        Self { base, ..self }
    }

    /// Sets the coverage of intervals.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Sets the level of the tests that choose fractional polynomials. The default is 0.05.
    pub fn significance(self, significance: f64) -> Self {
        Self {
            significance,
            ..self
        }
    }

    /// Refits every candidate for a fractional polynomial to convergence, also those that a bound
    /// shows cannot be the best. It is slower, and serves as a check of the default search.
    pub fn exhaustive(self, exhaustive: bool) -> Self {
        Self { exhaustive, ..self }
    }
}
