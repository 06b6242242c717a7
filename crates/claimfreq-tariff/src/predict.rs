//! Expected claims, for one policy or for a portfolio.

use claimfreq_terms::internal::{Encoded, PortfolioRow, Row, Variable};
use claimfreq_terms::{Error, Policy, Portfolio};
use serde::{Deserialize, Serialize};

use crate::interval::{Interval, critical_value};
use crate::model::Model;
use crate::parallel;

/// The fewest rows that are worth a thread's task.
const TASK: usize = 1024;

/// How to predict. By default there are no intervals, and an unseen level is an error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Predictor {
    unseen: Unseen,
    confidence: Option<f64>,
}

/// What to do with a level that the model was not fitted on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unseen {
    /// Fail, naming the row, the column and the level.
    #[default]
    Error,
    /// Take the factor's base level.
    Base,
}

/// The prediction for one policy. In a level that had no claims it is exactly 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// The expected claims: the frequency times the exposure.
    pub expected: f64,
    /// The expected claims for an exposure of 1, the formula's offsets included.
    pub frequency: f64,
    /// The frequency's confidence interval, if a confidence was set.
    pub interval: Option<Interval>,
    /// The columns that were given their base level in place of an unseen one.
    pub unseen_columns: Vec<String>,
}

/// One value for each row. A row in a level that had no claims has exactly 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Predictions {
    /// The expected claims: the frequency times the exposure.
    pub expected: Vec<f64>,
    /// The expected claims for an exposure of 1, the formula's offsets included.
    pub frequency: Vec<f64>,
    /// The frequency's confidence interval, if a confidence was set.
    pub intervals: Option<Vec<Interval>>,
    /// How many rows were given a base level in place of an unseen one.
    pub unseen_rows: usize,
}

impl Predictor {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what to do with unseen levels.
    pub fn unseen(self, unseen: Unseen) -> Self {
        Self { unseen, ..self }
    }

    /// Asks for intervals with this coverage.
    pub fn confidence(self, confidence: f64) -> Self {
        Self {
            confidence: Some(confidence),
            ..self
        }
    }

    /// Predicts every row of `portfolio`, which needs the model's [inputs](Model::inputs).
    ///
    /// # Errors
    /// Fails on a missing column, an unseen level, a value outside a function's domain, or a
    /// prediction too large for a float.
    pub fn predict(&self, model: &Model, portfolio: &Portfolio<'_>) -> Result<Predictions, Error> {
        let critical_value = self.confidence.map(critical_value).transpose()?;
        let variables = model.layout.variables.iter().chain(&model.layout.offsets);
        let mut unseen_rows = Vec::new();
        let encoded = self.encode(variables, portfolio, &mut unseen_rows)?;
        unseen_rows.sort_unstable();
        unseen_rows.dedup();

        let frequency = parallel::map(portfolio.rows(), TASK, |(), row| {
            model.ln_frequency(&PortfolioRow(&encoded, row)).exp()
        });
        let expected: Vec<f64> = match portfolio.exposure() {
            Some(exposure) => frequency.iter().zip(exposure).map(|(f, t)| f * t).collect(),
            None => frequency.clone(),
        };
        if let Some(row) = expected.iter().position(|expected| !expected.is_finite()) {
            return Err(overflow(row));
        }
        let intervals = critical_value.map(|critical_value| {
            parallel::map(portfolio.rows(), TASK, |entries, row| {
                interval(model, &PortfolioRow(&encoded, row), critical_value, entries)
            })
        });
        Ok(Predictions {
            expected,
            frequency,
            intervals,
            unseen_rows: unseen_rows.len(),
        })
    }

    /// Predicts one policy, which must have the model's [inputs](Model::inputs) and no other
    /// values. The figures are those of [`predict`](Self::predict), bit for bit.
    ///
    /// # Errors
    /// [`Error::Column`] for a value that is missing, is not in the model, or is a label in place
    /// of a number. Otherwise those of [`predict`](Self::predict), with the policy as row 0, and
    /// [`Error::Row`] for a number that is not finite or a negative exposure.
    pub fn score(&self, model: &Model, policy: &Policy<'_>) -> Result<Score, Error> {
        let critical_value = self.confidence.map(critical_value).transpose()?;
        let exposure = policy.exposure();
        if !(0.0..f64::INFINITY).contains(&exposure) {
            return Err(Error::value(
                0,
                "exposure",
                exposure,
                "it must be finite and not negative",
            ));
        }
        let mut unseen_columns: Vec<String> = Vec::new();
        let row = model.encoder.encode(policy, &mut |row, column, level| {
            if unseen_columns.iter().all(|known| known != column) {
                unseen_columns.push(column.to_owned());
            }
            self.allow_unseen(row, column, level)
        })?;
        let frequency = model.ln_frequency(&row).exp();
        let expected = frequency * exposure;
        if !expected.is_finite() {
            return Err(overflow(0));
        }
        Ok(Score {
            expected,
            frequency,
            interval: critical_value
                .map(|critical_value| interval(model, &row, critical_value, &mut Vec::new())),
            unseen_columns,
        })
    }

    pub(crate) fn encode<'a, 'v>(
        &self,
        variables: impl IntoIterator<Item = &'v Variable>,
        portfolio: &'a Portfolio<'_>,
        unseen_rows: &mut Vec<usize>,
    ) -> Result<Vec<Encoded<'a>>, Error> {
        let encode = |variable: &Variable| {
            variable.encode(portfolio, &mut |row, column, level| {
                unseen_rows.push(row);
                self.allow_unseen(row, column, level)
            })
        };
        variables.into_iter().map(encode).collect()
    }

    fn allow_unseen(&self, row: usize, column: &str, level: &str) -> Result<(), Error> {
        match self.unseen {
            Unseen::Error => Err(Error::unseen_level(row, column, level)),
            Unseen::Base => Ok(()),
        }
    }
}

impl Model {
    /// Predicts every row of `portfolio` with the default [`Predictor`].
    ///
    /// # Errors
    /// Those of [`Predictor::predict`].
    pub fn predict(&self, portfolio: &Portfolio<'_>) -> Result<Predictions, Error> {
        Predictor::new().predict(self, portfolio)
    }

    /// Predicts one policy with the default [`Predictor`].
    ///
    /// # Errors
    /// Those of [`Predictor::score`].
    pub fn score(&self, policy: &Policy<'_>) -> Result<Score, Error> {
        Predictor::new().score(self, policy)
    }
}

fn interval(
    model: &Model,
    row: &impl Row,
    critical_value: f64,
    entries: &mut Vec<(usize, f64)>,
) -> Interval {
    model.layout.entries(row, entries);
    let half_width = critical_value * model.std_error(entries);
    Interval::around(model.ln_frequency(row), half_width.min(f64::MAX))
}

fn overflow(row: usize) -> Error {
    Error::in_row(
        row,
        "the expected claims overflow; a variable is far outside the fitted range",
    )
}
