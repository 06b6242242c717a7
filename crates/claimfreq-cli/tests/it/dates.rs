//! Columns of dates, in flags, formulas and rating tables.

use crate::support::{Folder, assert_close};

/// The periods have 62, 365 and 31 days.
const PERIODS: [[&str; 2]; 3] = [
    ["2023-12-01", "2024-02-01"],
    ["2023-01-01", "2024-01-01"],
    ["2023-12-15", "2024-01-15"],
];

fn policies(spell: impl Fn(&str) -> String) -> String {
    let row = |([start, end], claims): (&[&str; 2], u32)| {
        format!("{claims},{},{}\n", spell(start), spell(end))
    };
    "claims,start,end\n".to_owned() + &PERIODS.iter().zip([2, 9, 1]).map(row).collect::<String>()
}

#[test]
fn every_spelling_of_two_dates_differs_by_days() {
    let folder = Folder::new();
    folder.write(
        "t.csv",
        "table,variable,level,relativity\n(Base),,,1\nx,end-start+1,<=63,1\nx,end-start+1,>63,2\n",
    );
    let spellings: [fn(&str) -> String; 4] = [
        str::to_owned,
        |date| date.replace('-', ""),
        |date| date.replace('-', "") + ".0",
        |date| format!("{}/{}/{} 10:30", &date[8..], &date[5..7], &date[..4]),
    ];
    let mut slopes = Vec::new();
    for spell in spellings {
        folder.write("d.csv", policies(spell));
        for (exposure, days) in [
            ("end - start", 458.0),
            ("pmin(end, 20240101) - pmax(start, 20231210)", 61.0),
        ] {
            let fit = folder.json(&format!("fit d.csv --count claims --model poisson --exposure '{exposure}' --where 'start >= 20230101'"));
            assert_close(&fit["sample"]["exposure"], days, 1e-15);
        }
        let fit =
            folder.json("regress d.csv 'claims ~ I(end - start)' --family poisson --save m.json");
        slopes.push((
            fit["coefficients"].clone(),
            folder.text("predict m.json d.csv"),
        ));
        assert!(
            folder
                .text("predict t.csv d.csv --format csv")
                .ends_with("1,1\n2,2\n1,1\n")
        );
    }
    assert!(slopes.iter().all(|slope| *slope == slopes[0]));
}

#[test]
fn a_cell_that_is_no_date_among_dates_is_an_error() {
    let folder = Folder::new();
    for last in ["20230101,99999999", "0,20240101", "20230101,20230230"] {
        folder.write(
            "d.csv",
            policies(|date| date.replace('-', "")) + &format!("0,{last}\n"),
        );
        folder.fails(
            "fit d.csv --count claims --exposure 'end - start'",
            1,
            &["line 5"],
        );
    }
    folder.write("d.csv", "claims,start,end\n1,15/12/22,10/01/23\n");
    for filter in ["start < end", "start == end"] {
        folder.fails(
            &format!("fit d.csv --count claims --where '{filter}'"),
            1,
            &["15/12/22"],
        );
    }
}

#[test]
fn one_column_of_such_numbers_stays_numbers() {
    let folder = Folder::new();
    folder.write("d.csv", "claims,value,excess\n1,20000101,101\n");
    let fit =
        folder.json("fit d.csv --count claims --model poisson --exposure '(value - excess)/1e7'");
    assert_close(&fit["sample"]["exposure"], 2.0, 1e-15);
}

#[test]
fn a_period_without_an_end_draws_a_warning_unless_it_is_closed() {
    let folder = Folder::new();
    folder.write(
        "d.csv",
        policies(str::to_owned) + "0,2023-07-01,9999-12-31\n",
    );
    let is_told = |line: &str| folder.run(line).stderr.matches("9999-12-31").count() == 1;
    assert!(is_told(
        "explore d.csv --count claims --exposure 'years(start, end)' --by claims"
    ));
    assert!(is_told(
        "regress d.csv 'claims ~ log(end - start)' --family poisson --save m.json"
    ));
    assert!(is_told("predict m.json d.csv"));
    let closed = folder.json("fit d.csv --count claims --model poisson --exposure 'years(start, end, to=\"2024-01-01\")'");
    assert_close(
        &closed["sample"]["exposure"],
        (31.0 + 365.0 + 17.0 + 184.0) / 365.25,
        1e-15,
    );
    assert_eq!(closed["warnings"], serde_json::json!([]));
}

#[test]
fn a_model_that_saved_compared_dates_as_levels_still_reads_them() {
    let folder = Folder::new();
    folder.write(
        "d.csv",
        "claims,start,end\n1,13/01/2024,13/01/2024\n4,13/01/2024,14/01/2024\n",
    );
    folder.text("regress d.csv 'claims ~ I(start == end)' --family poisson --save m.json");
    let mut model: serde_json::Value = folder.read("m.json").parse().unwrap();
    model["variables"][0]["computed"]["sources"] = serde_json::json!(["levels", "levels"]);
    folder.write("earlier.json", model.to_string());
    assert_eq!(
        folder.text("predict earlier.json d.csv"),
        folder.text("predict m.json d.csv")
    );
}
