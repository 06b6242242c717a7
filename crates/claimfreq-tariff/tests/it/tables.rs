//! Rating tables, read by this crate alone.

use claimfreq_tariff::{
    DoubtKind, Error, LevelKind, Model, Policy, Portfolio, Predictor, TariffOptions, Unseen,
};

/// A table of `x` with a base of 1, in which each level is followed by its relativity.
fn table(delimiter: &str, base: &str, cells: &[(&str, &str)]) -> Result<Model, Error> {
    let rows = cells
        .iter()
        .map(|(level, relativity)| format!("x|x|\"{level}\"|\"{relativity}\"\r\n"));
    let text = format!(
        "\u{feff}Motor tariff\r\nTable|Variable|Level|Relativity\r\n(Base)|||{base}\r\n{}",
        String::from_iter(rows)
    );
    Model::from_csv(&text.replace('|', delimiter))
}

fn numbered(delimiter: &str, base: &str, levels: &[&str]) -> Result<Model, Error> {
    table(
        delimiter,
        base,
        &Vec::from_iter(levels.iter().copied().zip(["1", "2", "3"])),
    )
}

fn price(model: &Model, x: f64) -> Result<f64, Error> {
    Ok(model.score(&Policy::new().with_number("x", x))?.frequency)
}

fn price_of(model: &Model, label: &str) -> Result<f64, Error> {
    Ok(model
        .score(&Policy::new().with_label("x", label))?
        .frequency)
}

#[track_caller]
fn assert_near(got: Result<f64, Error>, expected: f64) {
    assert!(
        (got.clone().unwrap() - expected).abs() < 1e-14 * expected,
        "{got:?} is not {expected}"
    );
}

#[test]
fn bands_are_read_under_the_files_decimal_mark() {
    // The last number of the first band, and the first and the last of the second.
    for (delimiter, base, levels, [below, first, last]) in [
        (
            ",",
            "1.0",
            ["<10,000", "10,000-19,999", "20,000+"],
            [9999.5, 10_000.0, 19_999.5],
        ),
        (
            ";",
            "1,0",
            ["<10.000", "10.000-19.999", "20.000+"],
            [9999.5, 10_000.0, 19_999.5],
        ),
        (
            ";",
            "1,0",
            ["<=1,125", "(1,125;2,375]", ">2,375"],
            [1.125, 1.126, 2.375],
        ),
        (
            ";",
            "1,0",
            ["<=0.5", "(0.5,1.125]", ">1.125"],
            [0.5, 0.6, 1.125],
        ),
        (
            "\t",
            "1",
            ["under 25", "25 to 64", "65 and over"],
            [24.9, 25.0, 64.9],
        ),
        (
            ",",
            "1",
            ["up to 25", "]25,40]", "more than 40"],
            [25.0, 25.1, 40.0],
        ),
        (",", "1", ["0-1.4", "1.5-2.0", "2.1+"], [1.45, 1.5, 2.05]),
        (",", "1", ["0", "1-2", "3 or more"], [0.0, 1.0, 2.0]),
    ] {
        let model = numbered(delimiter, base, &levels).unwrap();
        for (x, expected) in [(below, 1.0), (first, 2.0), (last, 2.0), (1e6, 3.0)] {
            assert_near(price(&model, x), expected);
        }
        for (label, expected) in levels.into_iter().zip([1.0, 2.0, 3.0]) {
            assert_near(price_of(&model, label), expected);
        }
    }
}

#[test]
fn an_export_saved_with_decimal_commas_keeps_the_points_of_its_labels() {
    let text = "table;variable;level;value;relativity;exposure\n(Base);;;;0,1;\nx;x;<=1.125;0,9;1,125;5\nx;x;>1.125;2,5;2;7,5\n";
    let model = Model::from_csv(text).unwrap();
    assert_near(price(&model, 1.0), 0.1125);
    assert_near(price(&model, 1.2), 0.2);
}

#[test]
fn a_percentage_with_a_sign_is_a_change() {
    for (typed, expected) in [
        ("120%", 1.2),
        ("+20%", 1.2),
        ("'+20 %", 1.2),
        ("-10%", 0.9),
        ("−12,5%", 0.875),
        ("20%", 0.2),
    ] {
        assert_near(
            price_of(&table(",", "1", &[("A", typed)]).unwrap(), "A"),
            expected,
        );
    }
}

