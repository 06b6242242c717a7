//! Expressions in the flags, filters, dates and missing values.

use std::fmt::Write;

use serde_json::json;

use crate::support::{Folder, assert_close};

const POLICIES: &str = "\
policy,glass,theft,days,job,age,year
A,3,1,3650,a,20,2023
B,1,0,730,a,,2023
C,4,2,7300,b,40,2023
D,9,1,3650,,50,2024
E,2,5,1825,,65,2024
";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("d.csv", POLICIES);
    folder
}

#[test]
fn every_command_that_reads_policies_filters_them_and_says_so() {
    let folder = folder();
    folder.text("regress d.csv 'I(glass + theft) ~ 1' --exposure days/365 --save m.json");
    for command in [
        "fit d.csv --count 'glass + theft'",
        "merit d.csv --count glass --exposure days/365",
        "regress d.csv 'glass ~ 1'",
        "predict m.json d.csv",
        "validate m.json d.csv",
        "rate m.json d.csv --id policy",
        "scale --levels 3 --down 1 --up 1 --model m.json d.csv",
    ] {
        let line = format!("{command} --where 'year < 2024'");
        let stderr = folder.run(&line).stderr;
        assert!(
            stderr.starts_with("note: --where year < 2024 kept 3 of 5 rows\n"),
            "{stderr}"
        );
        let expected = json!({"expression": "year < 2024", "kept": 3, "rows": 5});
        assert_eq!(folder.json(&line)["where"], expected, "{command}");
    }
    let rated = folder.json("rate m.json d.csv --id policy --where 'year == 2024'");
    assert_eq!(rated["policies"].as_array().unwrap().len(), 2);
    assert_eq!(rated["policies"][0]["claims"], 10);
}

#[test]
fn a_filter_accounts_for_every_row() {
    let folder = folder();
    let run = folder.run("regress d.csv 'glass ~ 1' --where 'age > 30' --residuals r.csv");
    assert!(
        run.stderr
            .contains("1 row in which --where has a missing value; the first is d.csv, line 3")
    );
    let rows: Vec<_> = folder
        .read("r.csv")
        .lines()
        .skip(1)
        .map(|line| line[..1].to_owned())
        .collect();
    assert_eq!(rows, ["3", "4", "5"]);
    let fit = "fit d.csv --count glass --where";
    folder.fails(&format!("{fit} 'year == 1999'"), 1, &["kept 0 of 5 rows"]);
    folder.fails(
        &format!("{fit} 'year - 2'"),
        1,
        &["line 2", "TRUE or FALSE"],
    );
    folder.fails(&format!("{fit} 'year = 2023'"), 2, &["`==`"]);
    folder.fails(
        &format!("{fit} 'job == a'"),
        2,
        &["no column `a`", "quotes"],
    );

    folder.write("n.csv", "claims,years\n1,2\n0,-1\n-1,1\n");
    let kept =
        folder.json("fit n.csv --count claims --exposure years --where 'years > 0 & claims >= 0'");
    assert_eq!(kept["sample"]["exposure"], 2.0);
}

#[test]
fn only_a_missing_result_costs_a_row() {
    let folder = folder();
    let fit = |terms| {
        folder.json(&format!(
            "regress d.csv 'glass ~ {terms}' --exposure days/365 --family poisson --save m.json"
        ))
    };
    assert_eq!(fit("pmin(age, 60)")["n"], 4);
    assert_eq!(fit("ifelse(year == 2024, age, NA)")["n"], 2);
    assert_eq!(fit("ifelse(is.na(age), 40, age)")["n"], 5);
    assert_eq!(
        fit("addNA(job)")["coefficients"][2]["term"],
        "addNA(job)[(missing)]"
    );
    assert_close(
        &folder.json("predict m.json d.csv")["rows"][4]["frequency"],
        11.0 / 15.0,
        1e-9,
    );
    assert!(folder.text("tariff m.json").contains("(missing)"));
    folder.text("validate m.json d.csv");
}

#[test]
fn an_impossible_value_names_its_line_and_its_cells() {
    let folder = folder();
    folder.fails(
        "regress d.csv 'glass ~ log(theft * 2)'",
        1,
        &["d.csv, line 3: log(theft * 2) has no finite value (theft is 0)"],
    );
    folder.fails(
        "fit d.csv --count 'glass - theft'",
        1,
        &["line 6", "is -3", "(glass is 2, theft is 5)"],
    );
    folder.fails(
        "regress d.csv 'glass/days ~ 1'",
        1,
        &["line 2", "not a whole number", "--exposure"],
    );
    folder.write(
        "t.csv",
        "claims,start,end\n1,2023-01-01,2024-01-01\n0,2023-07-15,2023-03-01\n",
    );
    let words = [
        "line 3",
        "ends before it starts",
        "\"2023-07-15\"",
        "\"2023-03-01\"",
    ];
    folder.fails(
        "fit t.csv --count claims --exposure 'years(start, end)'",
        1,
        &words,
    );
}

