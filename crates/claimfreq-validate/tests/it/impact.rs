//! The impact of a change of prices, on a book that can be worked by hand.

use claimfreq_validate::{Change, Impact, Predictions};

use crate::assert_close;

/// The rows' exposures are 500, 300, 196, 4 and 0.
fn prices(expected: &[f64]) -> Predictions<'_> {
    Predictions::new(&[0; 5], expected)
        .and_then(|rows| rows.with_exposure(&[0.5, 1.0, 1.0, 1.0, 1.0]))
        .and_then(|rows| rows.with_weights(&[1000.0, 300.0, 196.0, 4.0, 0.0]))
        .unwrap()
}

fn listed(changes: &[Change]) -> Vec<(&str, f64)> {
    changes
        .iter()
        .map(|change| (&*change.label, change.change))
        .collect()
}

#[test]
fn changes_are_classed_ranked_and_weighted() {
    let (before, after) = (prices(&[0.1; 5]), prices(&[0.11, 0.075, 0.1, 0.3, 9.0]));
    let mut impact = Impact::new(&before, &after, |row| row.to_string()).unwrap();
    assert_close(
        [impact.change],
        &[(110.0 + 22.5 + 19.6 + 1.2) / 150.0 - 1.0],
    );
    assert_eq!(listed(&impact.rises), [("3", 2.0), ("0", 0.1)]);
    assert_eq!(listed(&impact.falls), [("1", -0.25)]);
    assert_close(
        [impact.rises[1].before, impact.rises[1].after],
        &[0.2, 0.22],
    );

    // The changes of exactly +10% and −25% count in the classes nearer to 0.
    let classes = impact.distribution.iter().filter(|class| class.share > 0.0);
    assert_eq!(
        Vec::from_iter(classes.map(|class| format!("{class}: {}", class.share))),
        [
            "-25% to -10%: 0.3",
            "-1% to +1%: 0.196",
            "+5% to +10%: 0.5",
            "over +50%: 0.004"
        ]
    );

    // Zone C does not move, and zone D has under 0.5% of the exposure.
    let by_zone = |prices: Predictions<'_>| {
        prices
            .by_label("zone", &[0, 1, 2, 3, 3], &["A", "B", "C", "D"])
            .unwrap()
    };
    impact.add_segments(&by_zone(before), &by_zone(after));
    assert_eq!(
        listed(&impact.segments),
        [("zone B", -0.25), ("zone A", 0.1)]
    );
}

#[test]
fn the_two_models_must_price_the_same_rows() {
    let short = Predictions::new(&[0], &[0.1]).unwrap();
    assert!(Impact::new(&prices(&[0.1; 5]), &short, |row| row.to_string()).is_err());
}
