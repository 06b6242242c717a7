//! Labelled groups, on a case that can be worked by hand.

use claimfreq_validate::{Predictions, Variable};

fn claims(variable: &Variable) -> Vec<(&str, f64, f64)> {
    let groups = variable.groups.iter();
    groups
        .map(|group| (&*group.label, group.totals.actual, group.totals.expected))
        .collect()
}

#[test]
fn groups_have_the_labels_and_sums_of_their_rows() {
    let predictions = Predictions::new(&[1, 0, 2, 1], &[0.5, 0.25, 1.0, 2.0]).unwrap();
    let zones = predictions
        .by_label("zone", &[2, 0, 2, 0], &["north", "unused", "east"])
        .unwrap();
    assert_eq!(claims(&zones), [("north", 1.0, 2.25), ("east", 3.0, 1.5)]);
    let sums = predictions
        .by_range("sum", &[2e16, 18.0, 2e16, 24.5], 2)
        .unwrap();
    assert_eq!(
        claims(&sums),
        [("18 to 24.5", 1.0, 2.25), ("2e16", 3.0, 1.5)]
    );
    let error = predictions
        .by_label("zone", &[0, 0, 1, 0], &["north"])
        .unwrap_err();
    assert_eq!(error.row(), Some(2));
}
