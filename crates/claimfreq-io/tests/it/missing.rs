//! Missing cells never pass for values.

use claimfreq_io::Column;

use crate::support::{message, messages, read};

const FILE: &str = "id,claims,zone,years\na,4,A,1\nb,NA,A,1\nc,9,,1\nd,2+,B,0.5\ne,,B,1\n";

fn columns() -> [Column; 4] {
    [
        Column::classes("claims"),
        Column::labels("zone"),
        Column::numbers("years"),
        Column::text("id"),
    ]
}

#[test]
fn a_checked_accessor_names_the_first_missing_cell() {
    let frame = read(FILE, &columns()).unwrap();
    assert_eq!(
        message(frame.checked_counts(0)),
        "d.csv, line 3, column claims: the value is missing, the first of 2"
    );
    assert_eq!(
        message(frame.checked_labels(1)),
        "d.csv, line 4, column zone: the value is missing"
    );
    assert_eq!(frame.checked_numbers(2).unwrap(), [1.0, 1.0, 1.0, 0.5, 1.0]);
}

#[test]
fn the_complete_rows_keep_their_values_and_places() {
    let frame = read(FILE, &columns()).unwrap().complete_rows();
    assert_eq!(frame.checked_counts(0).unwrap(), [4, 2]);
    assert_eq!(frame.counts(0).open(), [1]);
    assert_eq!(frame.checked_labels(1).unwrap().codes(), [0, 1]);
    assert_eq!(frame.checked_numbers(2).unwrap(), [1.0, 0.5]);
    assert_eq!(frame.text(3).iter().collect::<Vec<_>>(), ["a", "d"]);
    assert_eq!((frame.rows(), frame.places().place(1).line()), (2, 5));
    assert_eq!(
        messages(frame.warnings()),
        ["rows with a missing value were left out: 3, the first at d.csv, line 3"]
    );
    assert_eq!(frame.clone().complete_rows(), frame);
}

#[test]
fn an_empty_line_of_a_single_column_is_a_missing_value() {
    let many = format!(
        "age\n20\n{}60\n{}",
        "\n".repeat(300_000),
        "\n".repeat(300_000)
    );
    for (file, rows, missing) in [
        ("age\n20\n\n60\n", 3, 1..2),
        ("age\r\n\r\n20\r\n60\r\n\r\n\r\n", 3, 0..1),
        ("age\n20\n \n\"\"\n60", 4, 1..3),
        ("age\n\n20\n\n60\n\n", 2, 0..0),
        ("age,sex\n20,F\n\n60,M\n", 2, 0..0),
        (&many, 300_002, 1..300_001),
    ] {
        let frame = read(file, &[Column::numbers("age")]).unwrap();
        assert_eq!((frame.rows(), frame.warnings()), (rows, &[][..]));
        assert!(frame.numbers(0).missing().iter().copied().eq(missing));
        assert_eq!(frame.numbers(0).get(rows - 1), Some(60.0));
    }
}

#[test]
fn a_spreadsheets_error_in_a_csv_file_is_missing_and_told() {
    let frame = read(
        "zone,y\nA,0\n#REF!,1\n#DIV/0!,0\n#REF!,0\n#1,0\n",
        &[Column::labels("zone")],
    )
    .unwrap();
    assert_eq!(frame.labels(0).levels(), ["A", "#1"]);
    assert_eq!(
        messages(frame.warnings()),
        [
            "column zone: a spreadsheet's errors were read as missing: 3, the first #REF! at d.csv, line 3"
        ]
    );
}
