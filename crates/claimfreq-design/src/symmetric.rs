//! Symmetric matrices in which one large block is diagonal, or is diagonal plus a low rank.

use std::fmt;
use std::ops::Range;

use claimfreq_numeric::internal::dot;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par, Scale};

use crate::cholesky::Cholesky;

/// A symmetric matrix, such as X′WX or its inverse.
///
/// No row is in two levels of a factor, so that factor's block of X′WX is diagonal. Eliminating the
/// block first leaves a small dense system, and the work then grows with the number of levels and
/// not with its cube. In the inverse the block is diagonal plus a matrix of that small rank, and is
/// held in that form.
///
/// ```
/// use claimfreq_design::Symmetric;
///
/// let entries = [[4.0, 2.0], [2.0, 3.0]];
/// let matrix = Symmetric::from_fn(2, |i, j| entries[i][j]);
/// let inverse = matrix.factorise(|_| true, 0.0).inverse();
/// assert!((inverse.at(0, 1) + 0.25).abs() < 1e-15);
/// ```
///
/// # Panics
/// As with slices, its methods panic at an index out of range, and may do so if sizes do not match.
#[derive(Clone)]
pub struct Symmetric {
    /// It is empty if the matrix is held whole.
    block: Range<usize>,
    diagonal: Vec<f64>,
    /// The columns outside the block, with all their rows.
    border: Mat<f64>,
    /// In an inverse, the block also has its rows of `border` times the transpose of this.
    low_rank: Option<Mat<f64>>,
}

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

/// A column's position among those outside `block`, unless it is inside.
#[inline]
fn place(block: &Range<usize>, column: usize) -> Option<usize> {
    match column {
        _ if column < block.start => Some(column),
        _ if column < block.end => None,
        _ => Some(column - block.len()),
    }
}

/// The inverse of [`place`].
fn column_at(block: &Range<usize>, place: usize) -> usize {
    place + if place < block.start { 0 } else { block.len() }
}

/// The product ab. faer's `*` operator is not used, since its threads, and so its rounding, depend
/// on a global setting.
fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    matmul(&mut product, Accum::Replace, a, b, 1.0, Par::Seq);
    product
}

impl Symmetric {
    /// A pivot below this is rounding error, so it is the least useful tolerance for
    /// [`factorise`](Self::factorise).
    pub const NOISE: f64 = 1e-13;

