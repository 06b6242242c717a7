//! A fitted model apart from its data.

use claimfreq_dist::{CountDistribution, NegativeBinomial, Poisson};
use claimfreq_terms::Error;
use claimfreq_terms::internal::{Key, Layout, PolicyEncoder, Row, Variable, bilinear};
use serde::{Deserialize, Serialize};

use crate::checks::{Checks, missing_codes};
use crate::evidence::Evidence;
use crate::exposure::Exposure;
use crate::input::{Input, merged};
use crate::lookup::Lookup;

/// The terms, coefficients and covariance of a regression, and how its exposure was spread. It
/// holds no policy's data.
///
/// It comes from [`from_json`](Self::from_json), from `Fit::model` in `claimfreq-glm`, or from a
/// rating table through [`from_csv`](Self::from_csv).
/// `Serialize` and `Deserialize` use the saved format, with the same checks.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub(crate) formula: String,
    pub(crate) family: Family,
    pub(crate) panel: bool,
    pub(crate) alpha: f64,
    pub(crate) columns: Columns,
    pub(crate) layout: Layout,
    pub(crate) lookups: Vec<Lookup>,
    /// The positions of the lookups that prices depend on.
    pub(crate) used: Vec<usize>,
    /// Made from the layout and the lookups.
    pub(crate) encoder: PolicyEncoder,
    /// `None` for a column that was not estimated, which then counts as 0.
    pub(crate) coefficients: Vec<Option<f64>>,
    /// The lower triangle. In place of the intercept it has the linear predictor at `centres`:
    /// with a covariate far from 0, a variance from the plain covariance would be lost to rounding.
    pub(crate) covariance: Vec<Vec<f64>>,
    pub(crate) centres: Vec<f64>,
    pub(crate) exposure: Exposure,
    pub(crate) missing: Vec<String>,
    pub(crate) dates: Option<DateOrder>,
    pub(crate) evidence: Evidence,
    /// Made from all the rest.
    pub(crate) checks: Checks,
}

/// The distribution of a row's claims.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Family {
    /// Variance μ.
    #[serde(rename = "poisson")]
    Poisson,
    /// NB2, with variance μ + αμ². R's `theta` is 1/α.
    #[default]
    #[serde(rename = "negbin")]
    NegativeBinomial,
    /// The Poisson's estimates with variance φμ, where φ is Pearson's dispersion. It widens errors
    /// and intervals; probabilities of counts stay the Poisson's.
    #[serde(rename = "quasipoisson")]
    QuasiPoisson,
}

/// How to read a date such as `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DateOrder {
    /// As 1 February.
    #[serde(rename = "dmy")]
    DayFirst,
    /// As 2 January.
    #[serde(rename = "mdy")]
    MonthFirst,
}

/// The names of the columns that are not variables.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Columns {
    pub(crate) response: String,
    pub(crate) exposure: Option<String>,
    pub(crate) weight: Option<String>,
    pub(crate) id: Option<String>,
}

impl Model {
    /// Records which columns of a file held the exposure, the weights and the policies' ids, so
    /// that whoever loads the model can read another file the same way.
    pub fn with_columns(
        mut self,
        exposure: Option<&str>,
        weight: Option<&str>,
        id: Option<&str>,
    ) -> Self {
        let [exposure, weight, id] = [exposure, weight, id].map(|name| name.map(str::to_owned));
        self.columns = Columns {
            exposure,
            weight,
            id,
            ..self.columns
        };
        self
    }

    /// Records the codes that stood for a missing value in the fitted data, such as `-99`, in place
    /// of any earlier ones. Scoring refuses such a code as a number or an exposure.
    pub fn with_missing(mut self, codes: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.missing = codes
            .into_iter()
            .map(|code| code.as_ref().to_owned())
            .collect();
        self.checks.missing = missing_codes(&self.missing);
        self
    }

    /// The recorded codes for a missing value, with which to read another file the same way.
    pub fn missing(&self) -> &[String] {
        &self.missing
    }

    /// Records the order of day and month in the fitted file.
    pub fn with_dates(mut self, order: impl Into<Option<DateOrder>>) -> Self {
        self.dates = order.into();
        self
    }

    /// The recorded order of day and month, for another file that does not show its own.
    pub fn dates(&self) -> Option<DateOrder> {
        self.dates
    }

