//! Expected claims, for one policy or for a portfolio.

use std::collections::BTreeSet;

use claimfreq_terms::internal::{PortfolioRow, Variable, with_derived_columns};
use claimfreq_terms::{Error, Policy, Portfolio};
use serde::{Deserialize, Serialize};

use crate::checks::Outside;
use crate::doubt::{Doubt, Doubts};
use crate::interval::{Coverage, Interval};
use crate::locate::LookupRules;
use crate::model::Model;
use crate::parallel;

/// A thread takes at least this many rows at a time, since fewer would not repay the scheduling.
const ROWS_PER_TASK: usize = 1024;
/// The rows that are scored together, a term at a time. Their sums stay in the cache.
const TILE: usize = 4096;

/// How to predict. By default there are no intervals, an unseen level is an error unless its table
/// has `(other)`, and the model is extended to a number outside the fitted range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Predictor {
    unseen: Unseen,
    pub(crate) outside: Outside,
    confidence: Option<f64>,
}

/// What to do with a level that the model was not fitted on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unseen {
    /// Fail, naming the row, the column and the level.
    Error,
    /// Take the factor's base level, unless its table has `(other)`.
    Base,
    /// Take the relativity of `(other)`, with a [doubt](crate::DoubtKind::NewLevel). The tables of
    /// `cred` and `auto` have that level. Without it, fail.
    #[default]
    Other,
}

/// The prediction for one policy. In a level that had no claims it is exactly 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// Why this price is doubtful, if it is. It is serialised only then.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<Doubt>,
}

