//! Each row's value of a rating variable, for showing results by that variable.

use std::borrow::Cow;

use claimfreq_terms::internal::{Key, Scale, Variable, with_derived_columns};
use claimfreq_terms::{Error, Evaluated, Expression, Groups, Portfolio, Unit};

use crate::model::Model;

/// A column or an expression by which rows can be grouped, as for comparing actual with expected
/// claims in `claimfreq-validate`.
///
/// ```
/// use claimfreq_tariff::{Model, Portfolio, RowValues};
///
/// let model = Model::from_csv(
///     "table,variable,level,relativity
///      (Base),,,0.1
///      power,kw/tonnes,<80,1
///      power,kw/tonnes,80+,1.4",
/// )?;
/// let portfolio = Portfolio::without_claims(2)
///     .with_numbers("kw", vec![60.0, 150.0])?
///     .with_numbers("tonnes", vec![1.0, 1.5])?;
///
/// let power = &model.rating_variables(&portfolio)[0];
/// assert_eq!(power.name(), "kw/tonnes");
/// assert_eq!(power.values(&portfolio, 10)?, RowValues::Numbers(vec![60.0, 100.0]));
/// # Ok::<(), claimfreq_tariff::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RatingVariable<'a> {
    name: Cow<'a, str>,
    definition: Definition<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Definition<'a> {
    /// The column under which a tariff lists some of this model's plain terms or offsets.
    Column(&'a Model),
    /// A variable of a table.
    Key(&'a Key),
    Expression(&'a Expression),
}

/// The value of a [`RatingVariable`] in each row.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::exhaustive_enums, reason = "a caller has to handle every kind")]
pub enum RowValues {
    /// Finite numbers.
    Numbers(Vec<f64>),
    /// The levels of a factor, which are in no particular order.
    Levels {
        /// Each row's position in `labels`.
        codes: Vec<u32>,
        /// The levels.
        labels: Vec<String>,
    },
    /// Groups in the order in which to show them: numbers or dates, singly or in bands with round
    /// ends, then labels, and then a missing value.
    Groups {
        /// Each row's position in `labels`.
        codes: Vec<u32>,
        /// The groups.
        labels: Vec<String>,
    },
}

impl Model {
    /// The variables that the model rates by, each once: those of its plain terms and offsets, and
    /// then those of its tables whose columns `portfolio` has.
    pub fn rating_variables(&self, portfolio: &Portfolio<'_>) -> Vec<RatingVariable<'_>> {
        let columns = self.variables().map(|variable| RatingVariable {
            name: Cow::Borrowed(&variable.column),
            definition: Definition::Column(self),
        });
        let keys = self.all_keys().filter(|key| key.computed.is_in(portfolio));
        let keys = keys.map(|key| RatingVariable {
            name: Cow::Owned(key.name()),
            definition: Definition::Key(key),
        });
        let mut variables: Vec<RatingVariable<'_>> = Vec::new();
        for variable in columns.chain(keys) {
            if variables.iter().all(|known| known.name != variable.name) {
                variables.push(variable);
            }
        }
        variables
    }
}

impl<'a> RatingVariable<'a> {
    /// Any expression of a portfolio's columns, under this name. Its values are always
    /// [`RowValues::Groups`].
    pub fn of_expression(name: &'a str, expression: &'a Expression) -> Self {
        Self {
            name: Cow::Borrowed(name),
            definition: Definition::Expression(expression),
        }
    }

    /// The column's name, or the expression.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value in each row of `portfolio`. Values that are [grouped](RowValues::Groups) get at
    /// most `bands` bands, where `bands` counts as at least 2.
    ///
    /// # Errors
    /// Fails if the portfolio lacks a column, or an expression cannot be evaluated in some row.
    pub fn values(&self, portfolio: &Portfolio<'_>, bands: usize) -> Result<RowValues, Error> {
        let grouped = |values: &Evaluated<'_>, unit| {
            let exposure = values.exposure(portfolio);
            let totals: Vec<_> = values.values.iter().cloned().zip(exposure).collect();
            let groups = Groups::new(&totals, bands, unit);
            let codes = values.codes.iter().map(|&code| groups.codes[code as usize]);
            RowValues::Groups {
                codes: codes.collect(),
                labels: groups.labels,
            }
        };
        match self.definition {
            Definition::Column(model) => {
                let uses = model
                    .variables()
                    .filter(|variable| variable.column == self.name);
                let is_derived = uses.clone().any(Variable::is_derived);
                let derived = is_derived
                    .then(|| with_derived_columns(portfolio, uses))
                    .transpose()?;
                let portfolio = derived.as_ref().unwrap_or(portfolio);
                if let Some((codes, labels)) = portfolio.levels(&self.name) {
                    let (codes, labels) = (codes.to_vec(), labels.to_vec());
                    return Ok(RowValues::Levels { codes, labels });
                }
                let (numbers, _) = portfolio.numeric_column(&self.name)?;
                Ok(RowValues::Numbers(numbers.clone().into_vec()))
            }
            Definition::Key(key) => {
                let values = Evaluated::new(&key.computed.expression, portfolio)?;
                if matches!(key.scale, Scale::Levels { .. }) {
                    let (codes, labels) = values.labels();
                    return Ok(RowValues::Levels { codes, labels });
                }
                let numbers = values.map(|value| Ok(value.number().ok()))?;
                let numbers: Option<Vec<f64>> = numbers.into_iter().collect();
                Ok(numbers.map_or_else(|| grouped(&values, key.unit), RowValues::Numbers))
            }
            Definition::Expression(expression) => Ok(grouped(
                &Evaluated::new(&portfolio.in_order(expression)?, portfolio)?,
                Unit::Number,
            )),
        }
    }
}
