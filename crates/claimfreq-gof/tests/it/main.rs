//! The tests and measures against R (`fixtures/fit/goodness.R`) and the papers.

mod bootstrap;
mod comparison;
mod groups;
mod pooling;
mod stored;
mod szymanska;

use claimfreq_dist::FrequencyTable;

fn table(frequencies: &[u64]) -> FrequencyTable {
    FrequencyTable::new(frequencies.iter().copied()).unwrap()
}

#[track_caller]
fn assert_close(got: impl Into<Option<f64>>, expected: f64) {
    let got = got.into().unwrap_or(f64::NAN);
    assert!(
        (got - expected).abs() <= 1e-10 * expected.abs(),
        "{got} is not {expected}"
    );
}
