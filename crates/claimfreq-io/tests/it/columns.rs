//! What a column's cells come to mean.

use claimfreq_io::{Column, Decimal, Error, Frame, ReadOptions, Values};

use crate::support::{message, messages, open_with, read};

/// A file whose column `x` holds these cells.
fn file(delimiter: char, cells: &[&str]) -> String {
    let rows: String = cells
        .iter()
        .map(|cell| format!("1{delimiter}\"{cell}\"\n"))
        .collect();
    format!("y{delimiter}x\n{rows}")
}

fn inferred(cells: &[&str]) -> Result<Frame, Error> {
    read(file(',', cells), &[Column::inferred("x")])
}

#[test]
fn one_cell_settles_the_decimal_mark_for_its_column() {
    for (cells, expected) in [
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "1,234.5"], [1234.0, 1234.5]),
        (["1.234", "1.234.567"], [1234.0, 1_234_567.0]),
        (["1.234", "12.5"], [1.234, 12.5]),
        (["1 234", "1'234.5"], [1234.0, 1234.5]),
    ] {
        for delimiter in [',', ';', '\t'] {
            let frame = read(file(delimiter, &cells), &[Column::numbers("x")]).unwrap();
            assert_eq!(frame.numbers(0).values(), expected, "{cells:?}");
        }
    }
}

#[test]
fn columns_may_differ_and_one_in_doubt_follows_the_rest() {
    let columns = [Column::numbers("a"), Column::numbers("b")];
    let frame = read("a;b\n0,5;1.234\n1,234;0.5\n", &columns).unwrap();
    assert_eq!(frame.numbers(0).values(), [0.5, 1.234]);
    assert_eq!(frame.numbers(1).values(), [1.234, 0.5]);
    let frame = read("a;b\n0,5;1,234\n", &columns).unwrap();
    assert_eq!(frame.numbers(1).values(), [1.234]);
}

#[test]
fn a_number_that_could_be_either_is_asked_about() {
    for (delimiter, cell) in [
        (',', "1,234"),
        (';', "1,234"),
        (';', "1.234"),
        ('\t', "1.234"),
    ] {
        let file = file(delimiter, &["7", cell]);
        let expected = format!("d.csv, line 3, column x: \"{cell}\" could be 1.234 or 1234");
        assert_eq!(message(read(&file, &[Column::numbers("x")])), expected);

        let reader = open_with(&ReadOptions::new().decimal(Decimal::Comma), &file).unwrap();
        let expected = if cell == "1,234" { 1.234 } else { 1234.0 };
        assert_eq!(
            reader
                .read(&[Column::numbers("x")])
                .unwrap()
                .numbers(0)
                .get(1),
            Some(expected)
        );
    }
    assert_eq!(inferred(&["1.234"]).unwrap().numbers(0).values(), [1.234]);
}

#[test]
fn bad_cells_are_named_with_file_line_column_and_value() {
    let (counts, numbers) = (Column::counts("X"), Column::numbers("x"));
    for (column, cell, fault) in [
        (&counts, "-9", "is negative"),
        (&counts, "1.5", "is not a whole number"),
        (&counts, "1.125", "is not a whole number"),
        (&counts, "5+", "is not a number"),
        (
            &counts,
            "9007199254740992",
            "takes a count past the limit of 9007199254740991",
        ),
        (&numbers, "4O", "is not a number"),
        (&numbers, "Inf", "is not a number"),
        (
            &numbers,
            "0,5",
            "does not have the decimal mark of \"2.0\" in line 2",
        ),
        (&Column::non_negative("x"), "-0.5", "is negative"),
        (&Column::labels("x").required(), "NA", "is a missing value"),
        (&Column::text("x").required(), "", "is a missing value"),
    ] {
        let result = read(file(',', &["2.0", cell]), std::slice::from_ref(column));
        assert_eq!(
            message(result),
            format!("d.csv, line 3, column x: \"{cell}\" {fault}")
        );
    }
}

#[test]
fn the_first_bad_line_is_reported_whatever_its_column() {
    let result = read(
        "a,b\n1,1\n1,x\ny,1\n1,1\n1,1\n",
        &[Column::counts("a"), Column::counts("b")],
    );
    assert_eq!(
        message(result),
        "d.csv, line 3, column b: \"x\" is not a number"
    );
}

