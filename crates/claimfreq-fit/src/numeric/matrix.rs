//! The little linear algebra that a few parameters need.

use std::array::from_fn;

pub(crate) type Matrix = [[f64; 3]; 3];

/// `aᵀ M b`.
pub(crate) fn bilinear(a: &[f64], matrix: &[impl AsRef<[f64]>], b: &[f64]) -> f64 {
    matrix
        .iter()
        .zip(a)
        .map(|(row, a)| a * dot(row.as_ref(), b))
        .sum()
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The inverse of the rows and columns that are `kept`, with zeros elsewhere. `None` unless that
/// block is positive definite by more than rounding.
pub(crate) fn invert(matrix: &Matrix, kept: [bool; 3]) -> Option<Matrix> {
    let entry = |i: usize, j: usize, outside| {
        if kept[i] && kept[j] {
            matrix[i][j]
        } else {
            outside
        }
    };
    let padded: Matrix = from_fn(|i| from_fn(|j| entry(i, j, f64::from(i == j))));
    let mut inverse = invert_definite(padded, 1e-14)?;
    (0..3)
        .filter(|&k| !kept[k])
        .for_each(|k| inverse[k][k] = 0.0);
    Some(inverse)
}

/// The inverse of a symmetric matrix by Gauss-Jordan elimination. `None` unless every pivot is above
/// `tolerance` times its diagonal entry.
pub(crate) fn invert_definite<M, R>(mut matrix: M, tolerance: f64) -> Option<M>
where
    M: AsMut<[R]> + Clone,
    R: AsMut<[f64]> + Clone,
{
    let mut original = matrix.clone();
    let rows = matrix.as_mut();
    for k in 0..rows.len() {
        let pivot = std::mem::replace(&mut rows[k].as_mut()[k], 1.0);
        if !(pivot.is_finite() && pivot > tolerance * original.as_mut()[k].as_mut()[k].abs()) {
            return None;
        }
        rows[k]
            .as_mut()
            .iter_mut()
            .for_each(|entry| *entry /= pivot);
        let mut pivot_row = rows[k].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|&(i, _)| i != k) {
            let factor = std::mem::take(&mut row.as_mut()[k]);
            for (entry, above) in row.as_mut().iter_mut().zip(pivot_row.as_mut()) {
                *entry -= factor * *above;
            }
        }
    }
    Some(matrix)
}