    /// Gives a rating table the variance of the risk level, which its file does not hold.
    ///
    /// # Errors
    /// Fails for a fitted model, which has its own, and unless `alpha` is finite and not negative.
    pub fn with_alpha(self, alpha: f64) -> Result<Self, Error> {
        let reason = match alpha {
            _ if !self.is_table() => {
                "alpha is for a rating table; a fitted model has its own".to_owned()
            }
            0.0..f64::INFINITY => {
                let family = Family::NegativeBinomial;
                return Ok(Self {
                    alpha,
                    family,
                    ..self
                });
            }
            _ => format!("alpha is {alpha}; it must be finite and not negative"),
        };
        Err(Error::parameter(reason))
    }

    /// Whether it was read from a rating table. It then names no column of claims or exposure, has
    /// no intervals, and is a Poisson until it is given [α](Self::with_alpha).
    pub fn is_table(&self) -> bool {
        self.columns.response.is_empty()
    }

    /// The formula, with the chosen shifts and powers.
    pub fn formula(&self) -> &str {
        &self.formula
    }

    /// The name of the column of claims.
    pub fn response(&self) -> &str {
        &self.columns.response
    }

    /// The name of the column of exposure, if one was recorded.
    pub fn exposure_column(&self) -> Option<&str> {
        self.columns.exposure.as_deref()
    }

    /// The name of the column of weights, if one was recorded.
    pub fn weight_column(&self) -> Option<&str> {
        self.columns.weight.as_deref()
    }

    /// The name of the column of policies' ids, if one was recorded.
    pub fn id_column(&self) -> Option<&str> {
        self.columns.id.as_deref()
    }

    /// The family that was fitted.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The variance of the risk level: 0 for the Poisson, and for NB2 at its Poisson limit.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// Whether the fit grouped rows by policy.
    pub fn is_panel(&self) -> bool {
        self.panel
    }

    /// The columns that the terms and offsets read, each once. A table whose relativities are all 1
    /// reads none; a policy may have its column, or lack it.
    pub fn inputs(&self) -> Vec<Input> {
        let keys = self.keys().flat_map(|key| key.computed.sources());
        merged(self.variables().flat_map(Variable::sources).chain(keys))
    }

    /// Each coefficient's name and its effect on the logarithm of the frequency, from
    /// `(Intercept)` on. One that was aliased or belongs to a level without claims has no estimate.
    pub fn coefficients(&self) -> Vec<(String, Option<f64>)> {
        let names = self.layout.names().into_iter();
        names.zip(self.coefficients.iter().copied()).collect()
    }

    /// The covariance matrix of the [`coefficients`](Self::coefficients), row by row, as R's `vcov`
    /// gives it. The row and the column of a coefficient without an estimate hold zeros.
    /// Beside `cred` or `s` terms, the intercept's are those of its sum with the tables' means.
    pub fn covariance(&self) -> Vec<Vec<f64>> {
        let size = self.coefficients.len();
        // Each coefficient as a combination of those whose covariance is stored.
        let combination = |column: usize| match (column, self.coefficients[column]) {
            (_, None) => Vec::new(),
            (0, _) => (0..size)
                .map(|other| (other, f64::from(other == 0) - self.centres[other]))
                .filter(|&(_, multiple)| multiple != 0.0)
                .collect(),
            _ => vec![(column, 1.0)],
        };
        let combinations: Vec<_> = (0..size).map(combination).collect();
        let entry = |a: usize, b: usize| {
            self.covariance_of(&combinations[a.min(b)], &combinations[a.max(b)]) + 0.0
        };
        (0..size)
            .map(|a| (0..size).map(|b| entry(a, b)).collect())
            .collect()
    }

    /// The law of the claims of a policy with these expected claims: the negative binomial with
    /// the model's α, or the Poisson where α or `expected` is 0.
    ///
    /// # Errors
    /// Fails unless `expected` is from 0 to 10¹⁸.
    pub fn distribution(&self, expected: f64) -> Result<claimfreq_dist::Model, Error> {
        let law = if self.alpha == 0.0 || expected == 0.0 {
            Poisson::new(expected).map(Into::into)
        } else {
            NegativeBinomial::new(expected, self.alpha).map(Into::into)
        };
        law.map_err(|error| Error::parameter(error.to_string()))
    }