#[test]
fn what_could_mean_two_prices_is_refused_at_its_line() {
    for (base, cells, words) in [
        ("1", [("A", "-10%"), ("B", "20%")], "may mean +20%"),
        ("0.1", [("A", "1"), ("B", "1,250")], "could be 1.25 or 1250"),
        ("1", [("A", "1"), ("B", "-120%")], "negative"),
        (
            "1",
            [("Zürich", "1"), ("Zu\u{308}rich", "2")],
            "in line 4 already",
        ),
        ("1", [("<5", "1"), ("5-six", "2")], "no number and no band"),
        ("1", [("<1", "1"), ("1-1,500", "2")], "either decimal mark"),
    ] {
        let error = table(",", base, &cells)
            .and_then(|model| price(&model, 3.0))
            .unwrap_err()
            .to_string();
        assert!(
            error.contains("line 5: ") && error.contains(words),
            "{error}"
        );
    }
    let error = numbered(",", "1", &["0-1.4", "1.5-2.0", "3.0+"]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "line 6: x 3.0+ leaves a gap after 1.5-2.0, in line 5"
    );
    let unquoted =
        Model::from_csv("table,variable,level,relativity\n\n(Base),,,1\nx,x,(25,40],1\n");
    assert!(matches!(unquoted, Err(Error::Table { line: Some(4), .. })));
}

#[test]
fn a_word_among_bands_prices_labels_but_no_numbers() {
    for levels in [["young", "25-64", "(other)"], ["young", "old", "(other)"]] {
        let model = numbered(",", "1", &levels).unwrap();
        assert_near(price_of(&model, "young"), 1.0);
        let error = price(&model, 22.0).unwrap_err().to_string();
        assert!(
            error.contains("line 4: x young is no number and no band"),
            "{error}"
        );
    }
    let departments = numbered(",", "1", &["2A", "75", "(other)"]).unwrap();
    assert_near(price(&departments, 48.0), 3.0);
}

#[test]
fn a_new_level_is_priced_with_a_doubt_unless_it_is_refused() {
    let model = numbered(",", "1", &["Diesel", "Zürich", "(other)"]).unwrap();
    let labels = [
        "Diesel",
        "DIESEL",
        "Zu\u{308}rich",
        "steam",
        "DIESEL",
        "(other)",
    ];
    let portfolio = Portfolio::without_claims(6)
        .with_labels("x", labels)
        .unwrap();
    let [doubt] = &model.predict(&portfolio).unwrap().doubts[..] else {
        panic!("one column has one doubt");
    };
    assert_eq!(
        (doubt.kind, doubt.rows, doubt.first_row),
        (DoubtKind::NewLevel, 3, Some(1))
    );
    assert_eq!(
        doubt.to_string(),
        "`x` has no relativity for DIESEL (did you mean Diesel?), steam, so that of (other) is charged (3 rows)"
    );
    let policy = Policy::new().with_label("x", "DIESEL");
    for predictor in [
        Predictor::new(),
        Predictor::new().unseen(Unseen::default()),
        Predictor::new().unseen(Unseen::Base),
    ] {
        assert_eq!(
            predictor.score(&model, &policy).unwrap().doubts[0].resembles["DIESEL"],
            "Diesel"
        );
    }
    let strict = Predictor::new().unseen(Unseen::Error);
    assert!(matches!(
        strict.score(&model, &policy),
        Err(Error::UnseenLevel { .. })
    ));
    assert_eq!(
        strict.predict(&model, &portfolio).unwrap_err().row(),
        Some(1)
    );
}

#[test]
fn a_variable_is_an_expression_or_a_name() {
    for (variable, inputs) in [
        ("kw / volume", &["kw", "volume"][..]),
        ("kw/volume", &["kw", "volume"]),
        ("`km/year`", &["km/year"]),
        ("veh-age", &["veh-age"]),
        ("month (start)", &["month (start)"]),
        ("age( born,start )", &["born", "start"]),
    ] {
        let text = format!("table;variable;level;relativity\n(Base);;;1\nx;{variable};1;1\n");
        let model = Model::from_csv(&text).unwrap();
        assert!(
            model.inputs().iter().map(|input| &input.name).eq(inputs),
            "{variable}"
        );
    }
}

