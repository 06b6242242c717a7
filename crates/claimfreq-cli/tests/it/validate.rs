use crate::support::{Folder, assert_close};

/// `zone.json` expects 0.25 claims a year in zone A and 1 in zone B; `flat.json` expects 0.5.
fn fitted() -> Folder {
    let folder = Folder::new();
    folder.write("fit.csv", "zone,years,claims\nA,2,0\nA,2,1\nB,1,1\nB,1,1\n");
    for (name, terms) in [("zone", "zone"), ("flat", "1")] {
        folder.text(&format!("regress fit.csv 'claims ~ {terms}' --family poisson --exposure years --save {name}.json"));
    }
    folder.write("new.csv", "zone,years,claims\nB,1,3\nA,1,0\nA,1,0\nA,1,1\n");
    folder
}

#[test]
fn the_measures_are_those_worked_out_from_the_definitions() {
    let json = fitted().json("validate zone.json new.csv --bands 2");
    assert_close(&json["overall"]["ratio"], 4.0 / 1.75, 1e-9);
    let deviance = 2.0 * (3.0 * 3_f64.ln() + 4_f64.ln() - 4.0 + 1.75);
    assert_close(&json["poisson_deviance"], deviance, 1e-9);
    // Zone A has three quarters of the exposure and one quarter of the claims.
    assert_close(&json["gini"], 0.5, 1e-12);
    assert_close(&json["lift"][0]["actual"], 2.0 / 3.0, 1e-12);
    let groups = json["variables"][0]["groups"].as_array().unwrap();
    assert_eq!([&groups[0]["label"], &groups[1]["label"]], ["A", "B"]);
    assert_close(&groups[1]["ratio"], 3.0, 1e-9);
}

#[test]
fn weights_count_as_repeated_rows() {
    let folder = fitted();
    folder.write(
        "grouped.csv",
        "zone,years,claims,n\nB,1,3,1\nA,1,0,2\nA,1,1,1\n",
    );
    assert_eq!(
        folder.text("validate zone.json grouped.csv --weight n"),
        folder.text("validate zone.json new.csv")
    );
}

#[test]
fn two_models_get_a_double_lift_and_a_verdict() {
    let folder = fitted();
    let line = "validate flat.json new.csv --against zone.json --bands 4";
    let json = folder.json(line);
    assert_eq!(json["gini"], 0.0);
    assert_close(&json["against"]["gini"], 0.5, 1e-12);
    let top = &json["against"]["double_lift"][3];
    for (key, value) in [
        ("lower", 2.0),
        ("actual", 3.0),
        ("expected", 0.5),
        ("other_expected", 1.0),
    ] {
        assert_close(&top[key], value, 1e-9);
    }
    // So few claims settle nothing, and the same rows fifty times do.
    assert!(
        folder
            .text(line)
            .starts_with("These claims do not tell the models apart")
    );
    let rows = folder.read("new.csv");
    let (header, rows) = rows.split_once('\n').unwrap();
    folder.write("many.csv", format!("{header}\n{}", rows.repeat(50)));
    let verdict = folder.text("validate flat.json many.csv --against zone.json");
    assert!(verdict.starts_with("zone.json predicts these claims better than flat.json"));
    assert!(
        folder
            .text("validate zone.json new.csv --against zone.json")
            .contains("equally well")
    );
}

#[test]
fn a_file_without_claims_has_no_gini_index() {
    let folder = fitted();
    folder.write("quiet.csv", "zone,years,claims\nA,1,0\nB,1,0\nB,0,1\n");
    let json = folder.json("validate zone.json quiet.csv");
    assert!(json["gini"].is_null());
    assert_eq!(json["excluded"]["claims"], 1);
}

#[test]
fn faults_are_put_down_to_the_command_line_or_the_data() {
    let folder = fitted();
    folder.text("regress fit.csv 'claims ~ 1' --family poisson --save rows.json");
    folder.fails(
        "validate zone.json new.csv --against rows.json",
        2,
        &["--exposure"],
    );
    folder.fails(
        "validate zone.json new.csv --count nclaims",
        2,
        &["nclaims"],
    );
    folder.fails("validate new.csv zone.json", 1, &["new.csv", "saved model"]);
    folder.write("unseen.csv", "zone,years,claims\nC,1,0\n");
    folder.fails("validate zone.json unseen.csv", 1, &["line 2", "zone", "C"]);
}

#[test]
fn a_history_that_holds_the_checked_rows_is_refused() {
    let folder = Folder::new();
    folder.write("t.csv", "table,variable,level,relativity\n(Base),,,0.1\n");
    let all = folder.text("simulate --policies 1500 --years 3");
    let of_years = |years: &[&str]| -> String {
        let rows = all
            .lines()
            .filter(|row| years.contains(&row.split(',').nth(1).unwrap()));
        rows.map(|row| format!("{row}\n")).collect()
    };
    folder.write("all.csv", &all).write("copy.csv", &all);
    folder
        .write("past.csv", of_years(&["year", "1", "2"]))
        .write("last.csv", of_years(&["year", "3"]));
    let line = |rest: &str| {
        format!("validate t.csv --count claims --exposure exposure --alpha 1 --id policy {rest}")
    };
    for rest in [
        "all.csv --where 'year == 3' --history ./all.csv",
        "all.csv --where 'year >= 2' --history all.csv --history-where 'year <= 2'",
        "all.csv --where 'year == 3' --history copy.csv",
        "last.csv --history all.csv",
    ] {
        folder.fails(&line(rest), 1, &["--history-where", ".csv, line "]);
    }
    let apart = folder.json(&line("last.csv --history past.csv"))["experience"].take();
    for rest in [
        "all.csv --where 'year == 3' --history all.csv",
        "last.csv --history copy.csv",
    ] {
        let filtered = folder.json(&line(&format!("{rest} --history-where 'year < 3'")));
        assert_eq!(filtered["experience"], apart);
    }
}
