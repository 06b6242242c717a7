//! Prices that come with a doubt.

use claimfreq_glm::{
    Covariance, Doubt, DoubtKind, Family, Model, Outside, Policy, Portfolio, Predictions,
    Predictor, Regression, Tariff, TariffOptions,
};
use serde_json::{Value, json};

use crate::support::{assert_close, fit, fixture, sample};

/// A portfolio from the lines of a CSV file, with a space between them.
fn rows(text: &str) -> Portfolio<'static> {
    let lines = text.split_whitespace();
    let lines: Vec<Vec<&str>> = lines.map(|line| line.split(',').collect()).collect();
    let cells = |k: usize| lines[1..].iter().map(move |line| line[k]);
    let mut portfolio = match lines[0][0] {
        "y" => Portfolio::new(cells(0).map(|y| y.parse().unwrap()).collect::<Vec<u64>>()),
        _ => Portfolio::without_claims(lines.len() - 1),
    };
    for (k, &name) in lines[0].iter().enumerate() {
        let numbers: Result<Vec<f64>, _> = cells(k).map(str::parse).collect();
        portfolio = match (name, numbers) {
            ("years", Ok(years)) => portfolio.with_exposure(years),
            ("weight", Ok(weights)) => portfolio.with_weights(weights),
            ("id", Ok(ids)) => {
                portfolio.with_policies(ids.iter().map(|&id| id as u32).collect::<Vec<_>>())
            }
            (_, Ok(numbers)) => portfolio.with_numbers(name, numbers),
            (_, Err(_)) => portfolio.with_labels(name, cells(k)),
        }
        .unwrap();
    }
    portfolio
}

/// The Poisson model, as it is read back from its file.
fn saved(formula: &str, text: &str) -> Model {
    Model::from_json(&fit(Family::Poisson, formula, &rows(text)).model().to_json()).unwrap()
}

/// The model as the first release saved it.
fn without_evidence(model: &Model) -> Model {
    let mut file = serde_json::to_value(model).unwrap();
    file.as_object_mut().unwrap().remove("evidence");
    serde_json::from_value(file).unwrap()
}

/// The predictions, once each row has been found to get the same alone and in a batch of its own.
fn predict_with(predictor: Predictor, model: &Model, text: &str) -> Predictions {
    let portfolio = rows(text);
    let all = predictor.predict(model, &portfolio).unwrap();
    let mut merged = Vec::new();
    for row in 0..portfolio.rows() {
        let mut policy = Policy::new();
        for input in model.inputs() {
            policy = match portfolio.levels(&input.name) {
                Some((codes, labels)) => {
                    policy.with_label(input.name, &labels[codes[row] as usize])
                }
                None => {
                    let x = portfolio.numbers(&input.name).unwrap()[row];
                    policy.with_number(input.name, x)
                }
            };
        }
        let one = predictor.score(model, &policy).unwrap();
        assert_eq!(one.frequency, all.frequency[row]);
        assert_eq!(one.interval, all.intervals.as_ref().map(|all| all[row]));
        Doubt::merge(&mut merged, one.doubts, row);
    }
    assert_eq!(merged, all.doubts);
    all
}

fn predict(model: &Model, text: &str) -> Predictions {
    predict_with(Predictor::new().confidence(0.95), model, text)
}

fn tariff(model: &Model) -> Tariff {
    TariffOptions::new().tariff(model).unwrap()
}

/// The only doubt, as its kind, columns, levels or ranges, rows and first row.
#[track_caller]
fn only(doubts: &[Doubt]) -> Value {
    assert_eq!(doubts.len(), 1, "{doubts:?}");
    let doubt = &doubts[0];
    json!([
        doubt.kind,
        doubt.columns,
        doubt.at,
        doubt.rows,
        doubt.first_row
    ])
}

