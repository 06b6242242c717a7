//! Whether a combination of the coefficients is estimable: it is if and only if it is orthogonal
//! to the null space of the design matrix.

use claimfreq_terms::internal::{Layout, Row};

use super::cells::label;
use crate::doubt::{DoubtKind, Note};
use crate::linear::LinearModel;

/// An inner product with an alias counts as 0 up to this size. Aliases are scaled so that their
/// largest effect is 1.
const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Aliases {
    aliases: Vec<Alias>,
    /// A linear combination of the aliases with arbitrary weights. Barring a coincidence, a row is
    /// orthogonal to it only if it is orthogonal to every alias, so one inner product checks a row.
    sum: Vec<f64>,
}

/// A vector in the null space of the design matrix.
#[derive(Clone, Debug, PartialEq)]
struct Alias {
    entries: Vec<(usize, f64)>,
    /// The variables of the terms that it changes, one for each name in `columns`.
    variables: Vec<usize>,
    columns: Vec<String>,
}

impl Aliases {
    pub(super) fn new(model: &LinearModel) -> Self {
        let (layout, saved) = (&model.layout, &model.evidence.aliases);
        let mut sum = vec![0.0; layout.columns()];
        for (k, entries) in saved.iter().enumerate() {
            let weight = 2.0 + ((k + 1) as f64).powi(2).sin();
            for &(column, x) in entries {
                sum[column] += weight * x;
            }
        }
        let aliases = saved.iter().map(|entries| Alias::new(layout, entries));
        Self {
            aliases: aliases.collect(),
            sum,
        }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.aliases.is_empty()
    }

    /// Whether this linear combination of the coefficients is orthogonal to every alias.
    pub(crate) fn is_estimable(&self, entries: &[(usize, f64)]) -> bool {
        let products = entries.iter().map(|&(column, x)| x * self.sum[column]);
        self.is_empty() || products.sum::<f64>().abs() <= TOLERANCE
    }

    /// Notes the alias that moves the row's price most, if any does.
    pub(super) fn note(
        &self,
        layout: &Layout,
        row: &impl Row,
        number: impl Fn(usize) -> Option<f64>,
        note: &mut impl Note,
    ) {
        if self.is_empty() {
            return;
        }
        let mut product = 0.0;
        layout.for_each_entry(row, |column, x| product += x * self.sum[column]);
        if product.abs() <= TOLERANCE {
            return;
        }
        let mut values = vec![0.0; layout.columns()];
        layout.for_each_entry(row, |column, x| values[column] = x);
        let moves = self.aliases.iter().map(|alias| {
            let products = alias.entries.iter().map(|&(column, x)| x * values[column]);
            (products.sum::<f64>().abs(), alias)
        });
        if let Some((_, alias)) = moves.max_by(|a, b| a.0.total_cmp(&b.0)) {
            let value = |&variable: &usize| match row.level(variable) {
                Some(level) => label(layout, variable, level).to_owned(),
                None => number(variable).map(|x| x.to_string()).unwrap_or_default(),
            };
            note(DoubtKind::Undetermined, &alias.columns, &|| {
                let values: Vec<String> = alias.variables.iter().map(value).collect();
                values.join(":")
            });
        }
    }
}

impl Alias {
    fn new(layout: &Layout, entries: &[(usize, f64)]) -> Self {
        let terms = layout.terms.iter();
        let changed = terms.filter(|term| {
            entries
                .iter()
                .any(|(column, _)| term.columns.contains(column))
        });
        let mut variables: Vec<usize> = changed.flat_map(|term| term.variables()).collect();
        variables.sort_unstable();
        let mut columns: Vec<String> = Vec::new();
        variables.retain(|&index| {
            let variable = &layout.variables[index];
            let column = variable
                .factor()
                .map_or_else(|| variable.column.clone(), |_| variable.operand());
            let is_new = !columns.contains(&column);
            columns.extend(is_new.then_some(column));
            is_new
        });
        Self {
            entries: entries.to_vec(),
            variables,
            columns,
        }
    }
}
