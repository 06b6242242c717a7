//! The options and the warnings as JSON.

use claimfreq_io::{Column, Decimal, ReadOptions};
use serde_json::{from_value, json, to_value};

use crate::support::read;

#[test]
fn options_come_back_as_they_were() {
    for delimiter in ["tab", ";", "space", "aligned"] {
        let options = ReadOptions::new()
            .delimiter(delimiter.parse().unwrap())
            .decimal(Decimal::Comma)
            .encoding("cp932".parse().unwrap())
            .skip(2)
            .missing(["?"])
            .sheet("2024");
        assert_eq!(
            from_value::<ReadOptions>(to_value(&options).unwrap()).unwrap(),
            options
        );
    }
    assert_eq!(
        from_value::<ReadOptions>(json!({})).unwrap(),
        ReadOptions::new()
    );
}

#[test]
fn options_are_checked() {
    for (options, expected) in [
        (json!({"delimiter": "a"}), "the delimiter cannot be \"a\""),
        (json!({"decimal": ";"}), "it is point or comma"),
        (json!({"encoding": "morse"}), "the encoding cannot be"),
        (json!({"na": ["?"]}), "unknown field `na`"),
    ] {
        let error = from_value::<ReadOptions>(options).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_warning_is_its_kind_and_its_fields() {
    let file = "zone,code,y\na,01,1\nA,02,\nb,03,2\nTotal,,3\nSource: accounts\n";
    let columns = [
        Column::labels("zone"),
        Column::inferred("code"),
        Column::counts("y"),
    ];
    let frame = read(file, &columns).unwrap().complete_rows();
    assert_eq!(
        to_value(&frame.warnings()[0]).unwrap(),
        json!({"kind": "total-left-out", "place": {"file": "d.csv", "line": 5}, "checked": true})
    );
    assert_eq!(frame.warnings().len(), 5);
    for warning in frame.warnings() {
        assert_eq!(to_value(warning).unwrap()["kind"], warning.kind());
    }
}
