use claimfreq::simulate::Simulation;

use crate::support::Folder;

#[test]
fn the_csv_holds_the_librarys_rows() {
    let text = Folder::new().text("simulate --policies 40 --years 2 --seed 9 --alpha 3 --truth");
    let simulation = Simulation::new().policies(40).years(2).seed(9).alpha(3.0);
    let mut lines = text.lines();
    assert_eq!(
        lines.next().unwrap(),
        "policy,year,exposure,claims,agecar,volume,kw,ageman,nocit,company,gender,fuel,region,\
         true_expected,risk_level"
    );
    assert_eq!(lines.clone().count(), 80);
    for (line, row) in lines.zip(simulation.rows().unwrap()) {
        let fields: Vec<_> = line.split(',').collect();
        let numbers: Vec<f64> = fields
            .iter()
            .filter_map(|field| field.parse().ok())
            .collect();
        let key = [
            row.policy as f64,
            row.year.into(),
            row.exposure,
            row.claims as f64,
        ];
        let variables = [
            row.agecar,
            row.volume,
            row.kw,
            row.ageman,
            row.nocit,
            row.company,
        ];
        assert_eq!(
            numbers,
            [&key[..], &variables, &[row.expected, row.risk_level]].concat()
        );
        assert_eq!(fields[10..13], [row.gender, row.fuel, row.region]);
    }
}

#[test]
fn a_file_and_json_hold_the_same_rows() {
    let folder = Folder::new();
    assert_eq!(folder.text("simulate --policies 3 --output p.csv"), "");
    let csv = folder.read("p.csv");
    assert_eq!(csv, folder.text("simulate --policies 3"));
    assert!(!csv.contains("risk_level"));

    let json = folder.json("simulate --policies 3");
    let header = csv.lines().next().unwrap().split(',');
    for (name, field) in header.zip(csv.lines().last().unwrap().split(',')) {
        let value = &json["rows"][2][name];
        assert!(
            value == field || value.as_f64() == Some(field.parse().unwrap()),
            "{name}"
        );
    }
}

#[test]
fn options_out_of_range_are_the_command_lines_fault() {
    let folder = Folder::new();
    folder.fails("simulate --alpha -1", 2, &["alpha is -1"]);
    folder.fails("simulate --years 0", 2, &["years is 0"]);
    folder.fails("simulate --policies 0", 2, &["--policies"]);
    folder.fails("simulate --output p.json --format json", 2, &["CSV"]);
}
