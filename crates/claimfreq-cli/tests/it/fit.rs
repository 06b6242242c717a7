//! Expected values are from mpmath, or follow from the data directly.

use serde_json::{Value, json};

use crate::support::{Folder, assert_close};

fn with_file(contents: &str) -> Folder {
    let folder = Folder::new();
    folder.write("t.csv", contents);
    folder
}

fn model<'a>(result: &'a Value, name: &str) -> &'a Value {
    let fits = result["fits"].as_array().unwrap();
    fits.iter().find(|fit| fit["model"] == name).unwrap()
}

#[test]
fn the_swiss_table_is_ranked_and_tested() {
    let result = Folder::new().json("fit --example switzerland-1961");
    assert_eq!(
        (&result["best"], &result["sample"]["n"]),
        (&json!("pig"), &json!(119_853))
    );
    let poisson = model(&result, "poisson");
    assert_close(&poisson["bic"], 110_228.603_848_481, 1e-12);
    assert_close(
        &poisson["std_errors"]["lambda"],
        0.001_137_725_531_512_4,
        1e-9,
    );
    assert_close(&poisson["expected"][2], 1_235.066_329_943_696_5, 1e-9);
    assert_eq!(poisson["chi_square"]["df"], 2);
    assert_eq!(result["preselection"]["suggestion"], "heavier-tail");
}

#[test]
fn every_default_page_fits_one_screen() {
    let folder = with_file("claims,policies\n0,20\n500,1\n");
    for data in [
        "--example switzerland-1961",
        "--example zurich-1961-62",
        "--example hossack",
        "t.csv",
    ] {
        let page = folder.text(&format!("fit {data}"));
        assert!(page.lines().count() <= 25, "{page}");
        assert!(
            page.lines().all(|line| line.chars().count() <= 100),
            "{page}"
        );
    }
}

#[test]
fn an_open_class_is_censored_with_or_without_groups() {
    let folder = with_file("zone,claims,policies\nA,0,7840\nA,1,1317\nA,2,239\nA,3,42\nA,4+,23\n");
    for by in ["", "--by zone"] {
        let result = folder.json(&format!("fit t.csv --count claims --weight policies {by}"));
        assert_close(
            &model(&result, "poisson")["parameters"]["lambda"],
            0.212_874_699_096_747_58,
            1e-10,
        );
    }
}

#[test]
fn groups_may_end_in_different_classes_but_classes_may_not_overlap() {
    let rows = "zone,claims,policies\nA,0,90\nA,1,8\nA,2+,2\nB,0,80\nB,1,15\nB,2,4\nB,3,1\n";
    let line = "fit t.csv --count claims --weight policies --by zone --model poisson";
    let result = with_file(rows).json(line);
    assert_eq!(result["fits"][0]["observed"], json!([170, 23, 7]));
    assert_eq!(result["groups"][1]["sample"]["mean"], 0.26);
    assert!(result["warnings"][0].as_str().unwrap().contains("2+"));
    with_file(&format!("{rows}A,2,1\n")).fails(line, 1, &["line 9", "overlap"]);
}

#[test]
fn exposures_and_groups_with_unusable_rows_left_out() {
    let folder =
        with_file("bm,claims,years\n10,0,0.5\n9,1,1\n10,2,1.5\n9,0,1\n9,3,0\n,1,0.25\n10,1,NA\n");
    let result = folder.json("fit t.csv --count claims --exposure years --by bm");
    assert_eq!(model(&result, "poisson")["parameters"]["lambda"], 0.75);
    let group = &result["groups"][0];
    assert_eq!(
        (&group["name"], &group["sample"]["frequency"]),
        (&json!("9"), &json!(0.5))
    );
    assert_close(
        &group["against_portfolio"]["expected"][0],
        2.0 * (-0.75_f64).exp(),
        1e-12,
    );
    // Between groups 0.25; within them squares of 0.5 + 0.5, which expect 1 + 0.75 of the scale.
    assert_close(&result["equal_means"]["statistic"], 7.0 / 16.0, 1e-12);
    let warnings = result["warnings"].to_string();
    assert!(
        warnings.contains("2 rows with a missing value (2 claims, exposure 0.25)"),
        "{warnings}"
    );
    assert!(
        warnings.contains("1 row with zero exposure (3 claims)"),
        "{warnings}"
    );
    assert_eq!(result["skipped"].as_array().unwrap().len(), 3);
}

