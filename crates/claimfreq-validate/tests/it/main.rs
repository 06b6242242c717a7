//! Integration tests of claimfreq-validate.

mod edges;
mod groups;
mod holdout;
mod impact;
mod properties;
mod reference;
mod verdicts;

#[track_caller]
fn assert_close(found: impl IntoIterator<Item = f64>, wanted: &[f64]) {
    let found: Vec<f64> = found.into_iter().collect();
    assert_eq!(found.len(), wanted.len());
    for (a, b) in found.iter().zip(wanted) {
        assert!(
            (a - b).abs() <= 1e-12 * b.abs().max(1.0),
            "{found:?} is not {wanted:?}"
        );
    }
}
