//! Expressions on the rows of a portfolio.

use claimfreq_terms::internal::packed::Codes;
use claimfreq_terms::internal::{Column, Packed};
use claimfreq_terms::{Evaluated, Expression, Portfolio, Value};

fn policies() -> Portfolio<'static> {
    let starts = ["2023-01-01", "2023-07-01", "2023-01-01", "2023-03-01"];
    let ends = ["2024-01-01", "9999-12-31", "", "9999-12-31"];
    Portfolio::without_claims(4)
        .with_exposure(vec![1.0, 0.5, 0.25, 2.0])
        .and_then(|data| data.with_numbers("kw", vec![60.0, 90.0, 60.0, 0.0]))
        .and_then(|data| data.with_optional_numbers("age", [Some(30.0), None, Some(19.0), None]))
        .and_then(|data| data.with_labels("start", starts))
        .and_then(|data| data.with_labels("end", ends))
        .unwrap()
}

#[test]
fn missing_numbers_and_labels_are_missing_values() {
    let portfolio = policies();
    for (text, expected) in [
        ("age + 1", ["31", "(missing)", "20", "(missing)"]),
        ("ifelse(is.na(age), kw, age)", ["30", "90", "19", "0"]),
        ("age < 25 & kw > 0", ["FALSE", "(missing)", "TRUE", "FALSE"]),
        ("year(end)", ["2024", "9999", "(missing)", "9999"]),
    ] {
        let expression = text.parse().unwrap();
        let (codes, labels) = Evaluated::new(&expression, &portfolio).unwrap().labels();
        let rows = codes.iter().map(|&code| &labels[code as usize]);
        assert_eq!(Vec::from_iter(rows), expected, "{text}");
    }
}

#[test]
fn rows_with_the_same_cells_share_a_value_and_add_their_exposure() {
    let (portfolio, expression) = (policies(), Expression::column("kw"));
    let evaluated = Evaluated::new(&expression, &portfolio).unwrap();
    assert_eq!(evaluated.values, [60.0, 90.0, 0.0].map(Value::Number));
    assert_eq!(evaluated.exposure(&portfolio), [1.25, 0.5, 2.0]);
}

#[test]
fn an_error_names_the_first_row_at_fault_and_its_cells() {
    let portfolio = policies();
    for (text, message) in [
        ("1/kw", "row 3: 1/kw has no finite value (kw is 0)"),
        (
            "age * 2",
            "row 1: age * 2 needs a number in place of NA (age is NA)",
        ),
        ("kw/weight", "column `weight` is missing"),
    ] {
        let expression = text.parse().unwrap();
        let numbers =
            Evaluated::new(&expression, &portfolio).and_then(|all| all.map(Value::number));
        assert_eq!(numbers.unwrap_err().to_string(), message);
    }
}

#[test]
fn periods_that_end_on_a_placeholder_are_counted() {
    let portfolio = policies();
    let long_periods = |text: &str| {
        let expression = text.parse().unwrap();
        let found = Evaluated::new(&expression, &portfolio)
            .unwrap()
            .long_periods();
        found.map(|(first, _, rows)| (first, rows))
    };
    assert_eq!(long_periods("years(start, end)"), Some((1, 2)));
    assert_eq!(long_periods("years(start, end, to='2024-01-01')"), None);
}

/// With 6 rows the combinations are numbered through a hash table, and with 600 through an array.
#[test]
fn coded_columns_give_the_combinations_in_order_of_first_appearance() {
    // The table holds 7 twice, and a number that no row has.
    let table = [7.0, 2.5, 7.0, -1.0, 99.0];
    let zones = ["north", "south", "east"];
    let expression: Expression = "interaction(x, zone)".parse().unwrap();
    for rows in [0, 6, 600] {
        let (entry, zone) = (
            |row: usize| row * row % 7 % 4,
            |row: usize| (row + row / 5) % 3,
        );
        let gaps = Vec::from_iter((2..rows).step_by(11));
        let codes = Codes::new(table.len(), (0..rows).map(|row| entry(row) as u32));
        let x = Column::numbers("x", Packed::coded(codes.into(), table.to_vec())).unwrap();
        let portfolio = Portfolio::without_claims(rows)
            .with_column("x", x.with_missing(&gaps))
            .and_then(|data| data.with_labels("zone", (0..rows).map(|row| zones[zone(row)])))
            .unwrap();
        let evaluated = Evaluated::new(&expression, &portfolio).unwrap();

        let mut seen = Vec::new();
        for row in 0..rows {
            let cells = (
                (!gaps.contains(&row)).then(|| table[entry(row)]),
                zones[zone(row)],
            );
            if !seen.contains(&cells) {
                seen.push(cells);
            }
            let code = evaluated.codes[row] as usize;
            assert_eq!(seen[code], cells);
            let expected = match cells {
                (Some(x), zone) => Value::Text(format!("{x}:{zone}").into()),
                (None, _) => Value::Missing,
            };
            assert_eq!(evaluated.values[code], expected);
        }
        assert_eq!(evaluated.values.len(), seen.len());
    }
}
