//! Operations that keep a large block diagonal plus a low rank, so that their work grows only with its
//! size.

use claimfreq_numeric::internal::dot;
use faer::{Mat, MatRef, Scale};

use super::{Symmetric, column_at, product};

/// The block is held whole unless its size is this many times the columns that stand in for it.
const LEAST_SAVING: usize = 4;

/// The matrices side by side.
fn beside(parts: &[MatRef<'_, f64>]) -> Mat<f64> {
    let columns = parts.iter().flat_map(|part| part.col_iter());
    let columns = Vec::from_iter(columns);
    Mat::from_fn(parts[0].nrows(), columns.len(), |i, k| columns[k][i])
}

/// The matrix with each row multiplied by its factor.
fn scaled_rows(factors: &[f64], matrix: MatRef<'_, f64>) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, k| {
        factors[i] * matrix[(i, k)]
    })
}

impl Symmetric {
    /// x′C⁻¹x, where C is the [diagonal block](Self::diagonal_block) of an
    /// [inverse](super::Factorisation::inverse) or of a [sandwich](Self::sandwich). For a covariance it
    /// is Wald's statistic of the eliminated factor, and takes time in proportion to the levels.
    ///
    /// It is `None` if this is no such matrix with such a block, or if the block is singular, as it is
    /// when one of its columns was left out.
    pub fn block_distance(&self, x: &[f64]) -> Option<f64> {
        let rank = self.low_rank.as_ref()?[0].ncols();
        if !self.diagonal.iter().all(|&entry| entry > 0.0) {
            return None;
        }
        // With the diagonal as preconditioner, conjugate gradients end after one step more than the
        // rank, but for rounding.
        let (mut residual, mut direction) = (x.to_vec(), vec![0.0; x.len()]);
        let (mut distance, mut last_length) = (0.0, f64::INFINITY);
        for _ in 0..4 * (rank + 4) {
            let scaled = Vec::from_iter(residual.iter().zip(&self.diagonal).map(|(r, d)| r / d));
            let length = dot(&residual, &scaled);
            if length <= f64::EPSILON.powf(1.25) * distance {
                return Some(distance);
            }
            (direction.iter_mut().zip(scaled))
                .for_each(|(d, z)| *d = z + length / last_length * *d);
            let image = self.block_times(MatRef::from_column_major_slice(&direction, x.len(), 1));
            let curvature = dot(&direction, image.col_as_slice(0));
            let step = Some(length / curvature)
                .filter(|&step| step > 0.0 && step < Self::NOISE.recip())?;
            (residual.iter_mut().zip(image.col_as_slice(0))).for_each(|(r, y)| *r -= step * y);
            (distance, last_length) = (distance + step * length, length);
        }
        None
    }

    /// The two factors of the block's low rank, which may have no columns.
    fn factors(&self) -> [MatRef<'_, f64>; 2] {
        let none = MatRef::from_column_major_slice(&[], self.block.len(), 0);
        (self.low_rank.as_ref()).map_or([none; 2], |factors| factors.each_ref().map(Mat::as_ref))
    }

    /// The block times a matrix.
    pub(super) fn block_times(&self, matrix: MatRef<'_, f64>) -> Mat<f64> {
        let mut result = scaled_rows(&self.diagonal, matrix);
        if let Some([left, right]) = &self.low_rank {
            result += product(left.as_ref(), product(right.transpose(), matrix).as_ref());
        }
        result
    }

    /// Whether the two have one block, and it is large enough for their product to keep its form.
    pub(super) fn keeps_form_with(&self, other: &Self) -> bool {
        let columns = self.border.ncols() + self.factors()[0].ncols();
        self.block == other.block && self.block.len() > LEAST_SAVING * columns
    }

