//! One tariff against another, against experience, and on a scale from today's levels.

use serde_json::Value;

use crate::support::{Folder, assert_close};

fn folder() -> Folder {
    let folder = Folder::new();
    let table = |a, b| {
        format!("table,variable,level,relativity\n(Base),,,0.1\nzone,zone,A,{a}\nzone,zone,B,{b}\n")
    };
    folder
        .write("old.csv", table(1.0, 2.0))
        .write("new.csv", table(1.1, 1.2));
    folder.write(
        "d.csv",
        "id,zone,age,years,n\np,A,20,30,4\nq,B,,10,1\nr,A,50,10,0\n",
    );
    folder
}

#[test]
fn the_impact_needs_no_claims() {
    let folder = folder();
    let line = "validate old.csv d.csv --against new.csv --exposure years --id id";
    let alone = folder.json(line);
    assert_eq!(
        alone["impact"],
        folder.json(&format!("{line} --count n"))["impact"]
    );
    assert_eq!(alone["overall"], Value::Null);
    let impact = &alone["impact"];
    assert_close(&impact["change"], 5.6 / 6.0 - 1.0, 1e-9);
    let classes = impact["distribution"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|class| class["share"] != 0.0);
    let classes: Vec<_> = classes
        .map(|class| format!("{} {} {}", class["lower"], class["upper"], class["share"]))
        .collect();
    assert_eq!(classes, ["-0.5 -0.25 0.2", "0.05 0.1 0.8"]);
    assert_eq!(
        [
            &impact["rises"][0]["label"],
            &impact["falls"][0]["label"],
            &impact["segments"][0]["label"]
        ],
        ["p", "q", "zone B"]
    );
    assert_close(&impact["falls"][0]["after"], 0.12, 1e-12);
}

#[test]
fn by_takes_what_the_model_lacks() {
    let checked =
        folder().json("validate old.csv d.csv --count n --exposure years --by 'age < 25'");
    let groups = checked["variables"][0]["groups"].as_array().unwrap().iter();
    let groups: Vec<_> = groups
        .map(|group| {
            format!(
                "{} {} {:.3}",
                group["label"],
                group["actual"],
                group["expected"].as_f64().unwrap()
            )
        })
        .collect();
    assert_eq!(
        groups,
        [
            r#""FALSE" 0.0 1.000"#,
            r#""TRUE" 4.0 3.000"#,
            r#""(missing)" 1.0 2.000"#
        ]
    );
}

#[test]
fn a_history_multiplies_the_tariff_by_dropkins_relativity() {
    let folder = folder();
    folder.write("h.csv", "id,zone,years,n\np,A,10,3\nq,B,10,0\np,A,10,1\n");
    let line = "validate old.csv d.csv --count n --exposure years --history h.csv --id id";
    folder.fails(line, 2, &["--alpha"]);
    let checked = folder.json(&format!("{line} --alpha 0.5"));
    assert_close(
        &checked["experience"]["overall"]["expected"],
        3.0 * 6.0 / 4.0 + 2.0 * 2.0 / 4.0 + 1.0,
        1e-12,
    );
    assert!(
        checked["warnings"]
            .to_string()
            .contains("relativity of 1: 1, the first at d.csv, line 4")
    );
}

/// A policy is at level 1 if it had a claim last year. Its risk level is gamma with shape 2 and rate 10.
#[test]
fn a_portfolio_is_followed_from_its_levels() {
    let folder = folder();
    folder
        .write("p.csv", "zone,bm\nA,0\nA,0\nA,0\nA,1\n")
        .write("t.csv", "table,variable,level,relativity\n(Base),,,0.2\n");
    let line = "scale p.csv --model t.csv --alpha 0.5 --levels 2 --down 1 --up 1 --premiums 80,150 --start";
    let years = &folder.json(&format!("{line} bm --years 1"))["projection"];
    let free = |years: f64| (10.0 / (10.0 + years)).powi(2);
    let best = 0.75 * free(2.0) / free(1.0) + 0.25 * (free(1.0) - free(2.0)) / (1.0 - free(1.0));
    assert_close(&years[0]["income"], 390.0, 1e-8);
    assert_close(&years[1]["shares"][0], best, 1e-8);
    assert_close(
        &years[1]["income"],
        4.0 * (80.0 * best + 150.0 * (1.0 - best)),
        1e-8,
    );
    folder.fails(
        &format!("{line} 'bm + 1'"),
        1,
        &["line 5", "levels are 0 to 1"],
    );
}

/// The level is last year's claims, up to 60, so Dropkin's formula is linear in it and is the best line.
#[test]
fn the_linear_scale_is_the_credibility_formula_where_that_is_linear() {
    let folder = folder();
    let row = |level| {
        format!(
            "{{ level = {level}, next = {:?} }},",
            Vec::from_iter(0..=60)
        )
    };
    folder.write(
        "rules.toml",
        format!("levels = [{}]", (0..=60).map(row).collect::<String>()),
    );
    let scale = folder.json("scale --rules rules.toml --shape 2 --rate 10");
    for claims in [0, 1, 5] {
        assert_close(
            &scale["levels"][claims]["linear_relativity"],
            (2.0 + claims as f64) / 11.0 / 0.2,
            1e-7,
        );
    }
}

#[test]
fn reports_name_no_folder() {
    let folder = folder();
    folder.write(
        "d.csv",
        "zone,flag,years,n\nA,0,30,4\nB,1,10,1\nA,1,10,2\nB,0,9,3\nB,0,0,0\n",
    );
    let at = folder.path().display();
    for line in [
        format!("regress '{at}/d.csv' 'n ~ zone * flag'"),
        format!("validate '{at}/old.csv' '{at}/d.csv' --against '{at}/new.csv' --count n"),
        format!("validate '{at}/old.csv' '{at}/d.csv' --against '{at}/new.csv'"),
        format!("tariff '{at}/old.csv' --balance '{at}/d.csv' --count n"),
    ] {
        folder.text(&format!("{line} --exposure years --report r.html"));
        let page = folder.read("r.html");
        assert!(
            page.contains("d.csv, line 6") && !page.contains(&at.to_string()),
            "{line}"
        );
        if line.starts_with("regress") {
            assert!(page.contains("It holds at flag 0") && !page.contains("The fitted function"));
        }
    }
}