#[test]
fn the_usual_spellings_are_missing_and_given_ones_replace_them_among_labels() {
    let frame = inferred(&["1", "", "NA", "NaN", "NULL", ".", "#N/A", "None", "2"]).unwrap();
    assert_eq!(frame.numbers(0).missing(), [1, 2, 3, 4, 5, 6, 7]);
    let frame = inferred(&["Alarm", "None", "NA"]).unwrap();
    assert_eq!(frame.labels(0).levels(), ["Alarm", "None"]);

    let options = ReadOptions::new().missing(["?", "-999"]);
    let reader = open_with(&options, "a,b\nNA,NA\n?,-999.0\nEU,3\n,?\nEU,4\n").unwrap();
    let frame = reader
        .read(&[Column::inferred("a"), Column::inferred("b")])
        .unwrap();
    assert_eq!(frame.labels(0).levels(), ["NA", "EU"]);
    assert_eq!(frame.labels(0).missing(), [1, 3]);
    assert_eq!(frame.numbers(1).missing(), [0, 1, 3]);
}

#[test]
fn labels_and_text_stay_as_typed() {
    let cells = ["007", "7.50", "東京", "a \"\"b\"\"", "007"];
    let frame = read(file(',', &cells), &[Column::labels("x"), Column::text("x")]).unwrap();
    assert_eq!(frame.labels(0).levels(), ["007", "7.50", "東京", "a \"b\""]);
    assert_eq!(frame.labels(0).level_numbers(), None);
    assert!(
        frame
            .text(1)
            .iter()
            .eq(["007", "7.50", "東京", "a \"b\"", "007"])
    );

    let frame = read(file(';', &["10", "02", "2,5"]), &[Column::labels("x")]).unwrap();
    assert_eq!(frame.labels(0).level_numbers(), Some(vec![10.0, 2.0, 2.5]));
}

#[test]
fn a_stray_word_does_not_make_a_factor() {
    let ages: Vec<_> = (20..50).map(|age| age.to_string()).collect();
    let mut cells: Vec<_> = ages.iter().map(String::as_str).collect();
    cells.extend(["unknown"; 25]);
    for (cells, line) in [(&cells[..], 32), (&["20", "30", "unknown", "50"], 4)] {
        let fault = "is not a number, though most of the column is";
        assert_eq!(
            message(inferred(cells)),
            format!("d.csv, line {line}, column x: \"unknown\" {fault}")
        );
    }
}

#[test]
fn codes_and_classes_are_labels() {
    for (cells, warning) in [
        (&["A", "B", "1"][..], None),
        (&["TRUE", "FALSE"], None),
        (&["2", "3", "4", "2", "3", "5+"], None),
        (
            &["007", "12"],
            Some("because of the leading zero in \"007\""),
        ),
        (
            &["1", "2", "A", "B"],
            Some("because \"A\" is not a plain number"),
        ),
        (
            &["5%", "7.5%"],
            Some("because \"5%\" is not a plain number"),
        ),
    ] {
        let frame = inferred(cells).unwrap();
        assert!(matches!(frame.values(0), Values::Labels(_)), "{cells:?}");
        let expected = warning.map(|reason| format!("column x was read as labels, {reason}"));
        assert_eq!(messages(frame.warnings()), Vec::from_iter(expected));
    }
}

#[test]
fn levels_that_look_alike_get_a_warning() {
    for pair in [
        ["North", "north"],
        ["a b", "a  b"],
        ["ﬁ", "fi"],
        ["3", "3.0"],
    ] {
        let frame = read(file(',', &pair), &[Column::labels("x")]).unwrap();
        assert_eq!(frame.labels(0).levels(), pair);
        assert!(
            messages(frame.warnings())[0].contains("differ only in"),
            "{pair:?}"
        );
    }
}

#[test]
fn levels_can_be_limited() {
    for column in [Column::labels("x"), Column::inferred("x")] {
        let limited = |limit| {
            read(
                file(',', &["a", "b", "NA", "1"]),
                &[column.clone().max_levels(limit)],
            )
        };
        assert_eq!(limited(3).unwrap().labels(0).levels().len(), 3);
        assert_eq!(
            message(limited(2)),
            "d.csv, column x: more than the limit of 2 different values"
        );
    }
    assert!(
        read(
            file(',', &["1", "2", "3"]),
            &[Column::inferred("x").max_levels(2)]
        )
        .is_ok()
    );
}

#[test]
fn a_single_column_keeps_its_decimal_commas_and_missing_cells() {
    let frame = read("x\n0,5\n1\n\"\"\n0,25\n", &[Column::numbers("x")]).unwrap();
    assert_eq!(frame.numbers(0).values(), [0.5, 1.0, 0.0, 0.25]);
    assert_eq!(frame.numbers(0).missing(), [2]);
}

#[test]
fn open_classes_count_as_their_first_value_and_are_listed() {
    let frame = read(file(',', &["0", "3+", "4", ">4"]), &[Column::classes("x")]).unwrap();
    assert_eq!(frame.counts(0).values(), [0, 3, 4, 5]);
    assert_eq!(frame.counts(0).open(), [1, 3]);
}
