//! The seeded split.

use claimfreq_simulate::Simulation;
use claimfreq_validate::Holdout;

#[track_caller]
fn assert_binomial(held: u64, of: u64, share: f64) {
    let mean = of as f64 * share;
    let z = (held as f64 - mean) / (mean * (1.0 - share)).sqrt();
    assert!(z.abs() < 4.0, "{held} of {of}");
}

#[test]
fn rows_policies_and_weights_are_held_in_proportion() {
    let holdout = Holdout::new(0.2, 1).unwrap();
    let count = |held: &dyn Fn(u64) -> u64| (0..20_000).map(held).sum();
    assert_binomial(count(&|row| holdout.holds_row(row).into()), 20_000, 0.2);
    assert_binomial(
        count(&|id| holdout.holds_policy(&format!("P{id}")).into()),
        20_000,
        0.2,
    );
    assert_binomial(count(&|row| holdout.held_weight(row, 7)), 140_000, 0.2);
    assert_binomial(holdout.held_weight(0, 1 << 53), 1 << 53, 0.2);
    assert_eq!(holdout.held_weight(0, 0), 0);
    assert!((0..100).all(|row| holdout.held_weight(row, 1) == u64::from(holdout.holds_row(row))));
}

#[test]
fn seeds_are_independent_of_each_other_and_of_a_simulation() {
    let [first, second] = [1, 2].map(|seed| Holdout::new(0.5, seed).unwrap());
    let agreed = (0..10_000).filter(|&row| first.holds_row(row) == second.holds_row(row));
    assert_binomial(agreed.count() as u64, 10_000, 0.5);

    let rows = Simulation::new().policies(10_000).seed(1).rows().unwrap();
    let agreed = rows.filter(|row| first.holds_row(row.policy) == (row.agecar < 4.0));
    assert_binomial(agreed.count() as u64, 10_000, 0.5);
}

#[test]
fn a_seed_gives_a_lasting_split() {
    let holdout = Holdout::new(0.2, 1).unwrap();
    let rows: u64 = (0..1000).filter(|&row| holdout.holds_row(row)).sum();
    let ids: u64 = (0..1000)
        .filter(|id| holdout.holds_policy(&format!("{id}")))
        .sum();
    assert_eq!(
        (rows, ids, holdout.held_weight(3, 1000)),
        (114_075, 111_534, 217)
    );
}

#[test]
fn the_share_must_leave_rows_on_both_sides() {
    for share in [0.0, 1.0, 20.0, f64::NAN] {
        let message = Holdout::new(share, 1).unwrap_err().to_string();
        assert_eq!(
            message,
            format!("the holdout share is {share}; it must be above 0 and below 1")
        );
    }
}

#[test]
fn a_split_is_stored_as_its_share_and_seed_and_checked_when_read() {
    let (holdout, text) = (Holdout::new(0.2, 7).unwrap(), r#"{"share":0.2,"seed":7}"#);
    assert_eq!(serde_json::to_string(&holdout).unwrap(), text);
    assert_eq!(serde_json::from_str::<Holdout>(text).unwrap(), holdout);
    let error = serde_json::from_str::<Holdout>(r#"{"share":2,"seed":7}"#).unwrap_err();
    assert!(error.to_string().starts_with("the holdout share is 2"));
}