fn has_interval(predictions: &Predictions) -> Vec<bool> {
    let intervals = predictions.intervals.iter().flatten();
    intervals
        .map(|interval| interval.ends().is_some())
        .collect()
}

const AGES: &str = "y,years,age 40,100,20 20,100,40 10,100,60";

#[test]
fn a_price_of_zero_has_a_doubt_and_an_upper_bound() {
    let model = saved(
        "y ~ make",
        "y,years,make 100,1000,audi 104,1000,fiat 0,1000,tatra",
    );
    for model in [without_evidence(&model), model] {
        let predicted = predict(&model, "make fiat tatra tatra");
        assert_eq!(
            predicted.doubts[0].to_string(),
            "`make` is priced at 0 for tatra, which had no claims (2 rows)"
        );
        assert_eq!(
            only(&predicted.doubts),
            json!(["zero_price", ["make"], ["tatra"], 2, 1])
        );
        let tables = tariff(&model);
        assert_eq!(
            only(&tables.doubts),
            json!(["zero_price", ["make"], ["tatra"], 0, null])
        );
        // No claim in 1,000 years has probability 0.05 at the frequency ln(20) / 1,000.
        let (interval, cell) = (predicted.intervals.unwrap()[1], &tables.tables[0].cells[2]);
        assert_close(
            "bounds",
            &[interval.lower, interval.upper, cell.upper.unwrap()],
            &[0.0, 20_f64.ln() / 1e3, 20_f64.ln() / 100.0],
            1e-8,
        );
    }
}

#[test]
fn at_its_upper_bound_a_level_is_claim_free_one_time_in_twenty() {
    let portfolio = rows(
        "y,make,zone,weight 0,audi,a,90 1,audi,a,5 4,audi,a,5 0,audi,b,80 1,audi,b,10 \
         5,audi,b,10 0,tatra,b,7",
    );
    let model = fit(Family::NegativeBinomial, "y ~ make + zone", &portfolio).model();
    assert!(model.alpha() > 1.0);
    let bounds = predict(&model, "make,zone tatra,b tatra,a")
        .intervals
        .unwrap();
    let claim_free = (1.0 + model.alpha() * bounds[0].upper).powf(-7.0 / model.alpha());
    let ratio = bounds[0].upper / bounds[1].upper;
    assert_close("bound", &[claim_free, ratio], &[0.05, 60.0 / 25.0], 1e-6);
}

#[test]
fn a_cell_without_data_has_no_interval() {
    let data = "y,use,fuel,years 10,farm,diesel,100 40,farm,petrol,100 30,private,diesel,100 \
                20,private,petrol,400 20,taxi,";
    // The second empty cell is at the base level of `fuel`, where it has no dummy of its own.
    for (known, unknown) in [("diesel", "petrol"), ("petrol", "diesel")] {
        let model = saved("y ~ use * fuel", &format!("{data}{known},100"));
        for model in [without_evidence(&model), model] {
            let predicted = predict(&model, &format!("use,fuel taxi,{known} taxi,{unknown}"));
            let at = format!("taxi:{unknown}");
            assert_eq!(
                only(&predicted.doubts),
                json!(["undetermined", ["use", "fuel"], [at], 1, 1])
            );
            assert_eq!(has_interval(&predicted), [true, false]);
            assert_eq!(
                json!(predicted.intervals.unwrap()[1]),
                json!({"lower": null, "upper": null})
            );
            let tables = tariff(&model);
            assert!(tables.doubts.iter().any(|doubt| doubt.at.contains(&at)));
            assert_eq!(tables.tables[2].cells[5].upper, None);
        }
    }
}