#[test]
fn a_date_given_as_a_number_is_refused() {
    let model =
        Model::from_csv("table;variable;level;relativity\n(Base);;;1\nx;month(start);12;2\n")
            .unwrap();
    let error = model
        .score(&Policy::new().with_number("start", 20_231_201))
        .unwrap_err();
    assert!(
        error.to_string().contains("give the label 2023-12-01"),
        "{error}"
    );
    assert_near(
        model
            .score(&Policy::new().with_label("start", "2023-12-01"))
            .map(|score| score.frequency),
        2.0,
    );
}

#[test]
fn a_model_lists_each_inputs_levels_or_range() {
    let labels = numbered(",", "1", &["B", "A", "(other)"]).unwrap();
    assert_eq!(
        (labels.levels("x"), labels.range("x")),
        (Some(vec!["B", "A"]), None)
    );
    let bands = numbered(",", "1", &["18-24", "25+"]).unwrap();
    assert_eq!(
        (bands.levels("x"), bands.range("x")),
        (None, Some(18.0..=f64::INFINITY))
    );

    let (fitted, sample) = (crate::support::model(), crate::support::sample());
    let ages = || sample.numbers("ageman").unwrap().iter().copied();
    assert_eq!(
        fitted.range("ageman"),
        Some(ages().fold(f64::MAX, f64::min)..=ages().fold(0.0, f64::max))
    );
    assert_eq!(fitted.levels("gender"), Some(vec!["female", "male"]));
}

#[test]
fn an_edited_tariff_is_a_model() {
    let model = numbered(",", "1", &["<25", "25+", "(missing)"]).unwrap();
    let mut tariff = TariffOptions::new().tariff(&model).unwrap();
    let cells = &mut tariff.tables[0].cells;
    assert!(
        matches!(cells[1].levels[0].kind, LevelKind::Band(band) if band.contains(25.0) && !band.contains(24.9))
    );
    assert_eq!(cells[2].levels[0].kind, LevelKind::Missing);
    cells[1].relativity = 1.75;
    assert_near(price(&tariff.to_model().unwrap(), 30.0), 1.75);
    tariff.tables[0].cells[0].relativity = -1.0;
    assert!(
        tariff
            .to_model()
            .unwrap_err()
            .to_string()
            .contains("x <25 has the relativity -1")
    );
}

#[test]
fn a_saved_table_whose_bands_disagree_with_each_other_is_damaged() {
    let json = numbered(",", "1", &["18-24", "25-99"]).unwrap().to_json();
    for (key, value) in [
        ("range", "[99,18]"),
        ("means", "[20]"),
        ("labels", "[\"18-24\"]"),
    ] {
        let mut file: serde_json::Value = json.parse().unwrap();
        file["tables"][0]["keys"][0][key] = value.parse().unwrap();
        assert!(
            matches!(
                Model::from_json(&file.to_string()),
                Err(Error::DamagedModel { .. })
            ),
            "{key}"
        );
    }
}

#[test]
fn a_typed_table_may_have_exposures_and_an_earlier_export_keeps_its_names() {
    let rows = "(Base);;;0,5;\nx;a * b / 2;<10.000;1;7\nx;a * b / 2;10.000+;2;9\n";
    let typed =
        Model::from_csv(&format!("table;variable;level;relativity;exposure\n{rows}")).unwrap();
    let quote = |b| typed.score(&Policy::new().with_number("a", 2).with_number("b", b));
    assert_near(quote(9999).map(|score| score.frequency), 0.5);
    assert_near(quote(10_000).map(|score| score.frequency), 1.0);

    let export = "table,variable,level,value,relativity,lower,upper,exposure\n(Base),,,,1,,,\na*b,a*b,A,,1,1,1,7\n";
    assert_eq!(Model::from_csv(export).unwrap().inputs()[0].name, "a*b");
}
