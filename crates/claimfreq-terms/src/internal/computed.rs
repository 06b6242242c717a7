//! An expression as a model saves it.

use claimfreq_formula::internal::Need;
use claimfreq_formula::{Expression, Value};
use serde::{Deserialize, Serialize};

use crate::column::Column;
use crate::error::Error;
use crate::portfolio::Portfolio;

/// A tariff lists an expression of one factor by that factor's levels, unless there are more than
/// this many. It is then listed by the expression's values, which keeps the table short.
const MAX_LISTED_LABELS: usize = 100;

/// An expression, and what each of its columns held when the model was fitted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Computed {
    pub expression: Expression,
    /// How each of the expression's columns has to be read, so that a later file is read as the
    /// fitted one was.
    pub sources: Vec<Need>,
}

impl Computed {
    /// A plain column.
    pub fn of_column(name: &str, need: Need) -> Self {
        Self {
            expression: Expression::column(name),
            sources: vec![need],
        }
    }

    /// The column's name, or the expression.
    pub fn name(&self) -> String {
        let expression = &self.expression;
        (expression.as_column()).map_or_else(|| expression.to_string(), str::to_owned)
    }

    /// Each column that it reads, with how it has to be read.
    pub fn sources(&self) -> impl Iterator<Item = (&str, Need)> {
        self.expression.columns().zip(self.sources.iter().copied())
    }

    /// Whether `portfolio` has all of those columns.
    pub fn is_in(&self, portfolio: &Portfolio<'_>) -> bool {
        (self.expression.columns()).all(|name| portfolio.column(name).is_ok())
    }

    /// Records what the expression's columns hold in `portfolio`. `result` is what is needed of its
    /// value.
    ///
    /// It also gives the name by which a tariff lists the variable. That is the expression's only
    /// column if a table by that column's values is possible, and otherwise the expression's text.
    pub fn learn(
        expression: &Expression,
        result: Need,
        portfolio: &Portfolio<'_>,
    ) -> Result<(Self, String), Error> {
        let (mut sources, mut is_listable) = (Vec::new(), expression.columns().len() == 1);
        for (name, need) in expression.columns().zip(expression.needs(result)) {
            let held = match portfolio.column(name)? {
                _ if need == Need::Presence => Need::Presence,
                Column::Numbers(numbers) => {
                    is_listable &= !expression.tests_missing() && numbers.extent.mean.is_finite();
                    Need::Numbers
                }
                Column::Levels(_, labels) => {
                    is_listable &= labels.len() <= MAX_LISTED_LABELS;
                    let is_date = |label: &String| Value::of_label(label).is_date();
                    match need >= Need::Ordered && labels.iter().any(is_date) {
                        true => Need::Dates,
                        false => Need::Text,
                    }
                }
            };
            is_listable &= matches!(held, Need::Numbers | Need::Text);
            sources.push(held);
        }
        let column = match expression.columns().next() {
            Some(only) if is_listable => only.to_owned(),
            _ => expression.to_string(),
        };
        let expression = expression.clone();
        Ok((
            Self {
                expression,
                sources,
            },
            column,
        ))
    }
}
