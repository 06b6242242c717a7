//! A rating table as cells, in and out.

use claimfreq_tariff::{Error, Model, Policy, Sheet, TariffOptions};

fn sheet(rows: &[[&str; 4]]) -> Sheet {
    let mut sheet = Sheet::new(Sheet::REQUIRED_COLUMNS);
    for (line, row) in (2..).zip(rows) {
        sheet.push(line, *row);
    }
    sheet
}

#[test]
fn a_default_base_serves_only_a_sheet_without_one() {
    let (zone, base) = (["z", "zone", "A", "+25%"], ["(Base)", "", "", "0.5"]);
    let price = |sheet: Sheet| {
        let policy = Policy::new().with_label("zone", "A");
        Ok::<_, Error>(sheet.to_model()?.score(&policy)?.frequency)
    };
    assert!((price(sheet(&[zone]).with_default_base(2.0)).unwrap() - 2.5).abs() < 1e-14);
    assert!((price(sheet(&[zone, base]).with_default_base(2.0)).unwrap() - 0.625).abs() < 1e-14);
    assert!(matches!(
        price(sheet(&[zone])),
        Err(Error::Table { line: None, .. })
    ));
    assert!(matches!(
        price(sheet(&[base, zone, zone])),
        Err(Error::Table { line: Some(4), .. })
    ));
}

#[test]
fn only_a_rating_tables_columns_are_asked_for() {
    let columns =
        |header: &str| Sheet::columns(|name| header.split(' ').any(|known| known == name));
    assert_eq!(
        columns("note table variable level variable_2 level_2 variable_4 relativity").unwrap(),
        [
            "table",
            "relativity",
            "variable",
            "level",
            "variable_2",
            "level_2"
        ]
    );
    assert_eq!(columns("table variable level"), None);
    let error = Sheet::new(["table"])
        .with_default_base(1.0)
        .to_model()
        .unwrap_err();
    assert!(error.to_string().contains("needs the columns"), "{error}");
}

#[test]
fn the_rows_of_a_tariff_read_back_with_awkward_names_and_labels() {
    let model = Model::from_csv(
        "table,variable,level,variable_2,level_2,relativity
         (Base),,,,,0.1
         pair,`a / b`,''=x,age,<25,2
         pair,`a / b`,''=x,age,25+,3",
    )
    .unwrap();
    let tariff = TariffOptions::new().tariff(&model).unwrap();
    assert_eq!(
        tariff.sheet_header().join(" "),
        "table variable level value variable_2 level_2 value_2 relativity lower upper exposure"
    );
    let mut sheet = Sheet::new([
        "table",
        "relativity",
        "variable",
        "level",
        "variable_2",
        "level_2",
    ]);
    for (line, row) in (2..).zip(tariff.sheet_rows()) {
        let levels = row
            .levels
            .into_iter()
            .flat_map(|cells| [cells.variable, cells.level]);
        sheet.push(
            line,
            [row.table, row.relativity.to_string()]
                .into_iter()
                .chain(levels),
        );
    }
    let policy = Policy::new()
        .with_label("a / b", "'=x")
        .with_number("age", 30);
    assert!((sheet.to_model().unwrap().score(&policy).unwrap().frequency - 0.3).abs() < 1e-15);
}
