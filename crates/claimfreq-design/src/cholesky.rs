//! A Cholesky factorisation that leaves out columns which depend on earlier ones.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{
    LdltRegularization, cholesky_in_place, cholesky_in_place_scratch,
};
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place,
};
use faer::{Mat, MatMut, Par};

/// The pivot put in place of one that is too small. Dividing by it makes the column's part in
/// the later columns negligible.
const CUT_OFF: f64 = 1e100;

/// LDL′ of a symmetric matrix that is scaled to a unit diagonal.
pub(crate) struct Cholesky {
    /// L, with D on its diagonal.
    lower: Mat<f64>,
    /// Zero for a column that is left out.
    scale: Vec<f64>,
}

impl Cholesky {
    /// Factorises the `wanted` columns of a whole matrix.
    #[cfg(test)]
    pub(crate) fn new(matrix: &Mat<f64>, wanted: impl Fn(usize) -> bool, tolerance: f64) -> Self {
        let length = |j| if wanted(j) { matrix[(j, j)] } else { 0.0 };
        let lengths: Vec<f64> = (0..matrix.nrows()).map(length).collect();
        Self::of_remainder(&lengths, |i, j| matrix[(i, j)], tolerance)
    }

    /// Factorises a Schur complement, and leaves out each column whose [pivot](Self::pivot) is at most
    /// `tolerance`. The shares are of the columns' squared `lengths` before the elimination, and a
    /// column of length 0 is left out. Only the lower triangle is read.
    pub(crate) fn of_remainder(
        lengths: &[f64],
        entry: impl Fn(usize, usize) -> f64,
        tolerance: f64,
    ) -> Self {
        let n = lengths.len();
        let scale = |length: &f64| {
            Some(length.sqrt().recip())
                .filter(|x| x.is_finite())
                .unwrap_or(0.0)
        };
        let mut scale: Vec<f64> = lengths.iter().map(scale).collect();
        let mut lower = Mat::from_fn(n, n, |i, j| {
            let used = i >= j && scale[i] != 0.0 && scale[j] != 0.0;
            if used {
                entry(i, j) * scale[i] * scale[j]
            } else {
                0.0
            }
        });
        let signs = vec![1; n];
        let cut_off = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: CUT_OFF,
            dynamic_regularization_epsilon: tolerance.max(f64::EPSILON),
        };
        let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(
            n,
            Par::Seq,
            Default::default(),
        ));
        let stack = MemStack::new(&mut memory);
        if cholesky_in_place(lower.as_mut(), cut_off, Par::Seq, stack, Default::default()).is_err()
        {
            // Only entries that are not finite get here, and then no column can be trusted.
            lower = Mat::identity(n, n);
            scale.fill(0.0);
        }
        for j in (0..n).filter(|&j| lower[(j, j)] == CUT_OFF) {
            scale[j] = 0.0;
        }
        Self { lower, scale }
    }

    pub(crate) fn keeps(&self, column: usize) -> bool {
        self.scale[column] != 0.0
    }

    /// The share of a column's squared length that the earlier columns leave unexplained.
    pub(crate) fn pivot(&self, column: usize) -> f64 {
        if self.keeps(column) {
            self.lower[(column, column)]
        } else {
            0.0
        }
    }

    /// The solution, with zero for the columns left out.
    pub(crate) fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut solution = right.to_vec();
        self.solve_in_place(MatMut::from_column_major_slice_mut(
            &mut solution,
            right.len(),
            1,
        ));
        solution
    }

    /// The inverse, with zero in the rows and columns left out.
    pub(crate) fn inverse(&self) -> Mat<f64> {
        let mut inverse = Mat::identity(self.scale.len(), self.scale.len());
        self.solve_in_place(inverse.as_mut());
        inverse
    }

    fn solve_in_place(&self, mut right: MatMut<'_, f64>) {
        let scale_rows = |right: &mut MatMut<'_, f64>, factor: &dyn Fn(usize) -> f64| {
            let factors: Vec<f64> = (0..right.nrows()).map(factor).collect();
            for j in 0..right.ncols() {
                for (i, &factor) in factors.iter().enumerate() {
                    right[(i, j)] = if self.keeps(i) {
                        right[(i, j)] * factor
                    } else {
                        0.0
                    };
                }
            }
        };
        scale_rows(&mut right, &|i| self.scale[i]);
        solve_unit_lower_triangular_in_place(self.lower.as_ref(), right.as_mut(), Par::Seq);
        scale_rows(&mut right, &|i| self.lower[(i, i)].recip());
        solve_unit_upper_triangular_in_place(self.lower.transpose(), right.as_mut(), Par::Seq);
        scale_rows(&mut right, &|i| self.scale[i]);
    }
}

#[cfg(test)]
mod tests {
    use claimfreq_numeric::internal::dot;

    use super::*;

    #[test]
    fn a_dependent_column_is_left_out_wherever_it_stands() {
        // Large enough to cross the blocks in which faer factorises.
        let n = 200;
        for dependent in [2, 3, 4, 63, 64, 65, 128, 199] {
            let entry = |i: usize, j: usize| f64::from(i == j) + 0.01 * ((i * j) as f64).sin();
            let x = Mat::from_fn(n, n, |i, j| {
                if j == dependent {
                    entry(i, 0) - 2.0 * entry(i, 1)
                } else {
                    entry(i, j)
                }
            });
            let gram = Mat::from_fn(n, n, |a, b| dot(x.col_as_slice(a), x.col_as_slice(b)));
            let factor = Cholesky::new(&gram, |_| true, 1e-9);
            let left_out: Vec<usize> = (0..n).filter(|&j| !factor.keeps(j)).collect();
            assert_eq!(left_out, [dependent]);

            let solution = factor.solve(gram.col_as_slice(dependent));
            for (j, value) in solution.into_iter().enumerate() {
                let expected = [1.0, -2.0].get(j).copied().unwrap_or(0.0);
                assert!((value - expected).abs() < 1e-12, "column {j}: {value}");
            }
        }
    }
}
