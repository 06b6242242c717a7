//! Round bands, and bands that are read from labels.

use claimfreq_terms::internal::{band_order, parse_dates};
use claimfreq_terms::{Bands, Groups, Unit, Value, round_breaks};

#[test]
fn round_bands_hold_similar_shares_of_a_skewed_exposure() {
    let values =
        Vec::from_iter((1..=5000).map(|k| (1.37 * f64::from(k), 1.0 / f64::from(k + 300))));
    let total: f64 = values.iter().map(|(_, exposure)| exposure).sum();
    for count in [2, 5, 10] {
        let breaks = round_breaks(values.iter().rev().copied(), count).unwrap();
        assert_eq!(breaks.len() + 1, count);
        assert!(breaks.iter().all(|end| end % 50.0 == 0.0), "{breaks:?}");
        for (k, &end) in breaks.iter().enumerate() {
            let below = values.iter().filter(|&&(x, _)| x <= end);
            let share = below.map(|(_, exposure)| exposure).sum::<f64>() / total;
            // A break may move by a third of a band, and by one more value.
            let moved = (share * count as f64 - (k + 1) as f64).abs();
            assert!(moved < 0.35, "{end} has {share} below it");
        }
    }
}

#[test]
fn no_band_is_empty() {
    let values = [(0.0, 900.0), (1.0, 60.0), (2.0, 30.0), (7.0, 10.0)];
    for count in [0, 1, 2, 3, 4, 50, usize::MAX] {
        let breaks = round_breaks(values, count).unwrap();
        assert!(breaks.len() < count.max(1));
        let mut used = Vec::from(values.map(|(x, _)| Bands::right_closed(&breaks).of(x)));
        used.dedup();
        assert_eq!(used, Vec::from_iter(0..=breaks.len()));
    }
    assert_eq!(round_breaks([], 5), Ok(vec![]));
    assert_eq!(round_breaks([(3.0, 1.0); 4], 5), Ok(vec![]));
}

#[test]
fn impossible_values_are_refused_at_their_row() {
    for bad in [(f64::NAN, 1.0), (2.0, -1.0), (2.0, f64::INFINITY)] {
        assert_eq!(
            round_breaks([(1.0, 1.0), bad], 2).unwrap_err().row(),
            Some(1)
        );
    }
}

#[test]
fn few_numbers_are_listed_by_value_before_the_labels() {
    let values = [
        Value::Missing,
        Value::of_label("B10"),
        Value::Number(10.0),
        Value::of_label("B2"),
        Value::Number(9.0),
        Value::Number(10.0),
    ];
    let groups = Groups::new(&values.map(|value| (value, 1.0)), 5, Unit::Number);
    assert_eq!(groups.labels, ["9", "10", "B2", "B10", "(missing)"]);
    assert_eq!(groups.codes, [4, 3, 1, 2, 0, 1]);
}

#[test]
fn dates_are_banded_at_the_end_of_a_year() {
    let days = Vec::from_iter((2015..2025).map(|year| format!("{year}-07-01")));
    let values = Vec::from_iter(days.iter().map(|day| (Value::of_label(day), 1.0)));
    let groups = Groups::new(&values, 2, Unit::Date);
    assert_eq!(groups.labels, ["<=2019-12-31", ">2019-12-31"]);
    assert_eq!(groups.codes, [0, 0, 0, 0, 0, 1, 1, 1, 1, 1]);
}

#[test]
fn labels_are_ordered_only_if_they_are_bands_that_do_not_overlap() {
    let order = |labels: &[&str]| {
        let labels = Vec::from_iter(labels.iter().map(|&label| label.to_owned()));
        band_order(&labels).map(|labels| labels.join(" | "))
    };
    let ages = order(&["65+", "25 to 64", "under 18", "18-24"]);
    assert_eq!(ages.unwrap(), "under 18 | 18-24 | 25 to 64 | 65+");
    assert_eq!(order(&["18-30", "25-64"]), None);
    assert_eq!(order(&["18-24", "old"]), None);
}

#[test]
fn a_band_of_dates_holds_its_first_and_last_days() {
    let band = parse_dates("2020-03-01 to 2020-12-31").unwrap();
    let holds = |day| band.contains(Value::of_label(day).in_years().unwrap());
    assert_eq!(
        ["2020-02-29", "2020-03-01", "2020-12-31", "2021-01-01"].map(holds),
        [false, true, true, false]
    );
}
