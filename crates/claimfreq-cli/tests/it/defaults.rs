//! A price that rests on a table's `(other)` says so.

use crate::support::{Folder, assert_close};

const CELLS: &str = "id,claims,years,fuel\n1,2000,10000,Diesel\n2,1000,10000,Petrol\n";
const QUOTES: &str = "id,fuel,years,claims\n1,DIESEL,1,0\n2,Petrol,1,1\n3,DIESEL,1,0\n";
const TABLE: &str = "table,variable,level,relativity\n(Base),,,0.1\nfuel,fuel,Diesel,2\nfuel,fuel,Petrol,1\nfuel,fuel,(other),1.5\n";

#[test]
fn every_command_reports_a_new_level_once_and_refuses_it_on_request() {
    let folder = Folder::new();
    folder
        .write("d.csv", CELLS)
        .write("n.csv", QUOTES)
        .write("t.csv", TABLE);
    folder.text("regress d.csv 'claims ~ auto(fuel)' --exposure years --save m.json");
    for model in ["m.json", "t.csv --alpha 1"] {
        for command in [
            "predict {} n.csv",
            "validate {} n.csv --count claims",
            "rate {} n.csv --count claims --id id",
            "tariff {} --balance n.csv --count claims",
            "scale n.csv --levels 3 --down 1 --up 1 --model {}",
        ] {
            let line = command.replace("{}", model) + " --exposure years";
            for unseen in ["", "--unseen base"] {
                let run = folder.run(&format!("{line} {unseen}"));
                let told: Vec<_> = run
                    .stderr
                    .lines()
                    .filter(|line| line.contains("DIESEL"))
                    .collect();
                assert!(run.status == 0 && told.len() == 1, "{line}: {}", run.stderr);
                assert!(told[0].contains("did you mean Diesel?") && told[0].contains("(2 rows)"));
            }
            folder.fails(
                &format!("{line} --unseen error"),
                1,
                &["line 2", "`DIESEL`", "`Diesel`"],
            );
        }
    }
    assert_close(
        &folder.json("predict t.csv n.csv")["rows"][0]["frequency"],
        0.15,
        1e-15,
    );
    let fixed = folder.run("regress n.csv 'claims ~ 1' --fixed t.csv");
    assert!(
        fixed.stderr.contains("DIESEL (did you mean Diesel?)"),
        "{fixed:?}"
    );
}

#[test]
fn pooled_levels_and_new_numbers_on_a_curve_are_no_defaults() {
    let folder = Folder::new();
    let row = |k: u32| {
        format!(
            "z{},{},{},{}\n",
            k % 40,
            k % 2,
            20 + 2 * (k % 13),
            k % 3 + k % 40 / 20 * (k % 2)
        )
    };
    folder.write(
        "d.csv",
        "zone,sex,age,claims\n".to_owned() + &(0..1200).map(row).collect::<String>(),
    );
    // The table of zone with sex has room for 32 zones, and the fit saw no odd age.
    folder.text(
        "regress d.csv 'claims ~ s(zone, sex) + s(age) + cred(age)' --family poisson --save m.json",
    );
    folder.text("tariff m.json --output t.csv");
    folder.text("tariff m.json --max-bands 3 --output few.csv");
    folder.write(
        "n.csv",
        "zone,sex,age,years\n".to_owned()
            + &(0..40)
                .map(|k| format!("z{k},1,21,1\n"))
                .collect::<String>(),
    );
    for model in ["m.json", "t.csv", "few.csv"] {
        let run = folder.run(&format!(
            "predict {model} n.csv --exposure years --unseen error"
        ));
        assert_eq!((run.status, &*run.stderr), (0, ""), "{model}");
    }
    let without_row: String = folder
        .read("t.csv")
        .split_inclusive('\n')
        .filter(|row| !row.starts_with("cred(zone),zone,z7,"))
        .collect();
    let run = folder
        .write("t.csv", without_row)
        .run("predict t.csv n.csv --exposure years");
    assert!(run.stderr.contains("no relativity for z7"), "{run:?}");
}
