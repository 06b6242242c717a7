//! Dense algebra, on one thread so that its rounding never varies.

use claimfreq_design::Symmetric;
use claimfreq_numeric::internal::dot;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par, Side};

/// The product ab. faer's `*` operator would take its threads from a global setting.
pub(super) fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    matmul(&mut product, Accum::Replace, a, b, 1.0, Par::Seq);
    product
}

/// The inverse and the logarithm of the determinant, if the matrix is positive definite. Only its
/// lower triangle is read.
pub(super) fn invert(mut matrix: Mat<f64>) -> Option<(Mat<f64>, f64)> {
    let n = matrix.nrows();
    let factoring = llt::factor::cholesky_in_place_scratch::<f64>(n, Par::Seq, Default::default());
    let mut memory =
        MemBuffer::new(factoring.or(llt::inverse::inverse_scratch::<f64>(n, Par::Seq)));
    let stack = MemStack::new(&mut memory);
    let (regularization, options) = Default::default();
    llt::factor::cholesky_in_place(matrix.as_mut(), regularization, Par::Seq, stack, options)
        .ok()?;
    let mut inverse = Mat::zeros(n, n);
    llt::inverse::inverse(inverse.as_mut(), matrix.as_ref(), Par::Seq, stack);
    for j in 0..n {
        (0..j).for_each(|i| inverse[(i, j)] = inverse[(j, i)]);
    }
    Some((inverse, (0..n).map(|j| 2.0 * matrix[(j, j)].ln()).sum()))
}

/// The eigenvalues of B′WB, descending, with the columns of B turned to its eigenvectors.
pub(super) fn principal_directions(basis: &Mat<f64>, weights: &[f64]) -> (Vec<f64>, Mat<f64>) {
    let width = basis.ncols();
    let weighted = Mat::from_fn(basis.nrows(), width, |i, j| weights[i] * basis[(i, j)]);
    let gram = product(weighted.transpose(), basis.as_ref());
    let Some(eigen) = (width > 0)
        .then(|| gram.self_adjoint_eigen(Side::Lower).ok())
        .flatten()
    else {
        return (Vec::new(), Mat::zeros(basis.nrows(), 0));
    };
    let values = (0..width).rev().map(|j| eigen.S()[j].max(0.0)).collect();
    (values, product(basis.as_ref(), eigen.U().reverse_cols()))
}

/// The x ≥ 0 that minimises ½x′Qx − b′x, by the active-set method of Lawson and Hanson. Q may be
/// singular. The search starts with the entries that are `free`.
pub(super) fn minimise_non_negative(q: &Mat<f64>, b: &[f64], mut free: Vec<bool>) -> Vec<f64> {
    let n = b.len();
    let mut x = vec![0.0; n];
    // Each entry of the gradient is measured in units of its standard deviation.
    let unit = |j: usize| q[(j, j)].sqrt().max(f64::MIN_POSITIVE);
    let tolerance = 1e-10
        * (0..n)
            .filter(|&j| q[(j, j)] > 0.0)
            .map(|j| b[j].abs() / unit(j))
            .fold(0.0, f64::max);
    let symmetric = Symmetric::from_fn(n, |i, j| q[(i, j)]);
    let mut has_failed = vec![false; n];
    for _ in 0..10 * n + 10 {
        let target = symmetric.factorise(|j| free[j], 1e-11).solve(b);
        let blocked = (0..n).filter(|&j| free[j] && target[j] <= 0.0);
        let lengths = blocked.map(|j| {
            (
                if x[j] > 0.0 {
                    x[j] / (x[j] - target[j])
                } else {
                    0.0
                },
                j,
            )
        });
        if let Some((length, first)) = lengths.min_by(|a, b| a.0.total_cmp(&b.0)) {
            (0..n).for_each(|j| x[j] += length * (target[j] - x[j]));
            (x[first], free[first]) = (0.0, false);
            continue;
        }
        if target != x {
            has_failed.fill(false);
        }
        x = target;
        let bound = (0..n).filter(|&j| !free[j] && !has_failed[j] && q[(j, j)] > 0.0);
        let slopes = bound.map(|j| ((b[j] - dot(q.col_as_slice(j), &x)) / unit(j), j));
        match slopes.max_by(|a, b| a.0.total_cmp(&b.0)) {
            // If freeing it moves nothing, it depends on the others and is not tried again.
            Some((slope, j)) if slope > tolerance => (free[j], has_failed[j]) = (true, true),
            _ => break,
        }
    }
    x
}
