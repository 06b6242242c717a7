//! The levels and the ranges of numbers that a model can price.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use claimfreq_terms::internal::{Key, MISSING, Scale, Variable};

use crate::model::Model;

impl Model {
    /// The levels of one of the [`inputs`](Self::inputs) that have a relativity of their own, as
    /// for a form's list of choices. It is `None` for an input that is not rated by level, or only
    /// through an expression of several columns.
    pub fn levels(&self, input: &str) -> Option<Vec<&str>> {
        let plain = (self.linear.layout.variables.iter())
            .filter(|variable| variable.column == input && variable.computed.is_none());
        let factors = plain
            .filter_map(Variable::factor)
            .filter(|factor| factor.bands().is_none());
        let tables = self.keys_of(input).filter_map(|key| match &key.scale {
            Scale::Levels { levels, .. } => Some(&levels.0),
            _ => None,
        });
        let labels = self
            .linear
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
            .columns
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

    /// The keys that are the column `input` itself, and not an expression of it.
    fn keys_of(&self, input: &str) -> impl Iterator<Item = &Key> {
        self.all_keys()
            .filter(move |key| key.computed.expression.as_column() == Some(input))
    }
}
