//! What the fitted rows say about the reliability of prices, beyond their exposure.

use std::collections::BTreeMap;

use claimfreq_terms::Portfolio;
use claimfreq_terms::internal::{Encoded, Layout, PortfolioRow};
use serde::{Deserialize, Serialize};

use crate::lookup::Looked;
use crate::model::Model;

/// All of it is optional in a saved model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Evidence {
    /// Ascending by term and cell.
    pub(crate) claim_free: Vec<ClaimFreeCell>,
    /// Changes of the coefficients, as (column, change), that move no fitted row's price. Each is
    /// scaled so that the largest effect of one of its entries on a linear predictor is 1.
    pub(crate) aliases: Vec<Vec<(usize, f64)>>,
    /// With a robust covariance, the (term, cell) pairs that one row or policy had to itself.
    pub(crate) one_row_cells: Vec<(usize, usize)>,
    /// Likewise the (variable, value) pairs, for a column that had two values.
    pub(crate) one_row_values: Vec<(usize, f64)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClaimFreeCell {
    pub(crate) term: usize,
    pub(crate) cell: usize,
    /// The claims that the cell's rows would be expected to have at a relativity of 1.
    pub(crate) expected: f64,
    /// The sum of the squares of its policies' expected claims.
    pub(crate) squares: f64,
}

/// Below this effect on a linear predictor, an entry of an alias is rounding error.
const NEGLIGIBLE: f64 = 1e-10;

/// The rows that a model was fitted on, with its variables and offsets encoded.
pub(crate) struct Fitted<'a> {
    pub(crate) portfolio: &'a Portfolio<'a>,
    pub(crate) encoded: &'a [Encoded<'a>],
    /// What the model's lookups give each row, if that is needed.
    pub(crate) looked_up: &'a [Looked],
}

impl Evidence {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether it refers only to what `layout` has, and its numbers are possible.
    pub(crate) fn suits(&self, layout: &Layout) -> bool {
        let is_entry = |&(column, x): &(usize, f64)| column < layout.columns() && x.is_finite();
        let is_value =
            |&(variable, x): &(usize, f64)| variable < layout.variables.len() && x.is_finite();
        let is_cell = |&(term, cell): &(usize, usize)| {
            let term = layout.terms.get(term);
            term.is_some_and(|term| cell < layout.cells(&term.variables()))
        };
        self.aliases.iter().flatten().all(is_entry)
            && self.one_row_values.iter().all(is_value)
            && self.one_row_cells.iter().all(is_cell)
            && self.one_row_cells.is_sorted()
            && self.claim_free.is_sorted_by_key(ClaimFreeCell::key)
            && self.claim_free.iter().all(ClaimFreeCell::is_possible)
    }
}

impl ClaimFreeCell {
    pub(crate) fn key(&self) -> (usize, usize) {
        (self.term, self.cell)
    }

    fn is_possible(&self) -> bool {
        [self.expected, self.squares]
            .iter()
            .all(|&sum| sum > 0.0 && sum.is_finite())
    }
}

impl Fitted<'_> {
    pub(crate) fn evidence(&self, model: &Model, aliases: &[Vec<f64>], robust: bool) -> Evidence {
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

    /// The row's policy, or the row itself outside a panel.
    fn unit(&self, row: usize) -> usize {
        let policies = self.portfolio.policies();
        policies.map_or(row, |policies| policies[row] as usize)
    }

    fn claim_free(&self, model: &Model) -> Vec<ClaimFreeCell> {
        let (layout, portfolio) = (&model.layout, self.portfolio);
        let mut cells: Vec<ClaimFreeCell> = Vec::new();
        let terms = layout.terms.iter().enumerate();
        for (index, term) in terms.filter(|(_, term)| !term.claim_free.is_empty()) {
            // The weight and the expected claims of each policy in each cell.
            let mut policies = BTreeMap::<(usize, usize), (f64, f64)>::new();
            for row in 0..portfolio.rows() {
                let values = PortfolioRow(self.encoded, row);
                if layout.is_claim_free(term, &values) {
                    let cell = layout.cell(term.parts.iter().map(|part| part.variable), &values);
                    let exposure = portfolio.exposure_of(row);
                    let policy = policies.entry((cell, self.unit(row))).or_default();
                    let tables = self.looked_up.get(row).map_or(0.0, |own| own.effect);
                    let expected = exposure * (model.linear_predictor(&values) + tables).exp();
                    *policy = (portfolio.weight(row), policy.1 + expected);
                }
            }
            let policies: Vec<_> = policies.into_iter().collect();
            cells.extend(policies.chunk_by(|a, b| a.0.0 == b.0.0).map(|own| {
                let moment = |power| own.iter().map(|(_, (w, mean))| w * mean.powi(power)).sum();
                ClaimFreeCell {
                    term: index,
                    cell: own[0].0.0,
                    expected: moment(1),
                    squares: moment(2),
                }
            }));
        }
        cells.retain(ClaimFreeCell::is_possible);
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

    /// Which of `groups` have rows of exactly one unit.
    fn of_one_unit(&self, groups: usize, group_of: impl Fn(usize) -> usize) -> Vec<usize> {
        let mut units: Vec<Option<(usize, bool)>> = vec![None; groups];
        for row in 0..self.portfolio.rows() {
            let (first, is_alone) = units[group_of(row)].get_or_insert((self.unit(row), true));
            *is_alone &= *first == self.unit(row);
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
                let cells = self.of_one_unit(layout.cells(&factors), cell);
                cells.into_iter().map(move |cell| (index, cell))
            });
        cells.collect()
    }

    fn one_row_values(&self, model: &Model) -> Vec<(usize, f64)> {
        let mut found = Vec::new();
        for (index, variable) in model.layout.variables.iter().enumerate() {
            if variable.factor().is_none()
                && let Some(table) = model.exposure.by_value(&variable.column)
                && let [low, high] = table.values[..]
                && let Some(values) = self.portfolio.packed_numbers(&variable.column)
            {
                let alone = self.of_one_unit(2, |row| usize::from(values.get(row) == high));
                found.extend(alone.into_iter().map(|side| (index, [low, high][side])));
            }
        }
        found
    }
}

/// An alias in the form that [`Evidence`] keeps.
fn scaled(alias: &[f64], sizes: &[f64]) -> Option<Vec<(usize, f64)>> {
    let effect = |column: usize| (alias[column] * sizes[column]).abs();
    let largest = (0..alias.len()).map(effect).fold(0.0, f64::max);
    let kept = (0..alias.len()).filter(|&column| effect(column) > NEGLIGIBLE * largest);
    let entries = kept.map(|column| (column, alias[column] / largest));
    largest.is_normal().then(|| entries.collect())
}
