//! The test of equal frequencies. `cargo xtask calibrate` simulates how often it rejects.

use claimfreq_fit::{Sample, equal_frequencies};
use claimfreq_gof::{GrandMean, GroupSummary, equal_means};

use crate::{assert_close, build, sample_from};

#[test]
fn equal_exposures_in_any_unit_give_kuppers_test() {
    let counts: [&[u64]; 3] = [&[450, 61, 8, 2], &[720, 64, 6, 1], &[30, 9]];
    let tables = counts.map(|counts| GroupSummary::from(sample_from(0, counts).table()));
    let kupper = equal_means(&tables, GrandMean::Weighted);
    let in_days: [Sample; 3] =
        counts.map(|counts| build((0..).zip(counts).map(|(y, &n)| (y, 365.0, n))));
    let test = equal_frequencies(&in_days.each_ref()).unwrap();
    assert_close(test.statistic, kupper.statistic.unwrap(), 1e-12, "F");
    assert_eq!((test.df_between, test.df_within), (2, kupper.df_within));
}
