//! The columns that a model reads.

use claimfreq_terms::internal::{Need, Variable};
use serde::{Deserialize, Serialize};

/// A column that a model needs in order to predict.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Input {
    /// The column's name.
    pub name: String,
    /// What it has to hold.
    pub kind: InputKind,
}

/// What a column has to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum InputKind {
    /// Numbers.
    Numbers,
    /// The labels of a factor; numbers will do if the labels are numbers.
    Levels,
    /// Dates, as labels such as `2024-12-31`.
    Dates,
}

/// The columns under which a tariff lists `variables`. A function of one column is listed under
/// that column.
pub(crate) fn listed<'v>(variables: impl Iterator<Item = &'v Variable>) -> Vec<Input> {
    merged(variables.map(|variable| match variable.needs_numbers() {
        true => (variable.column.as_str(), Need::Numbers),
        false => (variable.column.as_str(), Need::Text),
    }))
}

/// Each column once, in the order of first use, with the strictest type that any use requires.
pub(crate) fn merged<'v>(uses: impl Iterator<Item = (&'v str, Need)>) -> Vec<Input> {
    let mut columns: Vec<(&str, Need)> = Vec::new();
    for (name, kind) in uses {
        match columns.iter_mut().find(|(known, _)| *known == name) {
            Some((_, known)) => *known = kind.max(*known),
            None => columns.push((name, kind)),
        }
    }
    let input = |(name, kind): (&str, Need)| Input {
        name: name.to_owned(),
        kind: match kind {
            Need::Ordered | Need::Numbers => InputKind::Numbers,
            Need::Dates => InputKind::Dates,
            _ => InputKind::Levels,
        },
    };
    columns.into_iter().map(input).collect()
}
