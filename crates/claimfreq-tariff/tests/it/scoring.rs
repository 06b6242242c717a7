//! One policy from named values.

use claimfreq_dist::CountDistribution;
use claimfreq_tariff::{Error, Model, Policy, Predictor, Unseen};
use serde_json::{Value, json};

use crate::support::{fixture, model, policy, sample};

#[test]
fn one_policy_gets_its_prediction_in_a_portfolio_bit_for_bit() {
    let (model, predictor) = (
        model(),
        Predictor::new().confidence(0.9).unseen(Unseen::Base),
    );
    // Ages beyond both boundary knots, and a level that the model lacks.
    let ages: Vec<f64> = (0..3_000).map(|row| f64::from(row) / 27.0).collect();
    let companies: Vec<f64> = (0..3_000).map(|row| [-0.0, 1.0, 2.0][row % 3]).collect();
    let changed = sample().with_numbers("ageman", ages).unwrap();
    for (portfolio, unseen) in [
        (sample(), 0),
        (changed.with_numbers("company", companies).unwrap(), 1_000),
    ] {
        let all = predictor.predict(&model, &portfolio).unwrap();
        assert!(all.frequency.contains(&0.0));
        let mut unseen_rows = 0;
        for row in 0..portfolio.rows() {
            let one = predictor.score(&model, &policy(&portfolio, row)).unwrap();
            assert_eq!(
                (one.expected, one.frequency, one.interval),
                (
                    all.expected[row],
                    all.frequency[row],
                    Some(all.intervals.as_ref().unwrap()[row])
                )
            );
            unseen_rows += usize::from(one.unseen_columns == ["company"]);
        }
        assert_eq!((unseen_rows, all.unseen_rows), (unseen, unseen));
    }
}

#[test]
fn a_score_is_the_formula_worked_by_hand() {
    let model = model();
    let policy: Policy<'_> = serde_json::from_value(json!({"exposure": 0.25, "values": {
        "fuel": "petrol", "gender": "male", "agecar": 5, "ageman": 18, "kw": 70, "volume": 1500,
        "company": 1, "nocit": 20000, "year": 2,
    }}))
    .unwrap();
    let coefficients = model.coefficients();
    let beta = |name: &str| {
        coefficients
            .iter()
            .find(|(term, _)| term == name)
            .unwrap()
            .1
    };
    assert_eq!((beta("company[1]"), beta("agecar[>20]")), (None, None));
    // The spline's columns are 0 at its lower boundary knot.
    let columns = [
        ("(Intercept)", 1.0),
        ("fuel[petrol]", 1.0),
        ("gender[male]", 1.0),
        ("fuel[petrol]:gender[male]", 1.0),
        ("agecar[(2,5]]", 1.0),
        ("log(kw)", 70_f64.ln()),
        ("log(kw)^2", 70_f64.ln().powi(2)),
        ("log(volume)", 1500_f64.ln()),
        ("company", 1.0),
        ("gender[male]:nocit", 20_000.0),
    ];
    let sum: f64 = columns
        .iter()
        .map(|(name, x)| beta(name).unwrap() * x)
        .sum();
    let expected = model.score(&policy).unwrap().expected;
    assert!((expected / (0.25 * 2.0 * sum.exp()) - 1.0).abs() < 1e-13);
}

#[test]
fn a_wrong_value_is_an_error_that_names_it() {
    let (model, portfolio) = (model(), sample());
    let sound = || policy(&portfolio, 0);
    let renamed = |from: &str, to: &str| -> Policy<'static> {
        serde_json::from_str(&serde_json::to_string(&sound()).unwrap().replace(from, to)).unwrap()
    };
    for (policy, message) in [
        (Policy::new(), "column `fuel` is missing"),
        (
            renamed("volume", "volmue"),
            "column `volmue` is not in the model; did you mean `volume`?",
        ),
        (
            sound().with_label("colour", "red"),
            "column `colour` is not in the model, which has agecar, ageman, company, fuel, gender, kw, nocit, volume, year",
        ),
        (
            sound().with_label("fuel", "steam"),
            "row 0: the model has no level `steam` of `fuel`",
        ),
        (
            sound().with_number("company", 0.5),
            "row 0: the model has no level `0.5` of `company`",
        ),
        (
            sound().with_label("agecar", "old"),
            "column `agecar` holds the label `old` where the model needs a number",
        ),
        (
            sound().with_number("ageman", f64::NAN),
            "row 0: ageman is NaN; it must be finite",
        ),
        (
            sound().with_number("year", 0),
            "row 0: year is 0; its logarithm needs it above 0",
        ),
        (
            sound().with_number("kw", -1),
            "row 0: kw is -1; its fractional polynomial needs it above 0",
        ),
        (
            sound().with_exposure(-1.0),
            "row 0: exposure is -1; it must be finite and not negative",
        ),
        (
            sound().with_number("nocit", 1e12),
            "row 0: the expected claims overflow; a variable is far outside the fitted range",
        ),
    ] {
        assert_eq!(model.score(&policy).unwrap_err().to_string(), message);
    }
    assert!(matches!(
        model.score(&sound().with_number("fuel", 1)),
        Err(Error::UnseenLevel { .. })
    ));
    for wrong in [json!({"values": {"kw": null}}), json!({"exposur": 2})] {
        assert!(serde_json::from_value::<Policy<'_>>(wrong).is_err());
    }
}

#[test]
fn the_count_law_is_nb2_and_the_poisson_at_its_limit() {
    let model = model();
    let first = |model: &Model, expected| {
        model
            .probabilities(expected)
            .unwrap()
            .take(2)
            .collect::<Vec<_>>()
    };
    let is_close = |got: Vec<f64>, expected: [f64; 2]| {
        (0..2).all(|k| (got[k] / expected[k] - 1.0).abs() < 1e-13)
    };
    let alpha = model.alpha();
    let none = (1.0 + alpha * 0.4).powf(-1.0 / alpha);
    assert!(is_close(
        first(&model, 0.4),
        [none, none * 0.4 / (1.0 + alpha * 0.4)]
    ));
    assert_eq!(first(&model, 0.0), [1.0, 0.0]);
    assert!(model.probabilities(-1.0).is_err());

    let mut file: Value = serde_json::from_str(&fixture("model-v1.json")).unwrap();
    file["alpha"] = json!(0);
    let limit: Model = serde_json::from_value(file).unwrap();
    let none = (-0.4_f64).exp();
    assert!(is_close(first(&limit, 0.4), [none, none * 0.4]));
    assert_eq!(limit.distribution(0.4).unwrap().variance(), 0.4);
}

#[test]
fn one_model_serves_several_threads() {
    let (model, portfolio) = (model(), sample());
    let score = || model.score(&policy(&portfolio, 0)).unwrap();
    // A service catches a request's panic, which needs the model to be `RefUnwindSafe`.
    let elsewhere =
        std::thread::scope(|scope| scope.spawn(|| std::panic::catch_unwind(score)).join());
    assert_eq!(elsewhere.unwrap().unwrap(), score());
}
