//! Totals and notes under a file of policies.

use claimfreq_io::Column;

use crate::support::{assert_policies, message, messages, policy_columns, read};

const POLICIES: &str = "id,claims,zone,years\nA,1,Côte,0.5\nB,0,Île,1\nC,2,Côte,0.25\n";

#[test]
fn a_total_and_notes_are_left_out_and_named() {
    let checked = "d.csv, line 5 holds the totals of the rows above and was left out";
    for (footer, expected) in [
        ("Total,3,,1.75\n", &[checked][..]),
        ("Total,3\n", &[checked]),
        ("Grand Total,3,Total,0.58\n,,,\n", &[checked]),
        (
            "Total,,,\n",
            &["d.csv, line 5 looks like a row of totals and was left out"],
        ),
        (
            "Total,3,,\n\nSource: accounts, 2024\n(3 rows affected)\n",
            &[
                checked,
                "d.csv, line 7 was left out as a note: \"Source: accounts\"",
                "d.csv, line 8 was left out as a note: \"(3 rows affected)\"",
            ],
        ),
    ] {
        let frame = assert_policies(
            read(format!("{POLICIES}{footer}"), &policy_columns()),
            footer,
        );
        assert_eq!(messages(frame.warnings()), expected);
    }
}

#[test]
fn a_total_that_does_not_add_up_is_an_error() {
    assert_eq!(
        message(read(format!("{POLICIES}Total,4,,2\n"), &policy_columns())),
        "d.csv, line 5, column claims: \"4\" stands in a row of totals, but the rows above add up to 3"
    );
}

#[test]
fn a_bad_cell_is_reported_before_the_total_that_it_spoils() {
    let error = message(read(
        format!("{POLICIES}D,l,Île,1\nTotal,4,,\n"),
        &policy_columns(),
    ));
    assert_eq!(error, "d.csv, line 5, column claims: \"l\" is not a number");
}

#[test]
fn a_note_among_the_rows_is_an_error() {
    assert_eq!(
        message(read(
            format!("{POLICIES}second page\nD,0,Île,1\n"),
            &policy_columns()
        )),
        "d.csv, line 5 has 1 field where the table has 4"
    );
}

#[test]
fn a_level_called_total_is_data() {
    let columns = [Column::labels("cover"), Column::counts("y")];
    let frame = read("cover,y\nTotal,1\nBasic,0\nTotal,1\n", &columns).unwrap();
    assert_eq!((frame.rows(), frame.warnings()), (3, &[][..]));

    let frame = read("cover,y\nBasic,2\nTotal,0\n", &columns).unwrap();
    assert_eq!(frame.rows(), 2);
    assert_eq!(
        messages(frame.warnings()),
        ["d.csv, line 3 may be a row of totals, but was read as data"]
    );
}

#[test]
fn a_subtotal_that_does_not_add_up_is_pointed_out() {
    let file = format!("{POLICIES}Subtotal,4,,1.75\nD,0,Île,1\n");
    let frame = read(file, &[Column::counts("claims")]).unwrap();
    assert_eq!(
        messages(frame.warnings()),
        ["d.csv, line 5 may be a row of totals, but was read as data"]
    );
}
