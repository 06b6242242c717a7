//! The columns that a model reads.

use claimfreq_terms::internal::Variable;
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
}

/// The columns of `variables`, each once, in the order of their first use.
pub(crate) fn inputs<'v>(variables: impl Iterator<Item = &'v Variable>) -> Vec<Input> {
    let mut inputs: Vec<Input> = Vec::new();
    for variable in variables {
        let kind = if variable.needs_numbers() {
            InputKind::Numbers
        } else {
            InputKind::Levels
        };
        match inputs
            .iter_mut()
            .find(|input| input.name == variable.column)
        {
            Some(known) if kind == InputKind::Numbers => known.kind = kind,
            Some(_) => {}
            None => inputs.push(Input {
                name: variable.column.clone(),
                kind,
            }),
        }
    }
    inputs
}