    /// The probabilities of 0, 1, 2, … claims, without end, for a row with these expected claims.
    ///
    /// # Errors
    /// Those of [`distribution`](Self::distribution).
    pub fn probabilities(&self, expected: f64) -> Result<impl Iterator<Item = f64> + use<>, Error> {
        let law = self.distribution(expected)?;
        Ok((0..).map(move |claims| law.pmf(claims)))
    }

    /// Not public API: the variables, and then the offsets.
    #[doc(hidden)]
    pub fn variables(&self) -> impl Iterator<Item = &Variable> + Clone {
        self.layout.variables.iter().chain(&self.layout.offsets)
    }

    pub(crate) fn used_lookups(&self) -> impl Iterator<Item = &Lookup> {
        self.used.iter().map(|&table| &self.lookups[table])
    }

    /// Not public API: the keys of the tables that prices depend on.
    #[doc(hidden)]
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.used_lookups().flat_map(|lookup| &lookup.keys)
    }

    /// Not public API: the same with those of the flat tables.
    #[doc(hidden)]
    pub fn all_keys(&self) -> impl Iterator<Item = &Key> {
        self.lookups.iter().flat_map(|lookup| &lookup.keys)
    }

    /// Not public API: the names of those tables.
    #[doc(hidden)]
    pub fn table_names(&self) -> impl Iterator<Item = &str> {
        self.lookups.iter().map(|lookup| lookup.term.as_str())
    }

    /// Not public API: the columns that have such a table to themselves.
    #[doc(hidden)]
    pub fn tabled_columns(&self) -> impl Iterator<Item = &str> {
        let alone = self.lookups.iter().filter(|lookup| lookup.keys.len() == 1);
        alone.filter_map(|lookup| lookup.keys[0].computed.expression.as_column())
    }

    /// The logarithm of a row's frequency, offsets included; −∞ in a level without claims.
    #[inline]
    pub(crate) fn ln_frequency(&self, row: &impl Row) -> f64 {
        if self.is_claim_free(row) {
            return f64::NEG_INFINITY;
        }
        self.linear_predictor(row)
    }

    #[inline]
    pub(crate) fn is_claim_free(&self, row: &impl Row) -> bool {
        let mut terms = self.layout.terms.iter();
        terms.any(|term| self.layout.is_claim_free(term, row))
    }

    /// The sum of a row's effects and offsets. A coefficient without an estimate counts as 0.
    #[inline]
    pub(crate) fn linear_predictor(&self, row: &impl Row) -> f64 {
        let layout = &self.layout;
        let mut sum = 0.0;
        let coefficients = &self.coefficients[..];
        layout.for_each_entry(row, |column, x| {
            sum += x * coefficients[column].unwrap_or(0.0)
        });
        let offsets = (layout.variables.len()..).take(layout.offsets.len());
        sum + offsets.map(|offset| row.number(offset, 0)).sum::<f64>()
    }

    /// The value of a combination of the coefficients, given as (column, multiple).
    pub(crate) fn combination(&self, entries: &[(usize, f64)]) -> f64 {
        entries
            .iter()
            .map(|&(column, x)| x * self.coefficients[column].unwrap_or(0.0))
            .sum()
    }

    /// The standard error of such a combination. It centres `entries` in place.
    pub(crate) fn std_error(&self, entries: &mut [(usize, f64)]) -> f64 {
        // Every row of the design has the intercept and all the centred columns.
        let intercept: f64 = entries
            .iter()
            .filter(|&&(column, _)| column == 0)
            .map(|&(_, x)| x)
            .sum();
        entries
            .iter_mut()
            .for_each(|(column, x)| *x -= intercept * self.centres[*column]);
        self.covariance_of(entries, entries).max(0.0).sqrt()
    }

    fn covariance_of(&self, first: &[(usize, f64)], second: &[(usize, f64)]) -> f64 {
        bilinear(first, |a, b| self.covariance[a.max(b)][a.min(b)], second)
    }
}

pub(crate) fn encoder(layout: &Layout, lookups: &[Lookup]) -> PolicyEncoder {
    let keys = lookups.iter().flat_map(|lookup| &lookup.keys);
    PolicyEncoder::new(
        layout,
        keys.flat_map(|key| key.computed.expression.columns()),
    )
}
