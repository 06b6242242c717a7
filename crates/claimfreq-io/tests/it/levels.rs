//! Levels that are spelt in more than one way.

use claimfreq_io::{Column, Decimal, ReadOptions};

use crate::support::{open_with, read};

fn file(labels: &[&str]) -> String {
    labels
        .iter()
        .fold("x;y\n".to_owned(), |file, label| file + label + ";0\n")
}

#[test]
fn a_level_written_in_two_ways_gets_a_warning() {
    for (labels, is_similar) in [
        (["01", "1"], true),
        (["1.5", "1.50"], true),
        (["1,5", "1,500"], true),
        (["+2", "2"], true),
        (["male.", "male"], true),
        (["1e3", "1 000"], true),
        (["1", "TRUE"], false),
        (["10000000000000000001", "10000000000000000002"], false),
    ] {
        let frame = read(file(&labels), &[Column::labels("x")]).unwrap();
        assert_eq!(frame.labels(0).levels(), labels);
        let kinds: Vec<_> = frame
            .warnings()
            .iter()
            .map(|warning| warning.kind())
            .collect();
        assert_eq!(
            kinds,
            Vec::from_iter(is_similar.then_some("similar-levels")),
            "{labels:?}"
        );
    }
}

#[test]
fn a_truth_value_is_one_level_however_it_is_spelt() {
    let frame = read(
        file(&["True", "FALSE", "TRUE", "false", "true"]),
        &[Column::inferred("x")],
    )
    .unwrap();
    assert_eq!(frame.labels(0).levels(), ["True", "FALSE"]);
    assert_eq!(
        (frame.labels(0).codes(), frame.warnings()),
        (&[0, 1, 0, 1, 0][..], &[][..])
    );
}

#[test]
fn a_label_takes_the_spelling_of_the_one_known_level_that_means_the_same() {
    for (label, known, expected) in [
        ("TRUE", &["False", "True"][..], "True"),
        ("True", &["TRUE", "True"], "True"),
        ("true", &["TRUE", "True"], "true"),
        ("1001.0", &["1001"], "1001"),
        ("1001", &["1001.0"], "1001.0"),
        ("1.234", &["1.2340"], "1.2340"),
        ("0,50", &["0.5"], "0.5"),
        ("1.10", &["1.1", "1.10"], "1.10"),
        ("1,000", &["1"], "1,000"),
        ("01", &["1"], "01"),
        ("north", &["North"], "north"),
        (
            "9007199254740993.0",
            &["9007199254740992", "9007199254740993"],
            "9007199254740993",
        ),
    ] {
        let reader =
            open_with(&ReadOptions::new().decimal(Decimal::Point), file(&[label])).unwrap();
        let frame = reader
            .read(&[Column::labels("x").known_levels(known)])
            .unwrap();
        assert_eq!(frame.labels(0).levels(), [expected]);
    }
}

#[test]
fn an_accent_is_one_level_whether_it_is_composed_or_not() {
    let frame = read(
        file(&["Zu\u{308}rich", "Zürich", "Zurich"]),
        &[Column::labels("x")],
    )
    .unwrap();
    assert_eq!(frame.labels(0).levels(), ["Zu\u{308}rich", "Zurich"]);
    assert_eq!(
        (frame.labels(0).codes(), frame.warnings()),
        (&[0, 0, 1][..], &[][..])
    );
}
