//! The columns that a model reads.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use claimfreq_terms::internal::{Holds, Key, MISSING, Scale, Variable};
use serde::{Deserialize, Serialize};

use crate::model::Model;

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

impl Model {
    /// The levels of one of the [`inputs`](Self::inputs) that have a relativity of their own, as
    /// for a form's list of choices. It is `None` for an input that is not rated by level, or only
    /// through an expression of several columns.
    pub fn levels(&self, input: &str) -> Option<Vec<&str>> {
        let plain = (self.layout.variables.iter())
            .filter(|variable| variable.column == input && variable.computed.is_none());
        let factors = plain
            .filter_map(Variable::factor)
            .filter(|factor| factor.bands().is_none());
        let tables = self.keys_of(input).filter_map(|key| match &key.scale {
            Scale::Levels { levels, .. } => Some(&levels.0),
            _ => None,
        });
        let labels = self
            .exposure
            .by_label(input)
            .into_iter()
            .flat_map(|table| &table.exposure);
        let mut listed = HashSet::from([MISSING]);
        let levels: Vec<&str> = (factors.map(|factor| &factor.levels).chain(tables).flatten())
            .chain(labels.map(|(label, _)| label))
            .map(String::as_str)
            .filter(|level| listed.insert(level))
            .collect();
        (!levels.is_empty()).then_some(levels)
    }

    /// The numbers of one of the [`inputs`](Self::inputs) that are not [outside](crate::Outside) the
    /// fitted range or a table's bands. An open end is infinite. It is `None` for an input that is
    /// not rated as a number, or only through an expression of several columns.
    pub fn range(&self, input: &str) -> Option<RangeInclusive<f64>> {
        let columns = self
            .checks
            .numbers
            .iter()
            .filter(|column| column.name == input);
        let curves = self
            .keys_of(input)
            .filter(|key| !matches!(key.scale, Scale::Levels { .. }) && key.unit.is_number());
        let ranges = (columns.map(|column| [column.min, column.max]))
            .chain(curves.map(|key| key.range().unwrap_or([f64::MIN, f64::MAX])));
        let [least, greatest] = ranges.reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])])?;
        let open = |end: f64| {
            if end.abs() == f64::MAX {
                end * f64::INFINITY
            } else {
                end
            }
        };
        Some(open(least)..=open(greatest))
    }

    fn keys_of(&self, input: &str) -> impl Iterator<Item = &Key> {
        self.all_keys()
            .filter(move |key| key.computed.expression.as_column() == Some(input))
    }
}

/// The columns by which a tariff lists `variables`.
pub(crate) fn listed<'v>(variables: impl Iterator<Item = &'v Variable>) -> Vec<Input> {
    merged(variables.map(|variable| match variable.needs_numbers() {
        true => (variable.column.as_str(), Holds::Numbers),
        false => (variable.column.as_str(), Holds::Levels),
    }))
}

/// Each column once, in the order of first use, with the most that is asked of it.
pub(crate) fn merged<'v>(uses: impl Iterator<Item = (&'v str, Holds)>) -> Vec<Input> {
    let mut columns: Vec<(&str, Holds)> = Vec::new();
    for (name, holds) in uses {
        match columns.iter_mut().find(|(known, _)| *known == name) {
            Some((_, known)) => *known = holds.max(*known),
            None => columns.push((name, holds)),
        }
    }
    let input = |(name, holds): (&str, Holds)| Input {
        name: name.to_owned(),
        kind: match holds {
            Holds::Anything | Holds::Levels => InputKind::Levels,
            Holds::Ordered | Holds::Numbers => InputKind::Numbers,
            Holds::Dates => InputKind::Dates,
        },
    };
    columns.into_iter().map(input).collect()
}