    /// The matrix of `size` rows and columns with these entries, which must be symmetric.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self::whole(Mat::from_fn(size, size, entry))
    }

    /// Like [`from_fn`](Self::from_fn), for a matrix that is diagonal in the rows and columns of
    /// `block`. The block's zeros are not stored, and `entry` is not asked for them.
    pub fn with_diagonal_block(
        size: usize,
        block: Range<usize>,
        entry: impl Fn(usize, usize) -> f64,
    ) -> Self {
        assert!(block.end <= size, "the block must lie within the matrix");
        Self {
            diagonal: block.clone().map(|j| entry(j, j)).collect(),
            border: Mat::from_fn(size, size - block.len(), |i, k| {
                entry(i, column_at(&block, k))
            }),
            block,
            low_rank: None,
        }
    }

    fn whole(border: Mat<f64>) -> Self {
        Self {
            block: 0..0,
            diagonal: Vec::new(),
            border,
            low_rank: None,
        }
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.border.nrows()
    }

    /// The columns that are eliminated first. The range is empty if the matrix is held whole.
    pub fn diagonal_block(&self) -> Range<usize> {
        self.block.clone()
    }

    /// The entry in row `i` and column `j`.
    #[inline]
    pub fn at(&self, i: usize, j: usize) -> f64 {
        match (place(&self.block, i), place(&self.block, j)) {
            (_, Some(k)) => self.border[(i, k)],
            (Some(k), None) => self.border[(j, k)],
            (None, None) => {
                let level = j - self.block.start;
                let shared = self.low_rank.as_ref().map_or(0.0, |low_rank| {
                    let places = 0..low_rank.ncols();
                    places
                        .map(|k| self.border[(i, k)] * low_rank[(level, k)])
                        .sum()
                });
                shared + if i == j { self.diagonal[level] } else { 0.0 }
            }
        }
    }

    /// Adds to an entry and to its mirror image. It must not be one of the block's zeros.
    #[inline]
    pub(crate) fn add(&mut self, i: usize, j: usize, value: f64) {
        match place(&self.block, j) {
            Some(k) => self.border[(i, k)] += value,
            None if i == j => self.diagonal[j - self.block.start] += value,
            None => debug_assert!(!self.block.contains(&i)),
        }
        if let Some(k) = place(&self.block, i).filter(|_| i != j) {
            self.border[(j, k)] += value;
        }
    }

    /// Multiplies every entry by `factor`.
    pub fn scale(&mut self, factor: f64) {
        self.border *= Scale(factor);
        self.diagonal.iter_mut().for_each(|entry| *entry *= factor);
    }

    /// This matrix times a vector.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let vector = MatRef::from_column_major_slice(vector, vector.len(), 1);
        self.times_dense(vector).col_as_slice(0).to_vec()
    }

    /// This matrix times another, column after column. The product is in general not symmetric.
    pub fn times_matrix(&self, other: &Self) -> Vec<f64> {
        let product = other.with_dense(|other| self.times_dense(other));
        Vec::from_iter((0..product.ncols()).map(|j| product.col_as_slice(j))).concat()
    }

    /// BMB, with this matrix as the bread B and M as the `meat`. With the inverse information and
    /// the sum of the scores' outer products, it is the robust covariance of the estimates.
    pub fn sandwich(&self, meat: &Self) -> Self {
        let half = meat.with_dense(|meat| self.times_dense(meat));
        Self::whole(self.times_dense(half.transpose()))
    }

    fn to_dense(&self) -> Mat<f64> {
        Mat::from_fn(self.size(), self.size(), |i, j| self.at(i, j))
    }

    /// Calls `work` with all the entries, which are copied only if the matrix is not held whole.
    fn with_dense<T>(&self, work: impl FnOnce(MatRef<'_, f64>) -> T) -> T {
        match self.block.is_empty() {
            true => work(self.border.as_ref()),
            false => work(self.to_dense().as_ref()),
        }
    }

    fn times_dense(&self, right: MatRef<'_, f64>) -> Mat<f64> {
        let Self { block, border, .. } = self;
        if block.is_empty() {
            return product(border.as_ref(), right);
        }
        let (inner, beside) = (right.get(block.clone(), ..), border.get(block.clone(), ..));
        let outer = Mat::from_fn(border.ncols(), right.ncols(), |k, j| {
            right[(column_at(block, k), j)]
        });
        let (mut result, across) = (
            product(border.as_ref(), outer.as_ref()),
            product(beside.transpose(), inner),
        );
        for j in 0..right.ncols() {
            for k in 0..border.ncols() {
                result[(column_at(block, k), j)] += across[(k, j)];
            }
            for (i, entry) in block.clone().zip(&self.diagonal) {
                result[(i, j)] += entry * right[(i, j)];
            }
        }
        if let Some(low_rank) = &self.low_rank {
            let reduced = product(low_rank.transpose(), inner);
            let rows = result.get_mut(block.clone(), ..);
            matmul(rows, Accum::Add, beside, reduced.as_ref(), 1.0, Par::Seq);
        }
        result
    }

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

    /// x′C⁻¹x, where C is the [diagonal block](Self::diagonal_block) of an
    /// [inverse](Factorisation::inverse). For a covariance it is Wald's statistic of the eliminated
    /// factor, which Woodbury's identity gives in time proportional to the levels.
    ///
    /// It is `None` if this is no inverse with such a block, or if a column of the block was left
    /// out.
    pub fn block_distance(&self, x: &[f64]) -> Option<f64> {
        let (low_rank, block) = (self.low_rank.as_ref()?, &self.block);
        let others = low_rank.ncols();
        let weighted = Mat::from_fn(x.len(), others, |i, k| low_rank[(i, k)] / self.diagonal[i]);
        let rest = Mat::from_fn(others, others, |a, b| self.border[(column_at(block, a), b)]);
        let rest = Cholesky::new(&rest, |_| true, 0.0);
        let information = rest.inverse() + product(weighted.transpose(), low_rank.as_ref());
        let reduced: Vec<f64> = (0..others)
            .map(|k| dot(weighted.col_as_slice(k), x))
            .collect();
        let solution = Cholesky::new(&information, |k| rest.keeps(k), Self::NOISE).solve(&reduced);
        let alone: f64 = x
            .iter()
            .zip(&self.diagonal)
            .map(|(x, variance)| x * x / variance)
            .sum();
        Some(alone - dot(&reduced, &solution)).filter(|distance| distance.is_finite())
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
            low_rank: Some(self.multipliers),
        }
    }
}

