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
