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
        let cells = &tables.find(|own| own["term"] == term).unwrap()["cells"];
        let is_own = |cell: &&Value| {
            (labels.iter().enumerate()).all(|(k, label)| cell["levels"][k]["label"] == *label)
        };
        let cell = cells.as_array().unwrap().iter().find(is_own);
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
