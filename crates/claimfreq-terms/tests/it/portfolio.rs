//! What a portfolio and a policy accept, and what they give back.

use claimfreq_terms::{Policy, Portfolio};

#[test]
fn a_bad_column_is_refused_with_its_name_and_row() {
    let portfolio = || Portfolio::new(vec![0, 1]);
    for (result, message) in [
        (
            portfolio().with_numbers("age", vec![30.0]),
            "column `age` has 1 rows; the portfolio has 2",
        ),
        (
            portfolio().with_optional_numbers("age", [None, Some(f64::INFINITY)]),
            "row 1: age is inf; it must be finite",
        ),
        (
            portfolio().with_exposure(vec![1.0, -0.5]),
            "row 1: exposure is -0.5; it must be finite and not negative",
        ),
        (
            portfolio().with_levels("zone", vec![0, 2], ["A", "B"]),
            "row 1: zone is 2; a code must be below the number of labels, 2",
        ),
        (
            portfolio().with_order("zone", ["A"]),
            "column `zone` is missing",
        ),
    ] {
        assert_eq!(result.unwrap_err().to_string(), message);
    }
}

#[test]
fn a_filter_keeps_every_column_of_its_rows() {
    let portfolio = Portfolio::new(vec![0, 1, 2])
        .with_exposure(vec![1.0, 0.5, 0.25])
        .and_then(|data| data.with_weights(vec![1.0, 3.0, 8.0]))
        .and_then(|data| data.with_optional_numbers("age", [Some(20.0), Some(30.0), None]))
        .and_then(|data| data.with_labels("size", ["large", "small", "large"]))
        .and_then(|data| data.with_order("size", ["small", "large"]))
        .unwrap();
    let kept = portfolio.filter(|row| row > 0);
    assert_eq!(kept.claims().unwrap(), [1, 2]);
    assert_eq!([0, 1].map(|row| kept.total_exposure(row)), [1.5, 2.0]);
    assert!(matches!(kept.numbers("age"), Some([30.0, missing]) if missing.is_nan()));
    assert_eq!(kept.levels("size").unwrap().0, [1, 0]);
    assert_eq!(kept.order("size").unwrap(), ["small", "large"]);
    assert!(kept.names().eq(["age", "size"]));
}

#[test]
fn a_later_value_replaces_one_of_the_same_name() {
    let policy = Policy::new().with_label("bm", "M").with_number("bm", 3);
    assert_eq!((policy.number("bm"), policy.label("bm")), (Some(3.0), None));

    let portfolio = Portfolio::without_claims(1)
        .with_labels("bm", ["M"])
        .and_then(|data| data.with_order("bm", ["M"]))
        .and_then(|data| data.with_numbers("bm", vec![3.0]))
        .unwrap();
    assert_eq!(portfolio.numbers("bm").unwrap(), [3.0]);
    assert_eq!(
        (portfolio.levels("bm"), portfolio.order("bm")),
        (None, None)
    );
}