impl fmt::Debug for Symmetric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Symmetric")
            .field("size", &self.size())
            .field("diagonal_block", &self.block)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Factorisation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factorisation")
            .field("diagonal_block", &self.block)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: usize = 12;
    const BLOCK: Range<usize> = 2..9;

    /// X′X of an intercept, a number, seven of a factor's eight dummies, and three more columns.
    fn gram(last: impl Fn(usize) -> f64) -> Symmetric {
        let x = |row: usize, column: usize| match column {
            0 => 1.0,
            2..9 => f64::from(row % 8 == column - 1),
            11 => last(row),
            _ => ((row * column + 1) as f64).sin(),
        };
        Symmetric::with_diagonal_block(SIZE, BLOCK, |a, b| {
            (0..90).map(|row| x(row, a) * x(row, b)).sum()
        })
    }

    #[test]
    fn elimination_gives_what_the_dense_factorisation_gives() {
        let gram = gram(|row| (row as f64).sqrt());
        let right = Mat::from_fn(SIZE, 2, |i, j| ((3 * i + j) as f64).cos());
        let assert_close =
            |a: &Mat<f64>, b: &Mat<f64>| assert!((a - b).norm_max() < 1e-12 * b.norm_max());
        assert_close(
            &gram.times_dense(right.as_ref()),
            &(gram.to_dense() * &right),
        );
        for left_out in [SIZE, 1, 4] {
            let dense = Cholesky::new(&gram.to_dense(), |j| j != left_out, 0.0).inverse();
            let factor = gram.factorise(|j| j != left_out, 0.0);
            let solutions = [0, 1].map(|j| factor.solve(right.col_as_slice(j)));
            assert_close(
                &Mat::from_fn(SIZE, 2, |i, j| solutions[j][i]),
                &(&dense * &right),
            );
            let mut inverse = factor.inverse();
            inverse.scale(3.0);
            let dense = dense * Scale(3.0);
            assert_close(&inverse.times_dense(right.as_ref()), &(&dense * &right));

            let x = &right.col_as_slice(0)[BLOCK];
            let distance = inverse.block_distance(x);
            let expected = dot(
                x,
                &Cholesky::new(&dense.get(BLOCK, BLOCK).to_owned(), |_| true, 0.0).solve(x),
            );
            assert_eq!(distance.is_none(), BLOCK.contains(&left_out));
            assert!(distance.is_none_or(|distance| (distance / expected - 1.0).abs() < 1e-12));
            assert_close(&inverse.to_dense(), &dense);
        }
    }

    #[test]
    fn in_order_the_last_of_dependent_columns_is_left_out() {
        // The first column is the sum of two of the block's.
        let gram = gram(|row| f64::from(matches!(row % 8, 1 | 2)));
        let moved = |j| [11, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0][j];
        let gram = Symmetric::with_diagonal_block(SIZE, BLOCK, |a, b| gram.at(moved(a), moved(b)));
        let left_out =
            |factor: Factorisation| Vec::from_iter((0..SIZE).filter(|&j| !factor.keeps(j)));
        assert_eq!(left_out(gram.factorise(|_| true, 1e-9)), [0]);
        assert_eq!(left_out(gram.factorise_in_order(|_| true, 1e-9)), [3]);
    }
}
