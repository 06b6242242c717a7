//! Works out a model's [`Evidence`] from the rows that it was fitted on.

use std::collections::BTreeMap;

use claimfreq_terms::Portfolio;
use claimfreq_terms::internal::{Encoded, Layout, PortfolioRow};

use crate::evidence::{ClaimFreeCell, Evidence};
use crate::linear::LinearModel;
use crate::lookup::TableEffect;

/// An entry of an alias is taken for rounding error if its effect on a linear predictor is below
/// this share of the largest entry's.
const NEGLIGIBLE: f64 = 1e-10;

/// The rows that a model was fitted on, with its variables and offsets encoded.
pub(crate) struct FittedRows<'a> {
    pub(crate) portfolio: &'a Portfolio<'a>,
    pub(crate) encoded: &'a [Encoded<'a>],
    /// Each row's effect in the model's tables. It may be empty if no cell is claim-free.
    pub(crate) table_effects: &'a [TableEffect],
}

impl FittedRows<'_> {
    pub(crate) fn evidence(
        &self,
        model: &LinearModel,
        aliases: &[Vec<f64>],
        robust: bool,
    ) -> Evidence {
        let sizes = self.column_sizes(&model.layout);
        let mut evidence = Evidence {
            claim_free: self.claim_free(model),
            aliases: aliases
                .iter()
                .filter_map(|alias| scaled(alias, &sizes))
                .collect(),
            ..Evidence::default()
        };
        if robust {
            evidence.one_row_cells = self.one_row_cells(&model.layout);
            evidence.one_row_values = self.one_row_values(model);
        }
        evidence
    }

    /// The independent unit that a row belongs to: its policy in a panel, and otherwise the row
    /// itself.
    fn unit(&self, row: usize) -> usize {
        let policies = self.portfolio.policies();
        policies.map_or(row, |policies| policies[row] as usize)
    }

    fn claim_free(&self, model: &LinearModel) -> Vec<ClaimFreeCell> {
        let (layout, portfolio) = (&model.layout, self.portfolio);
        let mut cells: Vec<ClaimFreeCell> = Vec::new();
        let terms = layout.terms.iter().enumerate();
        for (index, term) in terms.filter(|(_, term)| !term.claim_free.is_empty()) {
            // Map each (cell, policy) pair to the policy's weight and its expected claims.
            let mut policies = BTreeMap::<(usize, usize), (f64, f64)>::new();
            for row in 0..portfolio.rows() {
                let values = PortfolioRow(self.encoded, row);
                if layout.is_claim_free(term, &values) {
                    let cell = layout.cell(term.parts.iter().map(|part| part.variable), &values);
                    let exposure = portfolio.exposure_of(row);
                    let policy = policies.entry((cell, self.unit(row))).or_default();
                    let tables = self
                        .table_effects
                        .get(row)
                        .map_or(0.0, |effect| effect.ln_relativity);
                    let expected = exposure * (model.linear_predictor(&values) + tables).exp();
                    *policy = (portfolio.weight(row), policy.1 + expected);
                }
            }
            let policies: Vec<_> = policies.into_iter().collect();
            cells.extend(policies.chunk_by(|a, b| a.0.0 == b.0.0).map(|in_cell| {
                let moment = |power| {
                    in_cell
                        .iter()
                        .map(|(_, (w, mean))| w * mean.powi(power))
                        .sum()
                };
                ClaimFreeCell {
                    term: index,
                    cell: in_cell[0].0.0,
                    expected: moment(1),
                    squares: moment(2),
                }
            }));
        }
        cells.retain(ClaimFreeCell::is_valid);
        cells
    }

    /// A bound on the absolute value of each column, or 1 for a column of zeros.
    fn column_sizes(&self, layout: &Layout) -> Vec<f64> {
        let mut sizes = vec![1.0];
        for term in &layout.terms {
            sizes.extend((0..term.columns.len()).map(|position| {
                let parts = term.parts.iter();
                let bases = parts.filter_map(|part| {
                    self.encoded[part.variable]
                        .bases()
                        .get(part.index(position))
                });
                let size: f64 = bases.map(|x| x.extent.max.max(-x.extent.min)).product();
                if size > 0.0 { size } else { 1.0 }
            }));
        }
        sizes
    }

    /// The groups, numbered from 0 to `groups`, whose rows all belong to a single unit.
    fn with_one_unit(&self, groups: usize, group_of: impl Fn(usize) -> usize) -> Vec<usize> {
        let mut units: Vec<Option<(usize, bool)>> = vec![None; groups];
        for row in 0..self.portfolio.rows() {
            let (first, is_only_unit) = units[group_of(row)].get_or_insert((self.unit(row), true));
            *is_only_unit &= *first == self.unit(row);
        }
        (0..groups)
            .filter(|&group| matches!(units[group], Some((_, true))))
            .collect()
    }

    fn one_row_cells(&self, layout: &Layout) -> Vec<(usize, usize)> {
        let terms = layout.terms.iter().enumerate();
        let cells = terms
            .filter(|(_, term)| layout.is_categorical(term))
            .flat_map(|(index, term)| {
                let factors = term.variables();
                let cell =
                    |row| layout.cell(factors.iter().copied(), &PortfolioRow(self.encoded, row));
                let cells = self.with_one_unit(layout.cells(&factors), cell);
                cells.into_iter().map(move |cell| (index, cell))
            });
        cells.collect()
    }

    fn one_row_values(&self, model: &LinearModel) -> Vec<(usize, f64)> {
        let mut found = Vec::new();
        for (index, variable) in model.layout.variables.iter().enumerate() {
            if variable.factor().is_none()
                && let Some(table) = model.exposure.by_value(&variable.column)
                && let [low, high] = table.values[..]
                && let Some(values) = self.portfolio.packed_numbers(&variable.column)
            {
                let alone = self.with_one_unit(2, |row| usize::from(values.get(row) == high));
                found.extend(alone.into_iter().map(|side| (index, [low, high][side])));
            }
        }
        found
    }
}

/// An alias as [`Evidence`] keeps it: scaled, and without its negligible entries.
fn scaled(alias: &[f64], sizes: &[f64]) -> Option<Vec<(usize, f64)>> {
    let effect = |column: usize| (alias[column] * sizes[column]).abs();
    let largest = (0..alias.len()).map(effect).fold(0.0, f64::max);
    let kept = (0..alias.len()).filter(|&column| effect(column) > NEGLIGIBLE * largest);
    let entries = kept.map(|column| (column, alias[column] / largest));
    largest.is_normal().then(|| entries.collect())
}