#[test]
fn with_aliased_columns_only_new_combinations_are_undetermined() {
    let nested = saved(
        "y ~ region + district",
        "y,region,district 10,N,n1 40,N,n2 40,S,s1 10,S,s2 7,W,w1",
    );
    let predicted = predict(&nested, "region,district N,n2 S,s2 W,w1 N,s2 S,n1 W,s1");
    assert_eq!(
        has_interval(&predicted),
        [true, true, true, false, false, false]
    );
    assert_eq!(
        only(&predicted.doubts),
        json!([
            "undetermined",
            ["region", "district"],
            ["N:s2", "S:n1", "W:s1"],
            3,
            3
        ])
    );
    let kinds: Vec<_> = tariff(&nested)
        .doubts
        .iter()
        .map(|doubt| doubt.kind)
        .collect();
    assert!(kinds.contains(&DoubtKind::Undetermined));

    let collinear = saved(
        "y ~ age + born",
        "y,age,born 40,20,2000 20,40,1980 10,60,1960 12,55,1965",
    );
    let predicted = predict(&collinear, "age,born 33.3,1986.7 33,1988");
    assert_eq!(has_interval(&predicted), [true, false]);
    assert_eq!(
        only(&predicted.doubts),
        json!(["undetermined", ["age", "born"], ["33:1988"], 1, 1])
    );
}

#[test]
fn a_number_outside_the_range_is_extended_clamped_or_refused() {
    let (model, new) = (saved("y ~ age", AGES), "age 40 0 80");
    for (outside, kind, frequencies) in [
        (Outside::Extend, "outside", [0.2, 0.8, 0.05]),
        (Outside::Clamp, "clamped", [0.2, 0.4, 0.1]),
    ] {
        let predicted = predict_with(Predictor::new().outside(outside), &model, new);
        assert_close(kind, &predicted.frequency, &frequencies, 1e-8);
        assert_eq!(
            only(&predicted.doubts),
            json!([kind, ["age"], ["below 20", "above 60"], 2, 1])
        );
    }
    let strict = Predictor::new().outside(Outside::Error);
    assert_eq!(
        strict.predict(&model, &rows(new)).unwrap_err().to_string(),
        "row 1: age is 0; it is outside the fitted range, 20 to 60"
    );
    assert!(
        strict
            .score(&model, &Policy::new().with_number("age", 61))
            .is_err()
    );
    assert_eq!(predict_with(strict, &model, "age 20 60").doubts, []);
    assert_eq!(
        predict_with(strict, &saved("y ~ cut(age, 30)", AGES), new).doubts,
        []
    );

    let grid = TariffOptions::new().grid("age", [20.0, 70.0]);
    assert_eq!(
        only(&grid.tariff(&model).unwrap().doubts),
        json!(["outside", ["age"], ["above 60"], 0, null])
    );
}

#[test]
fn a_spike_between_observed_values_is_found() {
    let data = "y,x,years 500,0,1000 300,1,1000 30,1.001,100 225,2,1000 200,5,1000 200,10,1000 \
                200,20,1000";
    let model = saved("y ~ fp(x, powers=c(-2, -2))", data);
    let doubts = model.doubts();
    assert!(
        doubts[0]
            .to_string()
            .contains("between observed values: from 0 to 1 it rises")
    );
    assert_eq!(tariff(&model).doubts, doubts);
    assert_eq!(predict(&model, data).doubts, []);

    let predicted = model.predict(&rows("x 0 0.3 0.95 3")).unwrap();
    assert!(predicted.frequency[1] > 2.0 * predicted.frequency[0]);
    assert_eq!(
        only(&predicted.doubts),
        json!(["wild_between_values", ["x"], doubts[0].at, 1, 1])
    );
}

#[test]
fn a_curve_that_turns_up_where_exposure_is_thin_is_found() {
    let data = "y,age,years 160,20,1000 50,30,1000 25,40,1000 22,50,1000 30,60,1000 \
                0,70,1 0,95,0.1";
    let model = saved("y ~ fp(age, powers=c(1, 2))", data);
    let predicted = predict(&model, data);
    assert!(predicted.frequency[6] > 10.0 * predicted.frequency[4]);
    let doubts = model.doubts();
    assert_eq!(
        only(&predicted.doubts),
        json!(["wild_where_thin", ["age"], doubts[0].at, 1, 6])
    );
    assert_eq!(tariff(&model).doubts, doubts);
    let grid = TariffOptions::new().grid("age", [20.0, 40.0, 60.0]);
    assert_eq!(grid.tariff(&model).unwrap().doubts, []);
}

