//! `claimfreq predict`.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Folder, assert_close};

/// A Poisson model whose frequencies are 4/2 in the east and 12/4 in the north.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write(
        "d.csv",
        "y,zone,t\n1,east,1\n3,east,1\n5,north,1\n7,north,3\n",
    );
    folder.text("regress d.csv 'y ~ zone' --family poisson --exposure t --save m.json");
    folder
}

#[test]
fn a_row_gets_its_id_expectation_interval_and_probabilities() {
    let folder = folder();
    folder.write("new.csv", "T;Zone;policy\n0,5;north;007\n0;east;=1+1\n");
    let flags = "--id policy --confidence 0.95 --probabilities 1";
    let rows = &folder.json(&format!("predict m.json new.csv {flags}"))["rows"];
    assert_eq!(
        (&rows[0]["id"], &rows[1]["id"]),
        (&json!("007"), &json!("=1+1"))
    );
    // The logarithm of a Poisson frequency has the variance 1 / claims.
    let factor = (1.959_963_984_540_054 / 12_f64.sqrt()).exp();
    for (key, expected) in [
        ("expected", 1.5),
        ("frequency", 3.0),
        ("lower", 3.0 / factor),
        ("upper", 3.0 * factor),
    ] {
        assert_close(&rows[0][key], expected, 1e-9);
    }
    assert_close(&rows[0]["probabilities"][1], 1.5 * (-1.5_f64).exp(), 1e-9);
    assert_close(&rows[1]["frequency"], 2.0, 1e-9);
    assert_eq!(
        (&rows[1]["expected"], &rows[1]["probabilities"]),
        (&json!(0.0), &json!([1.0, 0.0]))
    );

    let csv = folder.text(&format!("predict m.json new.csv {flags} --format csv"));
    assert!(
        csv.starts_with("policy,expected,frequency,lower,upper,p0,p1\n007,"),
        "{csv}"
    );
    assert!(csv.contains("\n'=1+1,0,"), "{csv}");
    assert_eq!(
        folder.text(&format!("predict m.json new.csv {flags} --output out.csv")),
        ""
    );
    assert_eq!(folder.read("out.csv"), csv);
}

#[test]
fn a_row_with_a_missing_value_keeps_its_place() {
    let folder = folder();
    folder.write("new.csv", "zone,t\nNA,1\nnorth,2\neast,\n");
    let result = folder.json("predict m.json new.csv");
    assert_eq!(
        result["rows"][0],
        json!({"expected": null, "frequency": null})
    );
    assert_close(&result["rows"][1]["expected"], 6.0, 1e-9);
    assert_eq!(result["rows"][2]["expected"], Value::Null);
    let warning = "rows with a missing value have no prediction: 2, the first at new.csv, line 2";
    assert_eq!(result["warnings"], json!([warning]));
    folder.fails(
        "predict m.json new.csv --strict",
        1,
        &["line 2", "zone", "missing"],
    );
}

#[test]
fn an_unseen_level_is_an_error_or_the_base() {
    let folder = folder();
    folder.write("new.csv", "zone,t\nNA,1\nnorth,1\nsouth,1\n");
    folder.fails(
        "predict m.json new.csv",
        1,
        &["line 4", "zone", "south", "--unseen base"],
    );
    let result = folder.json("predict m.json new.csv --unseen base");
    assert_close(&result["rows"][2]["frequency"], 2.0, 1e-9);
    assert!(
        result["warnings"][1]
            .as_str()
            .unwrap()
            .contains("base level: 1")
    );
}

#[test]
fn a_file_without_exposure_is_rated_for_one_unit_with_a_warning() {
    let folder = folder();
    folder.write("new.csv", "zone,years\nnorth,2\n");
    let result = folder.json("predict m.json new.csv");
    assert_close(&result["rows"][0]["expected"], 3.0, 1e-9);
    assert!(
        result["warnings"][0]
            .as_str()
            .unwrap()
            .contains("an exposure of 1")
    );
    assert_close(
        &folder.json("predict m.json new.csv --exposure years")["rows"][0]["expected"],
        6.0,
        1e-9,
    );
    folder.fails(
        "predict m.json new.csv --exposure t",
        2,
        &["no column \"t\""],
    );
}

#[test]
fn a_fault_in_a_late_batch_names_its_line_and_leaves_the_output_as_it_was() {
    let folder = folder();
    let row = format!("north,1,{}\n", "x".repeat(1000));
    folder.write(
        "new.csv",
        format!("zone,t,remark\n{}south,1,\n", row.repeat(5000)),
    );
    folder.write("out.csv", "old");
    folder.fails(
        "predict m.json new.csv --output out.csv",
        1,
        &["line 5002", "south"],
    );
    assert_eq!(folder.read("out.csv"), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
    assert_eq!(
        folder
            .text("predict m.json new.csv --unseen base --format csv")
            .lines()
            .count(),
        5002
    );
}

#[test]
fn a_wrong_model_file_or_flag_is_refused() {
    let folder = folder();
    let model = folder.read("m.json");
    folder.write("cut.json", &model[..model.len() / 2]);
    folder.fails("predict cut.json d.csv", 1, &["cut.json"]);
    folder.fails("predict d.csv m.json", 1, &["d.csv is not a saved model"]);
    folder.fails("predict m.json d.csv --confidence 95", 2, &["95"]);
    folder.fails("predict m.json d.csv --output d.csv", 2, &["input"]);
    folder.fails("predict - -", 2, &["standard input"]);

    folder.write("marked.json", format!("\u{feff}{model}"));
    assert_eq!(
        folder.json("predict marked.json d.csv"),
        folder.json("predict m.json d.csv")
    );
}

#[test]
fn a_row_of_totals_keeps_its_place_and_has_a_price_only_if_it_can() {
    let folder = Folder::new();
    folder.write("t.csv", "table,variable,level,relativity\n(Base),,,0.5\nzone,zone,A,1\nzone,zone,(other),3\nage,age,18-99,1\nage,age,100-110,2\n");
    let policies = "p,A,40,1\n".repeat(12);
    for (last, expected) in [
        ("q,A,40,12", Some(6.0)),
        ("Total,,,12", None),
        ("Total,A Total,40,12", None),
        (",A,480,12", None),
        ("Total", None),
    ] {
        folder.write("d.csv", format!("id,zone,age,years\n{policies}{last}\n"));
        let result = folder.json("predict t.csv d.csv --exposure years --id id");
        assert_eq!(result["rows"].as_array().unwrap().len(), 13, "{last}");
        assert_eq!(result["rows"][12]["expected"].as_f64(), expected, "{last}");
        assert_eq!(result["warnings"].as_array().unwrap().len(), 1, "{last}");
        assert!(
            result["warnings"][0]
                .as_str()
                .unwrap()
                .contains("line 14 may be a row of totals")
        );
    }
}
