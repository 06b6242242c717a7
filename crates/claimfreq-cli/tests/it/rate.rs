use serde_json::Value;

use crate::support::{Folder, assert_close};

/// A folder with a panel model `m.json`, its α, and the yearly frequencies of women and men.
fn fitted() -> (Folder, f64, [f64; 2]) {
    let folder = Folder::new();
    folder.text("simulate --policies 1500 --years 4 --alpha 2 --output p.csv");
    let fit = folder
        .json("regress p.csv 'claims ~ gender' --exposure exposure --id policy --save m.json");
    let [base, male] = [0, 1].map(|at| fit["coefficients"][at]["estimate"].as_f64().unwrap().exp());
    folder.write(
        "h.csv",
        "policy,gender,exposure,claims\n00123,male,1,2\n123,female,0.5,0\n00123,male,0.25,1\n9,male,0,1\n",
    );
    (folder, fit["alpha"].as_f64().unwrap(), [base, base * male])
}

fn ids(json: &Value) -> Vec<&str> {
    let policies = json["policies"].as_array().unwrap();
    policies
        .iter()
        .map(|policy| policy["id"].as_str().unwrap())
        .collect()
}

#[test]
fn a_policys_rows_add_up_under_its_id_as_typed() {
    let (folder, alpha, [_, male]) = fitted();
    let json = folder.json("rate m.json h.csv");
    assert_eq!(ids(&json), ["00123", "123", "9"]);
    let (policy, expected) = (&json["policies"][0], 1.25 * male);
    assert_eq!(policy["claims"], 3);
    assert_close(&policy["expected"], expected, 1e-12);
    assert_close(
        &policy["relativity"],
        (1.0 / alpha + 3.0) / (1.0 / alpha + expected),
        1e-12,
    );
    assert_close(
        &policy["credibility"],
        expected / (1.0 / alpha + expected),
        1e-12,
    );

    // The row without exposure is left out aloud, and its policy keeps an empty record.
    assert_eq!(json["excluded"]["claims"], 1);
    assert!(json["warnings"][0].as_str().unwrap().contains("kept apart"));
    assert!(json["warnings"][1].as_str().unwrap().contains("line 5"));
    assert_eq!(json["policies"][2]["relativity"], 1.0);
    folder.fails("rate m.json h.csv --strict", 1, &["line 5", "exposure"]);
}

#[test]
fn the_coming_period_covers_renewals_newcomers_and_leavers() {
    let (folder, _, [female, male]) = fitted();
    folder.write(
        "n.csv",
        "policy,gender,exposure\nnew,female,1\n00123,male,0.5\n00123,female,0.25\n",
    );
    let json = folder.json("rate m.json h.csv --id policy --next n.csv");
    assert_eq!(ids(&json), ["00123", "123", "9", "new"]);
    assert!(
        json["warnings"][2]
            .as_str()
            .unwrap()
            .ends_with("1, the first \"new\"")
    );
    let policies = &json["policies"];
    let relativity = policies[0]["relativity"].as_f64().unwrap();
    assert_close(
        &policies[0]["next_expected"],
        (0.5 * male + 0.25 * female) * relativity,
        1e-12,
    );
    assert!(policies[1]["next_expected"].is_null());
    assert_close(&policies[3]["next_expected"], female, 1e-12);

    folder.write("n.csv", "policy,gender\n123,male\n");
    let json = folder.json("rate m.json h.csv --next n.csv");
    assert_close(&json["policies"][1]["next_a_priori"], male, 1e-12);
    assert!(
        json["warnings"][2]
            .as_str()
            .unwrap()
            .contains("no column \"exposure\"")
    );
}

#[test]
fn faults_are_put_down_to_the_command_line_or_the_data() {
    let (folder, ..) = fitted();
    folder.fails("rate m.json h.csv --id polcy", 2, &["polcy"]);
    folder.fails(
        "rate m.json h.csv --confidence 95",
        2,
        &["confidence is 95"],
    );
    folder.fails("rate m.json - --next -", 2, &["standard input"]);
    folder.write(
        "u.csv",
        "policy,gender,exposure,claims\n1,male,1,0\n2,other,1,0\n",
    );
    folder.fails(
        "rate m.json u.csv",
        1,
        &["line 3", "other", "--unseen base"],
    );
    assert_eq!(
        ids(&folder.json("rate m.json u.csv --unseen base")),
        ["1", "2"]
    );

    folder.text("regress p.csv 'claims ~ 1' --family poisson --save flat.json");
    folder.fails("rate flat.json h.csv", 2, &["--id"]);
    let json = folder.json("rate flat.json h.csv --id policy");
    assert_eq!(json["policies"][0]["relativity"], 1.0);
    assert!(
        json["warnings"][0]
            .as_str()
            .unwrap()
            .contains("no over-dispersion")
    );
}
