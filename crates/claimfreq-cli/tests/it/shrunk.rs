//! Models with `cred()`, `s()` and `auto()`, through every command.

use std::fmt::Write;

use serde_json::Value;

use crate::support::{Folder, assert_close};

/// 2,000 rows. Young drivers and the north-east have the claims, and some ages are missing.
fn folder() -> Folder {
    let mut text = "ref,claims,paid,region,town,age,long,lat\n".to_owned();
    for row in 0..2000 {
        let (town, age) = (row % 40, 18 + row % 53);
        let (long, lat) = (town % 8, town / 8);
        let percent = 8 + 20 * i32::from(age < 26) + 25 * i32::from(long > 4 && lat > 2);
        let claims = i32::from(row * 7919 % 101 < percent);
        let age = if row % 97 == 0 {
            String::new()
        } else {
            age.to_string()
        };
        let (paid, region) = (claims * (row + 100), town / 10);
        writeln!(
            text,
            "P{row},{claims},{paid},R{region},T{town},{age},{long},{lat}"
        )
        .unwrap();
    }
    let folder = Folder::new();
    folder.write("d.csv", text);
    folder
}

#[test]
fn auto_leaves_out_an_identifier_and_refuses_a_leak() {
    let folder = folder();
    folder.fails(
        "regress d.csv 'claims ~ auto(.)'",
        1,
        &["`paid` gives the claims away", "auto(. - paid)"],
    );
    let fit = folder.json("regress d.csv 'claims ~ auto(. - paid)'");
    assert!(fit["warnings"].to_string().contains("leaves out `ref`"));
    let formula = fit["final_formula"].as_str().unwrap();
    assert!(
        formula.starts_with("claims ~ cred(region) + cred(town) + s(age)"),
        "{formula}"
    );
    assert_eq!(fit["n"], 2000.0);
}

#[test]
fn the_exported_tables_multiply_out_to_the_predictions() {
    let folder = folder();
    folder.text("regress d.csv 'claims ~ cred(town) + s(age) + s(region, lat)' --save m.json");
    folder.write(
        "new.csv",
        "town,age,region,lat\nT37,20,R3,4\nelsewhere,,R0,0\n",
    );
    let (tariff, prices) = (
        folder.json("tariff m.json"),
        folder.text("predict m.json new.csv --format csv"),
    );
    let relativity = |term: &str, labels: &[&str]| {
        let mut tables = tariff["tables"].as_array().unwrap().iter();
        let cells = &tables.find(|table| table["term"] == term).unwrap()["cells"];
        let has_labels = |cell: &&Value| {
            (labels.iter().enumerate()).all(|(k, label)| cell["levels"][k]["label"] == *label)
        };
        let cell = cells.as_array().unwrap().iter().find(has_labels);
        cell.unwrap_or_else(|| panic!("{term} {labels:?}: {cells}"))["relativity"]
            .as_f64()
            .unwrap()
    };
    let cells = [
        ["T37", "20", "R3", "4", ">3"],
        ["(other)", "(missing)", "R0", "0", "<=0"],
    ];
    for (line, [town, age, region, lat, band]) in prices.lines().skip(1).zip(cells) {
        let product = relativity("cred(town)", &[town])
            * relativity("s(age)", &[age])
            * relativity("cred(region)", &[region])
            * relativity("s(lat)", &[lat])
            * relativity("s(region, lat)", &[region, band]);
        let price: f64 = line.rsplit(',').next().unwrap().parse().unwrap();
        assert_close(&tariff["base_frequency"], price / product, 1e-12);
    }
    assert_eq!(prices.lines().count(), 3);
}

#[test]
fn a_new_town_gets_the_price_of_its_region() {
    let folder = folder();
    let fit = folder.json("regress d.csv 'claims ~ cred(region/town, sd=0.3)' --save m.json");
    folder.write("new.csv", "region,town\nR3,elsewhere\n");
    let prices = folder.text("predict m.json new.csv --format csv");
    let price: f64 = prices.trim().rsplit(',').next().unwrap().parse().unwrap();
    let base = fit["coefficients"][0]["relativity"].as_f64().unwrap();
    assert_close(
        &fit["shrunk"][0]["cells"][3]["relativity"],
        price / base,
        1e-12,
    );
}

