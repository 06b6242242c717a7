//! Portfolios, expressions, bases and bands, and the rows of a design matrix.

mod bands;
mod bases;
mod expressions;
mod portfolio;
mod rows;

#[track_caller]
fn assert_close(actual: &[f64], expected: &[f64]) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * b.abs().max(1.0);
    assert!(
        actual.len() == expected.len() && actual.iter().zip(expected).all(is_close),
        "{actual:?} is not {expected:?}"
    );
}