/// One value for each row. A row in a level that had no claims has exactly 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// Each column with each such level. It is serialised only if there is one.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub unseen_levels: BTreeSet<(String, String)>,
    /// Why some of these prices are doubtful, if they are. It is serialised only then.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<Doubt>,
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

    /// Sets what to do with numbers outside the fitted range.
    pub fn outside(self, outside: Outside) -> Self {
        Self { outside, ..self }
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
    /// Fails on a missing column, an unseen level, a value outside a function's domain, a code
    /// for a [missing](Model::missing) value, a number that [`Outside::Error`] refuses, or a
    /// prediction too large for a float.
    pub fn predict(&self, model: &Model, portfolio: &Portfolio<'_>) -> Result<Predictions, Error> {
        let coverage = self.coverage(model)?;
        let mut doubts = Doubts::default();
        let variables = || model.variables();
        let (linear, checks) = (&model.linear, &model.checks);
        checks
            .numbers
            .refuse_missing_sources(linear, model.keys(), |name| {
                portfolio.numbers(name).unwrap_or_default().iter().copied()
            })?;
        checks.dates.check_portfolio(portfolio)?;
        let derived = variables().any(Variable::is_derived);
        let derived = derived
            .then(|| with_derived_columns(portfolio, variables()))
            .transpose()?;
        let portfolio = derived.as_ref().unwrap_or(portfolio);
        let portfolio = &*checks
            .numbers
            .check_portfolio(self.outside, portfolio, &mut doubts)?;
        let (mut unseen_rows, mut unseen_levels) = (Vec::new(), BTreeSet::new());
        let mut unseen = |row, column: &str, level: &str| {
            unseen_rows.push(row);
            unseen_levels.insert((column.to_owned(), level.to_owned()));
            self.allow_unseen(row, column, level)
        };
        let encoded = variables().map(|variable| variable.encode(portfolio, &mut unseen));
        let encoded: Vec<_> = encoded.collect::<Result<_, _>>()?;
        let mut rules = LookupRules {
            outside: self.outside,
            refuses_new: self.unseen == Unseen::Error,
            unseen: &mut unseen,
            doubts: &mut doubts,
        };
        let table_effects = model.look_up_rows(portfolio, &mut rules)?;
        let table_effect = |row: usize| table_effects.get(row).copied().unwrap_or_default();
        unseen_rows.sort_unstable();
        unseen_rows.dedup();

        let rows = portfolio.rows();
        let frequency = parallel::map(rows.div_ceil(TILE), 1, |(), tile| {
            let rows = tile * TILE..rows.min((tile + 1) * TILE);
            let mut values = linear.ln_frequencies(&encoded, rows.clone());
            for (value, row) in values.iter_mut().zip(rows) {
                *value = (*value + table_effect(row).ln_relativity).exp();
            }
            values
        });
        let frequency = frequency.concat();
        let mut expected = vec![1.0; rows];
        if let Some(exposure) = portfolio.packed_exposure() {
            exposure.read(0..rows, &mut expected, |time| time);
        }
        (expected.iter_mut().zip(&frequency)).for_each(|(time, frequency)| *time *= frequency);
        if let Some(row) = expected.iter().position(|expected| !expected.is_finite()) {
            return Err(overflow(row));
        }
        let intervals = coverage.map(|coverage| {
            parallel::map(portfolio.rows(), ROWS_PER_TASK, |entries, row| {
                coverage.interval(
                    model,
                    &PortfolioRow(&encoded, row),
                    table_effect(row),
                    entries,
                )
            })
        });
        if !checks.is_empty() {
            let numbers: Vec<_> = variables()
                .map(|variable| portfolio.numbers(&variable.column))
                .collect();
            let number = |row: usize| {
                let numbers = &numbers;
                move |variable: usize| Some(numbers[variable]?[row])
            };
            // Find the doubtful rows in parallel, and then describe them in order on one thread.
            let is_doubtful = parallel::map(portfolio.rows(), ROWS_PER_TASK, |(), row| {
                let mut found = false;
                let note = &mut |_, _: &[String], _: &dyn Fn() -> String| found = true;
                checks.note_row(
                    linear,
                    &PortfolioRow(&encoded, row),
                    number(row),
                    coverage.is_some(),
                    note,
                );
                found
            });
            for row in (0..portfolio.rows()).filter(|&row| is_doubtful[row]) {
                let note = &mut doubts.of(Some(row));
                checks.note_row(
                    linear,
                    &PortfolioRow(&encoded, row),
                    number(row),
                    coverage.is_some(),
                    note,
                );
            }
        }
        Ok(Predictions {
            expected,
            frequency,
            intervals,
            unseen_rows: unseen_rows.len(),
            unseen_levels,
            doubts: doubts.finish(),
        })
    }

    /// Predicts one policy, which must have the model's [inputs](Model::inputs) and no other
    /// values. The figures are those of [`predict`](Self::predict), bit for bit.
    ///
    /// A label is read as a file's cell is. Spaces around it are dropped, `"150"` serves as a
    /// number, `01/02/2024` has the model's [order](Model::dates) of day and month, and `""`, `NA`
    /// and the model's [codes](Model::missing) are missing values.
    ///
    /// # Errors
    /// [`Error::Column`] for a value that is missing, is not in the model, or is a word in place
    /// of a number. Otherwise those of [`predict`](Self::predict), with the policy as row 0, and
    /// [`Error::Row`] for a number that is not finite or a negative exposure.
    pub fn score(&self, model: &Model, policy: &Policy<'_>) -> Result<Score, Error> {
        let coverage = self.coverage(model)?;
        let exposure = policy.exposure();
        if !(0.0..f64::INFINITY).contains(&exposure) {
            return Err(Error::value(
                0,
                "exposure",
                exposure,
                "it must be finite and not negative",
            ));
        }
        let mut doubts = Doubts::default();
        let (linear, checks) = (&model.linear, &model.checks);
        let policy = &*model.read(policy)?;
        checks
            .numbers
            .refuse_missing_sources(linear, model.keys(), |name| policy.number(name))?;
        checks.dates.check_policy(policy)?;
        let policy = &*model.encoder.derive(policy)?;
        let policy =
            &*checks
                .numbers
                .check_policy(self.outside, &model.encoder, policy, &mut doubts)?;
        let mut unseen_columns: Vec<String> = Vec::new();
        let unseen = &mut |row, column: &str, level: &str| {
            if unseen_columns.iter().all(|known| known != column) {
                unseen_columns.push(column.to_owned());
            }
            self.allow_unseen(row, column, level)
        };
        let row = model.encoder.encode(policy, unseen)?;
        let mut rules = LookupRules {
            outside: self.outside,
            refuses_new: self.unseen == Unseen::Error,
            unseen,
            doubts: &mut doubts,
        };
        let table_effect = model.look_up(policy, &mut rules)?;
        let frequency = (linear.ln_frequency(&row) + table_effect.ln_relativity).exp();
        let expected = frequency * exposure;
        if !expected.is_finite() {
            return Err(overflow(0));
        }
        if !checks.is_empty() {
            let number = |variable| model.encoder.number(variable, policy);
            checks.note_row(
                linear,
                &row,
                number,
                coverage.is_some(),
                &mut doubts.of(Some(0)),
            );
        }
        Ok(Score {
            expected,
            frequency,
            interval: coverage
                .map(|coverage| coverage.interval(model, &row, table_effect, &mut Vec::new())),
            unseen_columns,
            doubts: doubts.finish(),
        })
    }

    #[inline]
    fn coverage(&self, model: &Model) -> Result<Option<Coverage>, Error> {
        model.require_present()?;
        if self.confidence.is_some() && model.is_table() {
            let reason = "a rating table gives no intervals; those need the saved model";
            return Err(Error::parameter(reason.to_owned()));
        }
        self.confidence.map(Coverage::new).transpose()
    }

    fn allow_unseen(&self, row: usize, column: &str, level: &str) -> Result<(), Error> {
        match self.unseen {
            Unseen::Error | Unseen::Other => Err(Error::unseen_level(row, column, level)),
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

fn overflow(row: usize) -> Error {
    Error::in_row(
        row,
        "the expected claims overflow; a variable is far outside the fitted range",
    )
}