#[test]
fn every_command_takes_the_model_and_coordinates_are_a_map() {
    let folder = folder();
    folder.text("regress d.csv 'claims ~ s(age) + s(long, lat)' --family poisson --save m.json --report fit.html");
    assert!(folder.read("fit.html").contains("Map of"));
    let checked = folder.json("validate m.json d.csv");
    assert_close(
        &checked["overall"]["expected"],
        checked["overall"]["actual"].as_f64().unwrap(),
        1e-6,
    );
    for command in [
        "rate m.json d.csv --id ref",
        "scale d.csv --model m.json --levels 3 --down 1 --up 1",
        "regress d.csv 'claims ~ s(age) + cred(town)' --holdout 0.3",
        "regress d.csv 'claims ~ s(age) + region' --id town",
    ] {
        assert!(!folder.text(command).contains("NaN"), "{command}");
    }
    folder.fails("regress d.csv 'claims ~ cred(town) + fp(lat)'", 2, &["fp"]);
    folder.fails("regress d.csv 'claims ~ s(town)'", 1, &["write cred(town)"]);
}

/// A file `d.csv` with this header and so many rows.
fn folder_of(header: &str, rows: usize, row: impl Fn(usize) -> String) -> Folder {
    let folder = Folder::new();
    let lines = Vec::from_iter((0..rows).map(row));
    folder.write("d.csv", format!("{header}\n{}\n", lines.join("\n")));
    folder
}

/// What a command prints, on one line.
fn page(folder: &Folder, line: &str) -> String {
    Vec::from_iter(folder.text(line).split_whitespace()).join(" ")
}

#[test]
fn tables_of_dates_are_labelled_as_dates_and_read_back() {
    // With many dates the table has bands, and with few it has points.
    for years in [60, 1] {
        let folder = folder_of("claims,born", 2400, |row| {
            let (year, month) = (row % years, row / years % 12);
            let claims = usize::from(row * 7919 % 101 < 5 + year + 4 * month);
            format!("{claims},15/{}/{}", month + 1, 1940 + year)
        });
        folder.text("regress d.csv 'claims ~ auto(.)' --save m.json --report r.html");
        let deviance = |model: &str| {
            folder.json(&format!("validate {model} d.csv --count claims"))["poisson_deviance"]
                .clone()
        };
        let exact = deviance("m.json").as_f64().unwrap();
        for (flags, tolerance) in [("", 1e-12), ("--max-bands 5", 0.01)] {
            folder.text(&format!("tariff m.json {flags} --output t.csv"));
            let tariff = folder.read("t.csv");
            let level = tariff.lines().nth(2).unwrap().split(',').nth(2).unwrap();
            assert!(
                level.trim_start_matches("<=").starts_with("19") && level.matches('-').count() == 2,
                "{level}"
            );
            assert_close(&deviance("t.csv"), exact, tolerance);
        }
    }
}

#[test]
fn typed_bands_of_dates_price_each_day() {
    let folder = Folder::new();
    folder.write(
        "t.csv",
        "table,variable,level,relativity\n(Base),,,0.1\nb,born,<1980-01-01,1\n\
         b,born,1980-01-01 to 1999-12-31,2\nb,born,>=2000-01-01,3\n",
    );
    folder.write(
        "d.csv",
        "born\n31/12/1979\n01/01/1980\n31/12/1999\n01/01/2000\n",
    );
    let prices = folder.json("predict t.csv d.csv");
    for (row, frequency) in [0.1, 0.2, 0.2, 0.3].into_iter().enumerate() {
        assert_close(&prices["rows"][row]["frequency"], frequency, 1e-12);
    }
}

