//! `claimfreq explore`.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::{Folder, assert_close};

fn labels(table: &Value) -> Vec<String> {
    let cells = table["cells"].as_array().unwrap().iter();
    cells
        .map(|cell| cell["levels"].to_string().replace(['"', '[', ']'], ""))
        .collect()
}

#[test]
fn tables_have_exact_limits_and_a_line_for_missing_values() {
    let folder = Folder::new();
    folder.write(
        "d.csv",
        "id,zone,age,years,n,w\n1,B,9,10,2,2\n2,,10,40,0,1\n2,A,,5,3,1\n2,A,,5,3,1\n3,B,9,,7,1\n",
    );
    let look = folder.json("explore d.csv --count n --exposure years --weight w --id id");
    assert_eq!(labels(&look["tables"][0]), ["A", "B", "(missing)"]);
    assert_eq!(labels(&look["tables"][1]), ["9", "10", "(missing)"]);
    assert_eq!(look["tables"].as_array().unwrap().len(), 2);
    let cells = &look["tables"][0]["cells"];
    assert_eq!(
        [
            &cells[1]["policies"],
            &cells[1]["exposure"],
            &cells[1]["claims"]
        ],
        [2.0, 20.0, 4.0]
    );
    // R's poisson.test(4, 20) and poisson.test(0, 40).
    assert_close(&cells[1]["lower"], 0.054_493_268_681_316_2, 1e-10);
    assert_close(&cells[1]["upper"], 0.512_079_433_770_185, 1e-10);
    assert_eq!(cells[2]["lower"], 0.0);
    assert_close(&cells[2]["upper"], 0.092_221_986_352_848_4, 1e-10);
    assert_eq!(
        look["repeats"],
        json!({"ids": 2, "repeated_ids": 1, "duplicate_rows": 1})
    );
    assert_eq!(look["excluded"]["claims"], 7);
    for place in ["d.csv, line 5", "d.csv, line 6"] {
        assert!(look["warnings"].to_string().contains(place), "{place}");
    }

    let pair = folder.json("explore d.csv --count n --by 'zone:age > 9'");
    assert_eq!(
        labels(&pair["tables"][0]),
        ["A,(missing)", "B,FALSE", "(missing),TRUE"]
    );
    folder.fails("explore d.csv --count n --by zoen", 2, &["zone"]);
    folder.fails(
        "explore d.csv --count n --by id:zone:age",
        2,
        &["one variable or two"],
    );
}

#[test]
fn bands_of_many_values_hold_exactly_their_rows() {
    let value = |row: u32| f64::from(row * 7919 % 20_011) / 7.0 - 500.0;
    let mut text = "x,name,n\n".to_owned();
    (0..20_000).for_each(|row| writeln!(text, "{},P{row},{}", value(row), row % 2).unwrap());
    let look = Folder::new()
        .write("d.csv", text)
        .json("explore d.csv --count n");
    assert!(
        look["warnings"]
            .to_string()
            .contains("name has over 1,000 labels")
    );
    let (cells, mut rows) = (look["tables"][0]["cells"].as_array().unwrap(), 0.0);
    assert!((15..=20).contains(&cells.len()));
    for (cell, label) in cells.iter().zip(labels(&look["tables"][0])) {
        let end = label
            .rsplit([',', '='])
            .next()
            .unwrap()
            .parse()
            .unwrap_or(f64::MAX);
        assert!(end == f64::MAX || end % 10.0 == 0.0, "{label}");
        rows += cell["policies"].as_f64().unwrap();
        assert_eq!(
            rows,
            (0..20_000).filter(|&row| value(row) <= end).count() as f64
        );
    }
}
