//! The part of a model that is linear in its coefficients: the plain terms and the offsets.

use std::collections::BTreeSet;
use std::ops::Range;

use claimfreq_numeric::internal::bilinear;
use claimfreq_terms::internal::{Encoded, Layout, PortfolioRow, Row, Term, Variable};

use crate::covariance::CovarianceMatrix;
use crate::evidence::Evidence;
use crate::exposure::Exposure;

/// The plain terms as they were fitted. A policy's log frequency is their linear predictor plus its
/// effects in the model's tables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LinearModel {
    pub(crate) layout: Layout,
    /// A column that was not estimated has `None`, which counts as 0.
    pub(crate) coefficients: Vec<Option<f64>>,
    /// The covariance matrix, in which the linear predictor at `centres`
    /// takes the intercept's place. With a covariate far from 0, the variance of a prediction would
    /// otherwise be lost to cancellation.
    pub(crate) covariance: CovarianceMatrix,
    /// The value at which each column of the design was centred.
    pub(crate) centres: Vec<f64>,
    pub(crate) exposure: Exposure,
    pub(crate) evidence: Evidence,
}

impl LinearModel {
    /// The variables of the terms, and then the offsets.
    pub(crate) fn variables(&self) -> impl Iterator<Item = &Variable> + Clone {
        self.layout.variables.iter().chain(&self.layout.offsets)
    }

    /// The columns under which a tariff lists the terms' variables, each once.
    pub(crate) fn columns(&self) -> Vec<&str> {
        let mut columns = Vec::new();
        for variable in &self.layout.variables {
            if !columns.contains(&variable.column.as_str()) {
                columns.push(&variable.column);
            }
        }
        columns
    }

    /// The position of each variable's column among the [`columns`](Self::columns).
    pub(crate) fn column_positions(&self) -> Vec<usize> {
        let columns = self.columns();
        let position =
            |variable: &Variable| columns.iter().position(|&name| name == variable.column);
        self.layout.variables.iter().filter_map(position).collect()
    }

    /// The positions of a term's columns, in ascending order.
    pub(crate) fn columns_of(&self, term: &Term) -> Vec<usize> {
        let positions = self.column_positions();
        let set = BTreeSet::from_iter(term.parts.iter().map(|part| positions[part.variable]));
        set.into_iter().collect()
    }

    /// The names of the columns at these positions.
    pub(crate) fn names_of(&self, set: &[usize]) -> Vec<&str> {
        let columns = self.columns();
        set.iter().map(|&at| columns[at]).collect()
    }

    /// The sets of columns that have a table, smallest first, from the empty set of the base. An
    /// interaction's table holds only what those of its subsets do not, so each subset has one.
    pub(crate) fn column_sets(&self) -> Vec<Vec<usize>> {
        let terms = self.layout.terms.iter();
        let sets = terms.flat_map(|term| subsets(&self.columns_of(term)));
        let sets = BTreeSet::from_iter(sets.chain([Vec::new()]).map(|set| (set.len(), set)));
        sets.into_iter().map(|(_, set)| set).collect()
    }

    /// The full covariance matrix of the coefficients, with the centring undone.
    pub(crate) fn covariance_matrix(&self) -> Vec<Vec<f64>> {
        let size = self.coefficients.len();
        // Write each coefficient as a linear combination of those whose covariance is stored.
        let combination = |column: usize| match (column, self.coefficients[column]) {
            (_, None) => Vec::new(),
            (0, _) => (0..size)
                .map(|other| (other, f64::from(other == 0) - self.centres[other]))
                .filter(|&(_, multiple)| multiple != 0.0)
                .collect(),
            _ => vec![(column, 1.0)],
        };
        let combinations: Vec<_> = (0..size).map(combination).collect();
        let entry = |a: usize, b: usize| {
            self.covariance_of(&combinations[a.min(b)], &combinations[a.max(b)]) + 0.0
        };
        (0..size)
            .map(|a| (0..size).map(|b| entry(a, b)).collect())
            .collect()
    }