#[test]
fn a_flat_table_needs_no_column_in_any_command() {
    let folder = folder_of("claims,years,zone,sex", 4, |row| {
        format!(
            "{},1e4,{},{}",
            1000 + row / 2 * 1000,
            ["A", "B"][row / 2],
            ["F", "M"][row % 2]
        )
    });
    folder.text("regress d.csv 'claims ~ auto(.)' --exposure years --save m.json");
    folder.text("tariff m.json --output t.csv");
    folder.write("without.csv", "claims,years,zone\n200,1000,B\n");
    folder.write("blank.csv", "claims,years,zone,sex\n200,1000,B,\n");
    for (model, file) in [
        ("m.json", "without.csv"),
        ("t.csv", "without.csv"),
        ("m.json", "blank.csv"),
    ] {
        assert_close(
            &folder.json(&format!("predict {model} {file}"))["rows"][0]["frequency"],
            0.2,
            1e-3,
        );
    }
    folder.text("tariff m.json --balance without.csv --report r.html");
    folder.text("regress without.csv 'claims ~ 1' --exposure years --fixed t.csv");
    let listed = |file| {
        folder.json(&format!("validate m.json {file}"))["variables"]
            .to_string()
            .contains("sex")
    };
    assert!(listed("d.csv") && !listed("without.csv"));
}

#[test]
fn names_tell_identifiers_and_amounts() {
    let folder = folder_of("claims,policy_no,policy_age", 600, |row| {
        format!(
            "{},{},{}",
            usize::from(row % 7 == 0),
            1000 + row / 3 * 37,
            row % 61
        )
    });
    let fit = folder.json("regress d.csv 'claims ~ auto(.)'");
    assert_eq!(fit["formula"], "claims ~ auto(policy_age)");
    assert!(
        fit["warnings"]
            .to_string()
            .contains("leaves out `policy_no`")
    );
    let warnings = |line| folder.json(line)["warnings"].to_string();
    assert!(warnings("regress d.csv 'claims ~ (1 | policy_no)'").contains("--id policy_no"));
    assert_eq!(warnings("regress d.csv 'claims ~ cred(policy_age)'"), "[]");

    folder.write(
        "few.csv",
        "claims,zone,paid\n10,A,900\n30,B,2500\n20,C,2600\n",
    );
    assert!(warnings("regress few.csv 'claims ~ auto(.)'").contains("auto(. - paid)"));
}

#[test]
fn a_price_that_few_claims_cannot_vouch_for_draws_a_warning() {
    let folder = folder_of("claims,years,zone", 40, |row| match row {
        0 => "6,1,A".to_owned(),
        _ => format!("{},100,Z{row}", row % 2),
    });
    let fit = folder.json("regress d.csv 'claims ~ cred(zone)' --exposure years --family poisson");
    assert!(
        fit["warnings"].to_string().contains("d.csv, line 2 gets"),
        "{}",
        fit["warnings"]
    );
}

#[test]
fn the_verdict_names_a_dispersion_far_from_one() {
    let capped = folder_of("claims", 3000, |row| usize::from(row % 4 == 0).to_string());
    assert!(page(&capped, "regress d.csv 'claims ~ 1'").contains("clearly less than a Poisson's"));
    let short = folder_of("claims,years", 300, |row| match row {
        40 => "1,0.001".to_owned(),
        _ => format!("{},1", [0, 0, 0, 0, 0, 0, 0, 1, 1, 2][row % 10]),
    });
    let verdict = page(&short, "regress d.csv 'claims ~ 1' --exposure years");
    assert!(
        verdict.contains("comes from 1 row: d.csv, line 42 (1 claim for 0.00041 expected)"),
        "{verdict}"
    );
}

#[test]
fn claims_out_of_proportion_to_exposure_are_a_finding() {
    let folder = Folder::new();
    folder.write("t.csv", "table,variable,level,relativity\n(Base),,,0.2\n");
    folder.write("d.csv", "claims,years\n100,250\n200,1000\n");
    let line = "validate t.csv d.csv --count claims --exposure years --alpha 0";
    assert!(page(&folder, line).contains("with the power 0.50 of exposure"));
    assert_eq!(folder.json(line)["warnings"].to_string(), "[]");
}