#[test]
fn the_order_of_day_and_month_is_decided_for_the_file() {
    let folder = Folder::new();
    let days = |rows: &str, flags: &str| {
        folder.write("d.csv", format!("claims,start,end\n{rows}"));
        let fit = folder.json(&format!("fit d.csv --count claims --model poisson {flags}"));
        fit["sample"]["exposure"].as_f64().unwrap()
    };
    let (open, length) = ("1,01/02/2023,01/03/2023\n", "--exposure 'end - start'");
    assert_eq!(days(open, &format!("{length} --dates dmy")), 28.0);
    assert_eq!(
        days(&format!("{open}0,01/01/2023,13/01/2023\n"), length),
        40.0
    );
    assert_eq!(
        days(&format!("{open}0,01/01/2023,01/13/2023\n"), length),
        13.0
    );
    assert_eq!(days("1,01.02.2023,1 March 2023\n", length), 28.0);
    let within = "--exposure '365.25 * years(pmax(start, \"2023-02-20\"), end + 1)'";
    assert!((days("1,2023-02-01,2023-03-01 12:00\n", within) - 10.0).abs() < 1e-12);

    let line = "fit d.csv --count claims --exposure 'years(start, end)'";
    folder.write("d.csv", format!("claims,start,end\n{open}"));
    folder.fails(line, 1, &["line 2, column start", "--dates dmy"]);
    folder.write("d.csv", "claims,start,end\n1,13/01/2023,01/14/2024\n");
    folder.fails(
        line,
        1,
        &["\"01/14/2024\" has the month first", "\"13/01/2023\""],
    );
    folder.write("d.csv", "claims,start,end\n1,13/01/23,14/01/24\n");
    folder.fails(line, 1, &["line 2", "needs a date"]);
}

#[test]
fn a_stream_looks_ahead_for_the_order_and_a_model_remembers_it() {
    let folder = Folder::new();
    let mut rows = "claims,start,end\n".to_owned();
    for row in 0..400_000 {
        writeln!(rows, "{},01/02/2023,01/03/2023", row % 2).unwrap();
    }
    folder.write("d.csv", rows + "1,01/01/2023,13/01/2023\n");
    let fit = folder.json("fit d.csv --count claims --exposure 'end - start' --model poisson");
    assert_eq!(fit["sample"]["exposure"], 400_000.0 * 28.0 + 12.0);

    folder.write("d.csv", "claims,start,end\n4,01/01/2023,21/01/2023\n");
    folder
        .text("regress d.csv 'claims ~ 1' --exposure 'end - start' --family poisson --save m.json");
    folder.write("n.csv", "start,end\n01/02/2023,01/03/2023\n");
    assert_close(
        &folder.json("predict m.json n.csv")["rows"][0]["expected"],
        28.0 / 5.0,
        1e-9,
    );
}

#[test]
fn a_dot_leaves_out_what_the_flags_and_the_other_terms_use() {
    let line = "regress d.csv 'Glass ~ . - JOB - policy + log(Age)' --exposure days/365 --where 'year > 0'";
    assert_eq!(folder().json(line)["formula"], "Glass ~ theft + log(Age)");
    folder().fails(
        "regress d.csv 'glass ~ . - polcy'",
        2,
        &["did you mean `policy`"],
    );
}

#[test]
fn a_name_with_an_operator_in_it_is_still_a_column() {
    let folder = Folder::new();
    folder.write("d.csv", "a,b,a-b,zone\n5,1,2,x\n5,1,0,y\n");
    assert_eq!(folder.json("fit d.csv --count a-b")["sample"]["mean"], 1.0);
    assert_eq!(
        folder.json("fit d.csv --count '`a` - b'")["sample"]["mean"],
        4.0
    );
    let groups = folder.json("fit d.csv --count a --by 'zone == \"x\"'");
    assert_eq!(groups["groups"][0]["name"], "FALSE");
}

#[test]
fn what_r_would_read_otherwise_draws_a_warning() {
    for (terms, words) in [
        ("cut(theft, 3)", "R would make 3 bands"),
        ("days*days", "I(days^2)"),
        ("theft/days", "I(theft/days)"),
        ("theft - days", "I(a - b)"),
    ] {
        let run = folder().run(&format!("regress d.csv 'glass ~ {terms}' --family poisson"));
        assert!(
            run.status == 0 && run.stderr.contains(words),
            "{terms}: {}",
            run.stderr
        );
    }
}
