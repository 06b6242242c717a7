//! The covariance of a model's coefficients, as it is held and saved.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// A factor with fewer columns is always held in the triangle, which earlier formats have too.
const LEAST_LEVELS: usize = 500;

/// A symmetric matrix, of which the rows of one large factor may be held apart. Its size then grows
/// with the factor's levels and not with their square.
#[derive(Clone, Debug, PartialEq)]
pub struct CovarianceMatrix {
    /// The lower triangle of the columns outside that factor.
    pub(crate) triangle: Vec<Vec<f64>>,
    pub(crate) large_factor: Option<LargeFactor>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LargeFactor {
    /// The position of its first column.
    first: usize,
    levels: Vec<LevelRow>,
}

/// The row of one level. Its covariance with itself or an earlier level is the inner product of its
/// `left` and that level's `right`, and for itself also the `diagonal`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct LevelRow {
    /// Its covariance with each column outside the factor.
    others: Vec<f64>,
    diagonal: f64,
    left: Vec<f64>,
    right: Vec<f64>,
}

impl CovarianceMatrix {
    /// The matrix of `size` columns with these entries. Those within the columns of `factor` are also
    /// given as each level's `parts`, which are used if they take less than half the room.
    pub fn new(
        size: usize,
        entry: impl Fn(usize, usize) -> f64,
        mut factor: Range<usize>,
        parts: impl Iterator<Item = (f64, [Vec<f64>; 2])>,
    ) -> Self {
        let mut parts = parts.peekable();
        let rank = parts.peek().map_or(0, |(_, [left, _])| left.len());
        if factor.len() < LEAST_LEVELS.max(8 * rank + 2 * (size - factor.len())) {
            factor = 0..0;
        }
        let others: Vec<usize> = (0..factor.start).chain(factor.end..size).collect();
        let row = |column: usize, others: &[usize]| -> Vec<f64> {
            Vec::from_iter(
                others
                    .iter()
                    .map(|&other| entry(column.max(other), column.min(other))),
            )
        };
        let level = |(column, (diagonal, [left, right])): (usize, (f64, [Vec<f64>; 2]))| LevelRow {
            others: row(column, &others),
            diagonal,
            left,
            right,
        };
        Self {
            triangle: (0..others.len())
                .map(|k| row(others[k], &others[..=k]))
                .collect(),
            large_factor: (!factor.is_empty()).then(|| LargeFactor {
                first: factor.start,
                levels: factor.zip(parts).map(level).collect(),
            }),
        }
    }

    #[inline]
    pub(crate) fn at(&self, a: usize, b: usize) -> f64 {
        let (later, earlier) = (a.max(b), a.min(b));
        let Some(LargeFactor { first, levels }) = &self.large_factor else {
            return self.triangle[later][earlier];
        };
        // A column is a level, or has a place in the triangle.
        let find = |column: usize| match column.checked_sub(*first) {
            Some(level) => levels.get(level).ok_or_else(|| column - levels.len()),
            None => Err(column),
        };
        match (find(later), find(earlier)) {
            (Err(later), Err(earlier)) => self.triangle[later][earlier],
            (Ok(level), Err(other)) | (Err(other), Ok(level)) => level.others[other],
            (Ok(later), Ok(earlier)) => {
                let products = later.left.iter().zip(&earlier.right).map(|(x, y)| x * y);
                products.sum::<f64>() + if a == b { later.diagonal } else { 0.0 }
            }
        }
    }

    /// Whether its parts make a matrix of this size, and those of the factor are finite.
    pub(crate) fn is_valid(&self, size: usize) -> bool {
        let is_finite = |numbers: &[f64]| numbers.iter().all(|number| number.is_finite());
        let is_row = |(k, row): (usize, &Vec<f64>)| row.len() == k + 1 && row[k] >= 0.0;
        let others = self.triangle.len();
        let (first, levels) = (self.large_factor.as_ref())
            .map_or((0, &[][..]), |factor| (factor.first, &factor.levels));
        let is_level = |level: &LevelRow| {
            let rank = levels[0].left.len();
            let parts = [
                (&level.others, others),
                (&level.left, rank),
                (&level.right, rank),
            ];
            (0.0..f64::INFINITY).contains(&level.diagonal)
                && parts
                    .iter()
                    .all(|(part, length)| part.len() == *length && is_finite(part))
        };
        others + levels.len() == size
            && first <= others
            && self.triangle.iter().enumerate().all(is_row)
            && levels.iter().all(is_level)
    }
}
