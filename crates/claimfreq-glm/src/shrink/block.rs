//! One part of the linear predictor: the plain terms, or a table.

use std::ops::Range;
use std::sync::Arc;

use claimfreq_numeric::internal::dot;
use faer::Mat;

use super::matrix::product;

/// A part of the linear predictor. Each row has a value in some of the block's cells, and the cells
/// are a linear function of its effects.
pub(super) struct Block {
    pub(super) rows: Rows,
    pub(super) cells: usize,
    /// The matrix that turns effects into cells. Without it, each cell is one effect.
    pub(super) basis: Option<Mat<f64>>,
    /// Each of a table's effects is in one of these. The plain terms have none, and so no prior.
    pub(super) components: Vec<VarianceComponent>,
    pub(super) effects: Vec<f64>,
    /// For a monotone table: the sign of its steps, and the number of leading cells that are
    /// ordered.
    pub(super) monotone: Option<(f64, usize)>,
}

pub(super) enum Rows {
    /// Each row's one cell, in which it has 1.
    Codes(Arc<Vec<u32>>),
    Sparse(Sparse),
}

/// Lists of (cell, value).
pub(super) struct Sparse {
    ends: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

/// Effects that are independent and normal, with one variance.
#[derive(Clone)]
pub(super) struct VarianceComponent {
    pub(super) effects: Range<usize>,
    pub(super) variance: f64,
    /// Whether the formula fixed the variance.
    pub(super) is_given: bool,
}

impl Sparse {
    /// `fill` appends each list's entries in turn.
    pub(super) fn new(lists: usize, mut fill: impl FnMut(usize, &mut Vec<(usize, f64)>)) -> Self {
        let (mut ends, mut entries) = (vec![0], Vec::new());
        for list in 0..lists {
            fill(list, &mut entries);
            ends.push(entries.len());
        }
        Self { ends, entries }
    }

    #[inline]
    pub(super) fn get(&self, list: usize) -> &[(usize, f64)] {
        &self.entries[self.ends[list]..self.ends[list + 1]]
    }
}

impl Block {
    pub(super) fn width(&self) -> usize {
        self.effects.len()
    }

    #[inline(always)]
    pub(super) fn for_each_entry(&self, row: usize, mut visit: impl FnMut(usize, f64)) {
        match &self.rows {
            Rows::Codes(codes) => visit(codes[row] as usize, 1.0),
            Rows::Sparse(rows) => rows.get(row).iter().for_each(|&(cell, x)| visit(cell, x)),
        }
    }

    /// The sum in each cell of the rows' `values`.
    pub(super) fn totals(&self, values: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.cells];
        match &self.rows {
            Rows::Codes(codes) => {
                let codes = &codes[..values.len()];
                interleaved(values.len(), |row| {
                    totals[codes[row] as usize] += values[row]
                });
            }
            Rows::Sparse(_) => values.iter().enumerate().for_each(|(row, value)| {
                self.for_each_entry(row, |cell, x| totals[cell] += value * x);
            }),
        }
        totals
    }

    /// Adds the block's part of the linear predictor, at these values of the `cells`, to the `sums`
    /// of the rows from `start` on.
    pub(super) fn add_to(&self, cells: &[f64], start: usize, sums: &mut [f64]) {
        match &self.rows {
            Rows::Codes(codes) => {
                (sums.iter_mut().zip(&codes[start..]))
                    .for_each(|(sum, &cell)| *sum += cells[cell as usize]);
            }
            Rows::Sparse(_) => sums.iter_mut().zip(start..).for_each(|(sum, row)| {
                self.for_each_entry(row, |cell, x| *sum += cells[cell] * x);
            }),
        }
    }

    /// Each cell's value at these effects.
    pub(super) fn to_cells(&self, effects: &[f64]) -> Vec<f64> {
        let Some(basis) = &self.basis else {
            return effects.to_vec();
        };
        let mut cells = vec![0.0; self.cells];
        for (column, effect) in effects.iter().enumerate() {
            (cells.iter_mut().zip(basis.col_as_slice(column)))
                .for_each(|(cell, x)| *cell += effect * x);
        }
        cells
    }

    /// Converts a gradient by the cells to one by the effects.
    pub(super) fn to_effects(&self, cells: Vec<f64>) -> Vec<f64> {
        match &self.basis {
            Some(basis) => (0..self.width())
                .map(|j| dot(basis.col_as_slice(j), &cells))
                .collect(),
            None => cells,
        }
    }

    /// Converts the information between this block's cells and `other`'s to that between their
    /// effects.
    pub(super) fn project(&self, mut matrix: Mat<f64>, other: &Self) -> Mat<f64> {
        if let Some(basis) = &self.basis {
            matrix = product(basis.transpose(), matrix.as_ref());
        }
        match &other.basis {
            Some(basis) => product(matrix.as_ref(), basis.as_ref()),
            None => matrix,
        }
    }

    /// Converts the covariance of this block's effects and `other`'s to that of their cells.
    pub(super) fn expand(&self, mut matrix: Mat<f64>, other: &Self) -> Mat<f64> {
        if let Some(basis) = &self.basis {
            matrix = product(basis.as_ref(), matrix.as_ref());
        }
        match &other.basis {
            Some(basis) => product(matrix.as_ref(), basis.transpose()),
            None => matrix,
        }
    }

    /// Each effect's prior standard deviation, or 1 if it has no prior.
    pub(super) fn scales(&self) -> Vec<f64> {
        let mut scales = vec![1.0; self.width()];
        for component in &self.components {
            scales[component.effects.clone()].fill(component.variance.sqrt());
        }
        scales
    }

    /// The gradient of minus the log prior, which is its precision times `effects`. An effect
    /// without variance never moves from 0.
    pub(super) fn penalty_gradient(&self, effects: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; self.width()];
        for component in self
            .components
            .iter()
            .filter(|component| component.variance > 0.0)
        {
            (component.effects.clone()).for_each(|j| gradient[j] = effects[j] / component.variance);
        }
        gradient
    }
}

/// Visits every row, taking from the four quarters in turn. Neighbouring rows are often in one
/// cell, and each addition to it would wait for the one before.
#[inline(always)]
pub(super) fn interleaved(rows: usize, mut visit: impl FnMut(usize)) {
    let quarter = rows / 4;
    for row in 0..quarter {
        (0..4).for_each(|part| visit(part * quarter + row));
    }
    (4 * quarter..rows).for_each(visit);
}
