//! Columns of dates.

use claimfreq_io::{Calendar, Column, DateOrder, Error, Frame, Values};

use crate::support::{message, read};

fn rewritten(calendar: &mut Calendar, file: &str) -> Result<Frame, Error> {
    calendar.rewrite(read(file, &[Column::inferred("a"), Column::inferred("b")])?)
}

fn both() -> Calendar {
    Calendar::new().with_dates([0, 1])
}

#[test]
fn one_date_settles_the_order_of_every_column() {
    let mut calendar = both().with_fallback_order(DateOrder::DayFirst, "last year's file");
    let frame = rewritten(
        &mut calendar,
        "a,b\n01/02/2024,2/13/2024\n01.02.2024,open\n",
    )
    .unwrap();
    assert_eq!(frame.labels(0).levels(), ["2024-01-02", "2024-02-01"]);
    assert_eq!(frame.labels(1).levels(), ["2024-02-13", "open"]);
    assert_eq!(calendar.order(), Some(DateOrder::MonthFirst));
}

#[test]
fn an_ambiguous_date_needs_an_order() {
    let file = "a,b\n2024-01-01,02/02/2024\n2024-01-01,01/02/2024\n";
    assert_eq!(
        message(rewritten(&mut both(), file)),
        "d.csv, line 3, column b: \"01/02/2024\" may have the day or the month first, and no other \
         date shows which"
    );
    let mut calendar = both().with_fallback_order(DateOrder::DayFirst, "last year's file");
    let frame = rewritten(&mut calendar, file).unwrap();
    assert_eq!(frame.labels(1).get(1), Some("2024-02-01"));
}

#[test]
fn a_date_that_contradicts_the_order_is_refused() {
    let file = "a,b\n13/02/2024,02/13/2024\n";
    assert_eq!(
        message(rewritten(&mut both(), file)),
        "d.csv, line 2, column b: \"02/13/2024\" has the month first, but \"13/02/2024\" has the \
         day first; a file has one order of dates"
    );
    let mut calendar = both().with_order(DateOrder::MonthFirst, "the setting");
    let refusal = message(rewritten(&mut calendar, file));
    assert!(refusal.contains("column a: \"13/02/2024\" has the day first, but the setting has"));
}

#[test]
fn numbers_are_dates_only_beside_another_column_of_dates() {
    let possible = || Calendar::new().with_possible_dates([0, 1]);
    let alone = rewritten(&mut possible(), "a,b\n20240131,5\n20240229,7\n").unwrap();
    assert!(matches!(alone.values(0), Values::Numbers(_)));

    let file = "a,b\n20240131,20241231\n,20241231\n17,20241231\n20240131,20241231\n";
    let paired = rewritten(&mut possible(), file).unwrap();
    assert_eq!(
        [0, 1, 2, 3].map(|row| paired.labels(0).get(row)),
        [Some("2024-01-31"), None, Some("17"), Some("2024-01-31")]
    );
}
