//! Inner products, summed in the order of their terms.

/// The inner product a′b.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// a′Mb for sparse vectors of (position, value).
#[inline]
pub fn bilinear(
    a: &[(usize, f64)],
    matrix: impl Fn(usize, usize) -> f64,
    b: &[(usize, f64)],
) -> f64 {
    let row = |i| b.iter().map(|&(j, y)| matrix(i, j) * y).sum::<f64>();
    a.iter().map(|&(i, x)| x * row(i)).sum()
}
