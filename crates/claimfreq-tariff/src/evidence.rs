//! What the fitted rows say about the reliability of prices, beyond their exposure.

use claimfreq_terms::internal::Layout;
use serde::{Deserialize, Serialize};

/// What a model needs in order to doubt a price or to bound one of 0. A saved model may lack any of
/// it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Evidence {
    /// The cells without claims, in ascending order of term and cell.
    pub(crate) claim_free: Vec<ClaimFreeCell>,
    /// Vectors in the null space of the design matrix, as (column, entry) pairs: adding one to the
    /// coefficients changes no fitted row's price. Each is scaled so that the largest effect of one
    /// of its entries on a linear predictor is 1.
    pub(crate) aliases: Vec<Vec<(usize, f64)>>,
    /// The (term, cell) pairs that held only one row, or one policy of a panel. They are recorded
    /// only with a robust covariance.
    pub(crate) one_row_cells: Vec<(usize, usize)>,
    /// The (variable, value) pairs of two-valued columns for which the same is true.
    pub(crate) one_row_values: Vec<(usize, f64)>,
}

/// A level, or a cell of an interaction, that had exposure but no claims.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClaimFreeCell {
    pub(crate) term: usize,
    pub(crate) cell: usize,
    /// The claims that the cell's rows would be expected to have at a relativity of 1.
    pub(crate) expected: f64,
    /// The sum over its policies of the square of each one's expected claims.
    pub(crate) squares: f64,
}

impl Evidence {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether every index is within `layout`, and every number is valid.
    pub(crate) fn is_valid_for(&self, layout: &Layout) -> bool {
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
            && self.claim_free.iter().all(ClaimFreeCell::is_valid)
    }
}

impl ClaimFreeCell {
    pub(crate) fn key(&self) -> (usize, usize) {
        (self.term, self.cell)
    }

    pub(crate) fn is_valid(&self) -> bool {
        [self.expected, self.squares]
            .iter()
            .all(|&sum| sum > 0.0 && sum.is_finite())
    }
}