    /// BMB for a meat whose block is a diagonal N.
    ///
    /// Let this matrix have the block C = D + LR′, with Q beside it. Let the meat have P beside its
    /// block, and O outside. The block of BMB is then CNC + CPQ′ + Q(CP + QO)′, and
    /// CNC = DND + (DNR)L′ + L(CNR)′.
    pub(super) fn sandwich_of_low_rank(&self, meat: &Self) -> Self {
        let (block, [l, r]) = (self.block.clone(), self.factors());
        let (q, others) = (self.border.get(block.clone(), ..), self.border.ncols());
        let outside = Mat::from_fn(others, others, |a, b| {
            meat.border[(column_at(&block, a), b)]
        });
        let nr = scaled_rows(&meat.diagonal, r);
        let (dnr, cnr) = (
            scaled_rows(&self.diagonal, nr.as_ref()),
            self.block_times(nr.as_ref()),
        );
        let cp = self.block_times(meat.border.get(block.clone(), ..));
        let cp_qo = &cp + product(q, outside.as_ref());
        let low_rank = match l.ncols() == others && l == q {
            // That holds in an inverse, and halves the rank.
            true => [
                beside(&[(dnr + cp).as_ref(), q]),
                beside(&[q, (cnr + cp_qo).as_ref()]),
            ],
            false => [
                beside(&[dnr.as_ref(), l, cp.as_ref(), q]),
                beside(&[l, cnr.as_ref(), q, cp_qo.as_ref()]),
            ],
        };
        Self {
            diagonal: (self.diagonal.iter().zip(&meat.diagonal))
                .map(|(d, n)| d * n * d)
                .collect(),
            border: self.times_dense(meat.times_dense(self.border.as_ref()).as_ref()),
            low_rank: Some(low_rank),
            block,
        }
    }
}

/// Not public API: what `claimfreq-glm` needs of a covariance.
#[doc(hidden)]
impl Symmetric {
    pub fn minus(&self, other: &Self) -> Self {
        if self.block != other.block {
            return Self::from_fn(self.size(), |i, j| self.at(i, j) - other.at(i, j));
        }
        let ([left, right], [other_left, other_right]) = (self.factors(), other.factors());
        let low_rank = (left.ncols() + other_left.ncols() > 0).then(|| {
            [
                beside(&[left, (other_left * Scale(-1.0)).as_ref()]),
                beside(&[right, other_right]),
            ]
        });
        Self {
            block: self.diagonal_block(),
            diagonal: (self.diagonal.iter().zip(&other.diagonal))
                .map(|(a, b)| a - b)
                .collect(),
            border: &self.border - &other.border,
            low_rank,
        }
    }

    /// This matrix plus xx′ / `divisor`.
    pub fn plus_square(&self, x: &[f64], divisor: f64) -> Self {
        let (block, [left, right]) = (self.diagonal_block(), self.factors());
        let inner = MatRef::from_column_major_slice(&x[block.clone()], block.len(), 1);
        let low_rank = [
            beside(&[left, (inner * Scale(divisor.recip())).as_ref()]),
            beside(&[right, inner]),
        ];
        let entry = |i: usize, k| self.border[(i, k)] + x[i] * x[column_at(&block, k)] / divisor;
        Self {
            diagonal: self.diagonal.clone(),
            border: Mat::from_fn(self.size(), self.border.ncols(), entry),
            low_rank: (!block.is_empty()).then_some(low_rank),
            block,
        }
    }

    /// The trace of this matrix times `other`.
    pub fn trace_of_product(&self, other: &Self) -> f64 {
        let block = match other.low_rank {
            Some(_) => 0..0,
            None => other.diagonal_block(),
        };
        let term = |i: usize, j: usize| self.at(i, j) * other.at(i, j);
        // An entry beside the block stands for its mirror image too, and the block's zeros add nothing.
        let of_column = |j: usize| match block.contains(&j) {
            true => term(j, j),
            false => (0..self.size())
                .map(|i| if block.contains(&i) { 2.0 } else { 1.0 } * term(i, j))
                .sum(),
        };
        (0..self.size()).map(of_column).sum()
    }

    /// For each column of the block, its entry of the diagonal and its rows of the low rank's two
    /// factors.
    pub fn block_parts(&self) -> impl Iterator<Item = (f64, [Vec<f64>; 2])> {
        let row = |level: usize| {
            self.factors()
                .map(|factor| factor.row(level).iter().copied().collect())
        };
        (self.diagonal.iter().enumerate()).map(move |(level, &entry)| (entry, row(level)))
    }
}
