//! The cells of a tariff's tables. A table is named by a `set`: ascending positions among the axes.

use std::collections::BTreeMap;

use claimfreq_terms::internal::{PortfolioRow, Term};
use claimfreq_terms::{Error, Portfolio};

use super::axis::Axis;
use super::tariff::{Level, RatingCell, RatingTable};
use crate::interval::Interval;
use crate::model::Model;
use crate::predict::{Predictor, Unseen};

pub(super) struct Rater<'a> {
    pub(super) model: &'a Model,
    pub(super) axes: Vec<Axis>,
    pub(super) critical_value: f64,
}

impl Rater<'_> {
    pub(super) fn axes_of(&self, term: &Term) -> Vec<usize> {
        let has = |axis: &Axis| {
            term.parts
                .iter()
                .any(|part| self.model.layout.variables[part.variable].column == axis.column)
        };
        (0..self.axes.len())
            .filter(|&axis| has(&self.axes[axis]))
            .collect()
    }

    pub(super) fn cells(&self, set: &[usize]) -> usize {
        set.iter().fold(1, |cells, &axis| {
            cells.saturating_mul(self.axes[axis].ticks.len())
        })
    }

    /// The tick of `axis` in a cell of the table of `set`.
    fn tick(&self, set: &[usize], cell: usize, axis: usize) -> usize {
        cell / self.cells(&set[set.partition_point(|&other| other <= axis)..])
            % self.axes[axis].ticks.len()
    }

    /// A cell's logarithm is the alternating sum, over the subsets of the table's variables, of
    /// the linear predictor with that subset at the cell and all else at the reference. Summed
    /// over all tables, everything cancels but the policy's own predictor.
    pub(super) fn table(&self, set: &[usize]) -> Result<RatingTable, Error> {
        let (layout, cells) = (&self.model.layout, self.cells(set));
        let mut contrasts = vec![BTreeMap::<usize, f64>::new(); cells];
        let mut claim_free = vec![false; cells];
        let mut entries = Vec::new();
        for subset in subsets(set) {
            let mut portfolio = Portfolio::without_claims(cells);
            for (index, axis) in self.axes.iter().enumerate() {
                let ticks = (0..cells)
                    .map(|cell| subset.contains(&index).then(|| self.tick(set, cell, index)));
                portfolio = axis.add_to(portfolio, ticks)?;
            }
            let encoded = Predictor::new().unseen(Unseen::Base).encode(
                &layout.variables,
                &portfolio,
                &mut Vec::new(),
            );
            let encoded = encoded.map_err(|error| match error {
                Error::Row { reason, .. } => Error::parameter(reason),
                other => other,
            })?;
            let sign = if (set.len() - subset.len()).is_multiple_of(2) {
                1.0
            } else {
                -1.0
            };
            let own: Vec<&Term> = layout
                .terms
                .iter()
                .filter(|term| subset == set && self.axes_of(term) == set)
                .collect();
            // A term that lacks one of the table's variables cancels in the alternating sum.
            let has_all = |term: &&Term| set.iter().all(|axis| self.axes_of(term).contains(axis));
            let remaining: Vec<&Term> = layout.terms.iter().filter(has_all).collect();
            for cell in 0..cells {
                let row = PortfolioRow(&encoded, cell);
                layout.entries(&row, &mut entries);
                entries.retain(|(column, _)| {
                    set.is_empty() || remaining.iter().any(|term| term.columns.contains(column))
                });
                entries.iter().for_each(|&(column, x)| {
                    *contrasts[cell].entry(column).or_default() += sign * x
                });
                claim_free[cell] |= own.iter().any(|term| layout.is_claim_free(term, &row));
            }
        }
        let cell = |(cell, contrast)| self.cell(set, cell, contrast, claim_free[cell]);
        Ok(RatingTable {
            variables: set
                .iter()
                .map(|&axis| self.axes[axis].column.clone())
                .collect(),
            cells: contrasts
                .into_iter()
                .enumerate()
                .map(cell)
                .collect::<Result<_, _>>()?,
        })
    }

    fn cell(
        &self,
        set: &[usize],
        cell: usize,
        contrast: BTreeMap<usize, f64>,
        claim_free: bool,
    ) -> Result<RatingCell, Error> {
        let ticks = || {
            set.iter().map(|&axis| {
                (
                    &self.axes[axis],
                    &self.axes[axis].ticks[self.tick(set, cell, axis)],
                )
            })
        };
        let base = ticks().any(|(axis, tick)| tick.level == axis.reference.level);
        let mut entries: Vec<(usize, f64)> = contrast.into_iter().filter(|_| !base).collect();
        let logarithm = self.model.combination(&entries);
        let relativity = if claim_free { 0.0 } else { logarithm.exp() };
        let levels: Vec<Level> = ticks().map(|(_, tick)| tick.level.clone()).collect();
        if !relativity.is_finite() {
            let labels: Vec<String> = ticks()
                .map(|(axis, tick)| format!("{} {}", axis.column, tick.level.label))
                .collect();
            return Err(Error::parameter(format!(
                "the relativity overflows at {}",
                labels.join(", ")
            )));
        }
        let moved = || entries.iter().filter(|&&(_, x)| x != 0.0);
        let is_estimated = moved().count() == 0
            || moved().any(|&(column, _)| self.model.coefficients[column].is_some());
        let interval = (is_estimated && !claim_free)
            .then(|| {
                Interval::around(
                    logarithm,
                    self.critical_value * self.model.std_error(&mut entries),
                )
            })
            .filter(|interval| interval.upper.is_finite());
        Ok(RatingCell {
            levels,
            base,
            relativity,
            lower: interval.map(|interval| interval.lower),
            upper: interval.map(|interval| interval.upper),
            exposure: self.exposure(set, cell),
        })
    }

    fn exposure(&self, set: &[usize], cell: usize) -> Option<f64> {
        if let &[axis] = set {
            return self.axes[axis].ticks[cell].exposure;
        }
        let level = |factor: usize| {
            set.iter()
                .find(|&&axis| self.axes[axis].factor == Some(factor))
                .map(|&axis| self.tick(set, cell, axis))
        };
        let mut tables = self
            .model
            .exposure
            .levels
            .iter()
            .filter(|table| table.variables.len() == set.len());
        tables.find_map(|table| {
            let size = |factor: usize| self.model.layout.variables[factor].size();
            let index = table.variables.iter().rev().try_fold(0, |index, &factor| {
                Some(index * size(factor) + level(factor)?)
            })?;
            Some(table.exposure[index])
        })
    }
}

/// All the subsets of `set`, each in the same order.
pub(super) fn subsets(set: &[usize]) -> Vec<Vec<usize>> {
    let subset = |mask: usize| {
        set.iter()
            .enumerate()
            .filter(|(k, _)| mask >> k & 1 == 1)
            .map(|(_, &member)| member)
            .collect()
    };
    (0..1 << set.len()).map(subset).collect()
}