    /// The logarithm of a row's frequency, offsets included. It is −∞ in a level without claims.
    #[inline]
    pub(crate) fn ln_frequency(&self, row: &impl Row) -> f64 {
        if self.is_claim_free(row) {
            return f64::NEG_INFINITY;
        }
        self.linear_predictor(row)
    }

    /// [`ln_frequency`](Self::ln_frequency) of each of these rows, bit for bit.
    pub(crate) fn ln_frequencies(&self, encoded: &[Encoded<'_>], rows: Range<usize>) -> Vec<f64> {
        let (layout, coefficient) = (&self.layout, |column: usize| {
            self.coefficients[column].unwrap_or(0.0)
        });
        let mut sums = layout.predictors(encoded, rows.clone(), coefficient);
        let has_claim_free = layout.terms.iter().any(|term| !term.claim_free.is_empty());
        if has_claim_free || !layout.offsets.is_empty() {
            for (sum, row) in sums
                .iter_mut()
                .zip(rows.map(|row| PortfolioRow(encoded, row)))
            {
                *sum = match self.is_claim_free(&row) {
                    true => f64::NEG_INFINITY,
                    false => *sum + self.offset(&row),
                };
            }
        }
        sums
    }

    /// Whether the row is in a level or a cell that had no claims, and so is priced at 0.
    #[inline]
    pub(crate) fn is_claim_free(&self, row: &impl Row) -> bool {
        let mut terms = self.layout.terms.iter();
        terms.any(|term| self.layout.is_claim_free(term, row))
    }

    /// The sum of a row's effects and offsets. A coefficient without an estimate counts as 0.
    #[inline]
    pub(crate) fn linear_predictor(&self, row: &impl Row) -> f64 {
        let layout = &self.layout;
        let mut sum = 0.0;
        let coefficients = &self.coefficients[..];
        layout.for_each_entry(row, |column, x| {
            sum += x * coefficients[column].unwrap_or(0.0)
        });
        sum + self.offset(row)
    }

    #[inline]
    fn offset(&self, row: &impl Row) -> f64 {
        let offsets = (self.layout.variables.len()..).take(self.layout.offsets.len());
        offsets.map(|offset| row.number(offset, 0)).sum()
    }

    /// The value of a linear combination of the coefficients, given as (column, multiplier) pairs.
    pub(crate) fn combination(&self, entries: &[(usize, f64)]) -> f64 {
        entries
            .iter()
            .map(|&(column, x)| x * self.coefficients[column].unwrap_or(0.0))
            .sum()
    }

    /// The standard error of a linear combination of the coefficients. It centres `entries` in
    /// place.
    pub(crate) fn std_error(&self, entries: &mut [(usize, f64)]) -> f64 {
        // A row of the design lists the intercept and every centred column, so no entry is absent.
        let intercept: f64 = entries
            .iter()
            .filter(|&&(column, _)| column == 0)
            .map(|&(_, x)| x)
            .sum();
        entries
            .iter_mut()
            .for_each(|(column, x)| *x -= intercept * self.centres[*column]);
        self.covariance_of(entries, entries).max(0.0).sqrt()
    }

    fn covariance_of(&self, first: &[(usize, f64)], second: &[(usize, f64)]) -> f64 {
        bilinear(first, |a, b| self.covariance.at(a, b), second)
    }
}

/// All the subsets of `set`, each with its members in the order that they have in `set`.
pub(crate) fn subsets(set: &[usize]) -> Vec<Vec<usize>> {
    let subset = |mask: usize| {
        set.iter()
            .enumerate()
            .filter(|(k, _)| mask >> k & 1 == 1)
            .map(|(_, &member)| member)
            .collect()
    };
    (0..1 << set.len()).map(subset).collect()
}
