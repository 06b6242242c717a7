//! Columns in memory.

use claimfreq_io::{Column, Columns, Error, Frame, ReadOptions};

use crate::support::{self, message, messages};

fn read(data: Columns, columns: &[Column]) -> Result<Frame, Error> {
    ReadOptions::new().open_columns("data", data)?.read(columns)
}

#[test]
fn columns_give_the_values_and_warnings_of_a_file() {
    let years = vec![1.234, f64::NAN, 0.1 + 0.2];
    let data = Columns::new()
        .optional_counts("claims", [Some(1), Some(0), None])
        .numbers("years", &years)
        .optional_labels("zone", [Some("north"), None, Some(" North")])
        .counts("id", &[7, u64::MAX, 3_000_000_000][..]);
    let file = "claims,years,zone,id\n1,1.234,north,7\n0,,,18446744073709551615\n,0.30000000000000004,North,3000000000\n";
    let columns = [
        Column::counts("Claims"),
        Column::inferred("years"),
        Column::inferred("zone"),
        Column::labels("years"),
        Column::text("id"),
    ];
    let (frame, expected) = (
        read(data, &columns).unwrap(),
        support::read(file, &columns).unwrap(),
    );
    assert_eq!(frame.warnings()[0].kind(), "similar-levels");
    assert_eq!(messages(frame.warnings()), messages(expected.warnings()));
    assert_eq!(frame.into_parts().0, expected.into_parts().0);
}

#[test]
fn labels_of_digits_stay_labels_unless_numbers_are_asked_for() {
    let data = Columns::new().labels("zone", ["5", "16"]);
    let frame = read(data, &[Column::inferred("zone"), Column::numbers("zone")]).unwrap();
    assert_eq!(frame.labels(0).levels(), ["5", "16"]);
    assert_eq!(frame.numbers(1).values(), [5.0, 16.0]);
}

#[test]
fn a_fault_names_its_row() {
    for (bad, fault) in [
        (-0.5, "\"-0.5\" is negative"),
        (f64::INFINITY, "\"inf\" is not a number"),
    ] {
        let mut years = vec![1.0; 70_000];
        years[69_000] = bad;
        let frame = read(
            Columns::new().numbers("years", years),
            &[Column::non_negative("years")],
        );
        assert_eq!(
            message(frame),
            format!("data, row 69001, column years: {fault}")
        );
    }
}

#[test]
fn a_number_may_stand_for_a_missing_value() {
    let data = Columns::new().numbers("x", [9.999, 2.0, -1.0]);
    let reader = ReadOptions::new()
        .missing(["9.999", "-1"])
        .open_columns("data", data);
    let frame = reader.unwrap().read(&[Column::numbers("x")]).unwrap();
    assert_eq!(frame.numbers(0).missing(), [0, 2]);
}

#[test]
fn columns_must_have_rows_and_one_length() {
    let uneven = Columns::new()
        .counts("claims", [0, 1])
        .labels("zone", ["A"]);
    assert_eq!(
        message(ReadOptions::new().open_columns("data", uneven)),
        "data, column zone: its length is 1 where the first column's is 2"
    );
    let empty = read(
        Columns::new().counts("claims", []),
        &[Column::counts("claims")],
    );
    assert_eq!(message(empty), "data has no rows of data");
}
