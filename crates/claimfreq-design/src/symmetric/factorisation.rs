//! Solving with a symmetric matrix, whose diagonal block is eliminated first.

use std::fmt;
use std::ops::Range;

use claimfreq_numeric::internal::dot;
use faer::Mat;

use super::{Symmetric, column_at, place, product};
use crate::cholesky::Cholesky;

/// A Cholesky factorisation of a [`Symmetric`] matrix, without the columns that depend on others.
pub struct Factorisation {
    block: Range<usize>,
    /// The reciprocals of the block's diagonal, with zero for a column that is left out.
    reciprocals: Vec<f64>,
    /// The block's rows of the border, times minus their reciprocals.
    multipliers: Mat<f64>,
    /// The factorisation of the Schur complement of the block.
    rest: Cholesky,
}

impl Symmetric {
    /// Factorises the `wanted` columns of a positive semi-definite matrix: first those of the
    /// diagonal block, and then the others in order. A column whose [pivot](Factorisation::pivot)
    /// is at most `tolerance` depends on those before it, and is left out.
    pub fn factorise(&self, wanted: impl Fn(usize) -> bool, tolerance: f64) -> Factorisation {
        if self.low_rank.is_some() {
            // The block of an inverse is not diagonal.
            return Self::whole(self.to_dense()).eliminate(&wanted, tolerance);
        }
        self.eliminate(&wanted, tolerance)
    }

    fn eliminate(&self, wanted: &dyn Fn(usize) -> bool, tolerance: f64) -> Factorisation {
        let (block, others) = (self.diagonal_block(), self.border.ncols());
        let reciprocal = |(column, entry): (usize, &f64)| match entry.recip() {
            reciprocal if wanted(column) && reciprocal > 0.0 && reciprocal.is_finite() => {
                reciprocal
            }
            _ => 0.0,
        };
        let reciprocals: Vec<f64> = block.clone().zip(&self.diagonal).map(reciprocal).collect();
        let beside = self.border.get(block.clone(), ..);
        let multipliers =
            Mat::from_fn(block.len(), others, |i, k| -beside[(i, k)] * reciprocals[i]);
        let explained = (!block.is_empty()).then(|| product(multipliers.transpose(), beside));
        let entry = |a, b| self.border[(column_at(&block, a), b)];
        let length = |k| {
            if wanted(column_at(&block, k)) {
                entry(k, k)
            } else {
                0.0
            }
        };
        let rest = Cholesky::of_remainder(
            &Vec::from_iter((0..others).map(length)),
            |a, b| {
                entry(a, b)
                    + explained
                        .as_ref()
                        .map_or(0.0, |explained| explained[(a, b)])
            },
            tolerance,
        );
        Factorisation {
            block,
            reciprocals,
            multipliers,
            rest,
        }
    }

    /// Like [`factorise`](Self::factorise), but of columns that depend on each other the last is
    /// left out, as in R, even if it is in the diagonal block. That can take a dense factorisation.
    pub fn factorise_in_order(
        &self,
        wanted: impl Fn(usize) -> bool,
        tolerance: f64,
    ) -> Factorisation {
        let factor = self.factorise(&wanted, tolerance);
        let is_dependent = |j| wanted(j) && self.at(j, j) > 0.0 && !factor.keeps(j);
        if self.block.is_empty() || !(0..self.size()).any(is_dependent) {
            return factor;
        }
        Self::whole(self.to_dense()).factorise(wanted, tolerance)
    }
}

impl Factorisation {
    /// Whether the column was factorised, and not left out.
    #[inline]
    pub fn keeps(&self, column: usize) -> bool {
        match place(&self.block, column) {
            Some(k) => self.rest.keeps(k),
            None => self.reciprocals[column - self.block.start] != 0.0,
        }
    }

    /// The share of a column's squared length that those factorised before it leave unexplained:
    /// one less the uncentred R² of its regression on them. It is 0 for a column that was left out.
    pub fn pivot(&self, column: usize) -> f64 {
        place(&self.block, column).map_or(f64::from(self.keeps(column)), |k| self.rest.pivot(k))
    }

    /// The x for which the matrix times x is `right`, with zero for the columns left out.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let (block, multipliers) = (&self.block, |k| self.multipliers.col_as_slice(k));
        let inner = &right[block.clone()];
        let reduce = |k| right[column_at(block, k)] + dot(multipliers(k), inner);
        let mut solution = self
            .rest
            .solve(&Vec::from_iter((0..self.multipliers.ncols()).map(reduce)));
        let mut levels: Vec<f64> = inner
            .iter()
            .zip(&self.reciprocals)
            .map(|(x, reciprocal)| x * reciprocal)
            .collect();
        for (k, other) in solution.iter().enumerate() {
            for (level, multiplier) in levels.iter_mut().zip(multipliers(k)) {
                *level += multiplier * other;
            }
        }
        solution.splice(block.start..block.start, levels);
        solution
    }

    /// The inverse, with zero in the rows and columns left out.
    pub fn inverse(self) -> Symmetric {
        let (block, rest) = (self.block, self.rest.inverse());
        if block.is_empty() {
            return Symmetric::whole(rest);
        }
        let beside = product(self.multipliers.as_ref(), rest.as_ref());
        let entry = |i, k| {
            place(&block, i).map_or_else(|| beside[(i - block.start, k)], |place| rest[(place, k)])
        };
        Symmetric {
            border: Mat::from_fn(block.len() + rest.nrows(), rest.ncols(), entry),
            block,
            diagonal: self.reciprocals,
            low_rank: Some([beside, self.multipliers]),
        }
    }
}

impl fmt::Debug for Factorisation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factorisation")
            .field("diagonal_block", &self.block)
            .finish_non_exhaustive()
    }
}