#[test]
fn a_robust_error_of_one_row_or_policy_is_doubted_with_its_interval() {
    let robust = |formula: &str, text: &str| {
        let portfolio = rows(text);
        let options = Regression::new().covariance(Covariance::Robust);
        let fit = options.fit(&formula.parse().unwrap(), &portfolio).unwrap();
        Model::from_json(&fit.model().to_json()).unwrap()
    };
    let data = "y,make,flag 0,a,0 1,a,0 0,a,0 3,a,0 0,a,0 0,a,0 2,rare,1";
    let panel = "y,make,id 0,a,1 1,a,1 0,a,2 3,a,3 0,a,4 0,a,4 2,rare,5 1,rare,5";
    for (column, at, text, count) in [
        ("make", "rare", data, 1),
        ("flag", "1", data, 1),
        ("make", "rare", panel, 2),
    ] {
        let model = robust(&format!("y ~ {column}"), text);
        assert_eq!(
            only(&predict(&model, text).doubts),
            json!(["one_row", [column], [at], count, 6])
        );
        assert_eq!(
            only(&tariff(&model).doubts),
            json!(["one_row", [column], [at], 0, null])
        );
        assert_eq!(model.predict(&rows(text)).unwrap().doubts, []);
    }
    assert_eq!(saved("y ~ make", data).doubts(), []);
    assert_eq!(
        robust("y ~ make", &panel.replace(",id", ",other")).doubts(),
        []
    );
}

#[test]
fn a_code_for_a_missing_value_is_not_priced() {
    for formula in ["y ~ age", "y ~ cut(age, 30)", "y ~ offset(age)"] {
        let model = saved(formula, AGES).with_missing(["NA", "-99"]);
        let model = Model::from_json(&model.to_json()).unwrap();
        assert_eq!(model.missing(), ["NA", "-99"]);
        let reason = "age is -99; the model has that as a code for a missing value";
        let clamp = Predictor::new().outside(Outside::Clamp);
        let error = clamp.predict(&model, &rows("age 30 -99")).unwrap_err();
        assert_eq!(error.to_string(), format!("row 1: {reason}"));
        let error = model.score(&Policy::new().with_number("age", -99));
        assert_eq!(error.unwrap_err().to_string(), format!("row 0: {reason}"));
    }
}

#[test]
fn ordinary_models_draw_no_doubt_on_their_own_rows() {
    let portfolio = sample();
    for formula in [
        "y ~ region + fuel * gender + log(ageman) + agecar",
        "y ~ ns(ageman, 3) + log(kw) + company + factor(company)",
    ] {
        let model = fit(Family::NegativeBinomial, formula, &portfolio).model();
        let predicted = Predictor::new().confidence(0.9).predict(&model, &portfolio);
        assert_eq!(predicted.unwrap().doubts, [], "{formula}");
        assert_eq!(tariff(&model).doubts, [], "{formula}");
    }
}

#[test]
fn a_file_of_the_first_release_names_its_level_without_claims() {
    let (model, portfolio) = (
        Model::from_json(&fixture("model-v1.json")).unwrap(),
        sample(),
    );
    let old = portfolio
        .numbers("agecar")
        .unwrap()
        .iter()
        .filter(|&&age| age > 20.0);
    let doubt = &model.predict(&portfolio).unwrap().doubts[0];
    assert_eq!(
        (doubt.kind, doubt.rows),
        (DoubtKind::ZeroPrice, old.count())
    );
    assert_eq!(doubt.at, [">20"]);
}
