//! The options of a regression.

use claimfreq_formula::{Formula, Fp, Transform, Variable};
use claimfreq_terms::internal::Distinct;
use serde::{Deserialize, Serialize};

use crate::{Error, Family, Fit, Portfolio, Progress, Summary};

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

    /// Refits every candidate for a fractional polynomial to convergence, also those that are
    /// bound to lose. It is slower, and serves as a check of the default search.
    pub fn exhaustive(self, exhaustive: bool) -> Self {
        Self { exhaustive, ..self }
    }

    /// Finds the maximum-likelihood estimates. The formula's response stands for the portfolio's
    /// claims, whatever its name.
    ///
    /// # Errors
    /// Fails if the formula does not suit the portfolio, an option is out of range, a row cannot
    /// be used, or the likelihood has no maximum. Collinear terms, levels without claims and data
    /// without over-dispersion are results, not errors.
    pub fn fit<'a>(
        &self,
        formula: &Formula,
        portfolio: &'a Portfolio<'a>,
    ) -> Result<Fit<'a>, Error> {
        self.fit_with_progress(formula, portfolio, |_| {})
    }

    /// Like [`fit`](Self::fit), and tells `progress` where a search for powers has got to.
    ///
    /// # Errors
    /// Those of [`fit`](Self::fit).
    pub fn fit_with_progress<'a>(
        &self,
        formula: &Formula,
        portfolio: &'a Portfolio<'a>,
        mut progress: impl FnMut(Progress<'_>),
    ) -> Result<Fit<'a>, Error> {
        Fit::new(self, formula, portfolio, &mut progress)
    }

    /// Valecký's three models: Poisson and NB2 with every `fp()` term linear, then NB2 with the
    /// fractional polynomials. If the formula has none, the third model gives one to each column
    /// of four or more different numbers that enters linearly and outside interactions.
    ///
    /// # Errors
    /// Those of [`fit`](Self::fit).
    pub fn compare(
        &self,
        formula: &Formula,
        portfolio: &Portfolio<'_>,
    ) -> Result<Vec<Summary>, Error> {
        let is_fp = |variable: &Variable| matches!(variable.transform(), Transform::Fp(_));
        let has_fp = formula
            .terms()
            .iter()
            .flat_map(|term| term.variables())
            .any(is_fp);
        let is_continuous = |variable: &Variable| {
            let mut interactions = formula
                .terms()
                .iter()
                .filter(|term| term.variables().len() > 1);
            *variable.transform() == Transform::Identity
                && interactions.all(|term| !term.variables().contains(variable))
                && portfolio
                    .numbers(variable.column())
                    .is_some_and(|values| Distinct::up_to(values, 3).values.len() > 3)
        };
        let replace = |wanted: &dyn Fn(&Variable) -> bool, transform: Transform| {
            formula.transformed(|variable| {
                Some(
                    if wanted(variable) {
                        &transform
                    } else {
                        variable.transform()
                    }
                    .clone(),
                )
            })
        };
        let linear = replace(&is_fp, Transform::Identity)?;
        let curved = replace(
            &|variable| !has_fp && is_continuous(variable),
            Transform::Fp(Fp::default()),
        )?;
        [
            (Family::Poisson, &linear),
            (Family::NegativeBinomial, &linear),
            (Family::NegativeBinomial, &curved),
        ]
        .into_iter()
        .map(|(family, formula)| self.family(family).fit(formula, portfolio)?.summary())
        .collect()
    }
}
