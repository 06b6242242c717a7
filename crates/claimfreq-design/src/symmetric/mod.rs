//! Symmetric matrices in which one large block is diagonal, or is diagonal plus a low rank.

mod factorisation;
mod low_rank;

use std::fmt;
use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par, Scale};

pub use self::factorisation::Factorisation;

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
    /// In an inverse or a sandwich, the block also has the first of these times the transpose of the
    /// second.
    low_rank: Option<[Mat<f64>; 2]>,
}

/// A column's position among those outside `block`, unless it is inside.
#[inline]
pub(crate) fn place(block: &Range<usize>, column: usize) -> Option<usize> {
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
                let [down, level] = [i, j].map(|column| column - self.block.start);
                let shared = self.low_rank.as_ref().map_or(0.0, |[left, right]| {
                    let places = 0..left.ncols();
                    places.map(|k| left[(down, k)] * right[(level, k)]).sum()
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
        if let Some([left, _]) = &mut self.low_rank {
            *left *= Scale(factor);
        }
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
        if self.keeps_form_with(meat) && meat.low_rank.is_none() {
            return self.sandwich_of_low_rank(meat);
        }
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
        }
        let mut rows = result.get_mut(block.clone(), ..);
        rows += self.block_times(inner);
        result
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

#[cfg(test)]
mod tests;