#[test]
fn positive_drops_the_zeros_and_changes_the_models() {
    let folder = Folder::new();
    let result = folder.json("fit --example switzerland-1961 --positive");
    assert_eq!(result["sample"]["n"], 16_149);
    assert_close(
        &model(&result, "consul")["parameters"]["m"],
        1.549_201_889_383_71,
        1e-10,
    );
    folder.fails(
        "fit --example switzerland-1961 --model consul",
        1,
        &["consul", "--positive"],
    );
    with_file("claims,policies\n0,9\n").fails(
        "fit t.csv --positive",
        1,
        &["no policy has a claim"],
    );
}

#[test]
fn explicit_classes_give_islam_and_consuls_chi_square() {
    let line = "fit --example zaire-1974 --positive --model consul --classes 1,2,3,4,5";
    let test = &Folder::new().json(line)["fits"][0]["chi_square"];
    assert_eq!(test["df"], 2);
    assert_close(&test["statistic"], 0.537, 1e-3);
    Folder::new().fails(&format!("{line},6"), 2, &["--classes", "largest count, 5"]);
}

#[test]
fn the_bootstrap_serves_a_table_without_degrees_of_freedom() {
    let folder = with_file("claims,policies\n0,900\n1,60\n2,40\n");
    assert!(
        folder
            .text("fit t.csv --model negbin")
            .contains("--bootstrap")
    );
    let line = "fit t.csv --model poisson --bootstrap 199 --format json";
    let text = folder.text(&format!("{line} --threads 1"));
    assert_eq!(text, folder.text(&format!("{line} --threads 3")));
    let result: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(result["fits"][0]["bootstrap"]["p_value"], 0.005);
}

#[test]
fn the_bootstrap_simulates_each_policy_at_its_own_exposure() {
    // Poisson counts at one claim per unit, which would be far from Poisson if pooled.
    let short = "0.1,0,905\n0.1,1,90\n0.1,2,5\n";
    let long = "2,0,135\n2,1,271\n2,2,271\n2,3,180\n2,4,90\n2,5,36\n2,6,12\n2,7,4\n2,8,1\n";
    let folder = with_file(&format!("t,k,n\n{short}{long}"));
    let result =
        folder.json("fit t.csv --count k --weight n --exposure t --model poisson --bootstrap 99");
    assert!(result["fits"][0]["bootstrap"]["p_value"].as_f64().unwrap() > 0.9);
}

#[test]
fn a_huge_count_loses_the_tests_but_not_the_fit() {
    let result = with_file("claims,policies\n0,9\n1,3\n5000000,1\n").json("fit t.csv");
    assert_close(
        &model(&result, "negbin")["parameters"]["mu"],
        5_000_003.0 / 13.0,
        1e-12,
    );
    assert!(model(&result, "negbin")["chi_square"].is_null());
    assert!(
        result["warnings"][0]
            .as_str()
            .unwrap()
            .contains("5,000,000")
    );
}

#[test]
fn csv_has_a_row_for_each_fit_with_every_digit() {
    let text = Folder::new().text("fit --example belgium-1975 --model poisson,negbin --format csv");
    let rows: Vec<_> = text.lines().collect();
    assert_eq!(rows.len(), 3);
    assert!(
        rows[2].starts_with(",poisson,mle,,-36188.25399729"),
        "{text}"
    );
    assert!(rows[2].contains(",lambda,0.10108063641632546,"), "{text}");
}

#[test]
fn a_file_of_policies_is_not_taken_silently_for_a_table() {
    let run =
        with_file("policy,nclaims\n101,0\n102,1\n103,0\n104,2\n").run("fit t.csv --model poisson");
    assert!(run.stderr.contains("--count"), "{run:?}");
    let run = with_file("policies\n900\n90\n10\n").run("fit t.csv --model poisson");
    assert!(run.stderr.contains("one policy per row"), "{run:?}");
    with_file("a,b,c\n1,0,1\n").fails("fit t.csv", 2, &["--count", "a, b, c"]);
    assert_eq!(
        with_file("claims\n0\n2\n1\n0\n").json("fit t.csv")["sample"]["mean"],
        0.75
    );
}

#[test]
fn mistakes_on_the_command_line() {
    let folder = with_file("claims,policies\n0,9\n1,1\n");
    folder.fails("fit", 2, &["FILE", "--example"]);
    folder.fails("fit t.csv --model negbinom", 2, &["negbin"]);
    folder.fails("fit t.csv --min-expected -1", 2, &["0 or more"]);
    folder.fails("fit t.csv --count claim --by policies", 2, &["claim"]);
    folder.fails("fit t.csv --exposure policies", 2, &["--count"]);
}
