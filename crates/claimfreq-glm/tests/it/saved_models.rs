//! Saving and loading.

use claimfreq_glm::{Base, Covariance, Family, Model, Predictor, Regression, TariffOptions};

use crate::support::{assert_close, derive, fit, fixture, sample};

/// Every kind of variable, an offset, an aliased column and a level without claims.
const FORMULA: &str = "claims ~ fuel * gender + cut(agecar, 2, 5, 20) + ns(ageman, 2) + fp(kw, powers=c(0, 0)) \
                       + log(volume) + company + factor(company) + gender:nocit + offset(log(year))";

#[test]
fn a_saved_model_reads_back_exactly() {
    let labels = ["a \"quoted\\\", [{ label", "Île\n"];
    let portfolio = sample()
        .with_levels(
            "gender",
            (0..3_000).map(|row| row % 2).collect::<Vec<u32>>(),
            labels,
        )
        .unwrap();
    let portfolio = derive(portfolio, "kw", "kw", f64::sqrt);
    let fit = fit(Family::NegativeBinomial, FORMULA, &portfolio);
    let model = fit.model().with_columns(Some("exposure"), None, None);
    assert_eq!(Model::from_json(&model.to_json()).unwrap(), model);
    assert_close(
        "predictions",
        &model.predict(&portfolio).unwrap().expected,
        &fit.fitted(),
        1e-11,
    );
}

/// The file was written by the first release, with `claimfreq regress sample.csv FORMULA
/// --exposure exposure --save model-v1.json`. It must never be regenerated.
#[test]
fn a_version_1_file_still_predicts_the_same() {
    let (portfolio, saved) = (
        sample(),
        Model::from_json(&fixture("model-v1.json")).unwrap(),
    );
    let fresh = fit(Family::NegativeBinomial, FORMULA, &portfolio).model();
    let figures = |model: &Model| {
        let predicted = Predictor::new()
            .confidence(0.95)
            .predict(model, &portfolio)
            .unwrap();
        let lower = predicted
            .intervals
            .unwrap()
            .into_iter()
            .map(|interval| interval.lower);
        let tariff = TariffOptions::new().tariff(model).unwrap();
        let cells = tariff
            .tables
            .iter()
            .flat_map(|table| &table.cells)
            .flat_map(|cell| [Some(cell.relativity), cell.exposure]);
        lower
            .chain(predicted.expected)
            .chain(cells.flatten())
            .chain([model.alpha()])
            .collect::<Vec<_>>()
    };
    assert_close("figures", &figures(&saved), &figures(&fresh), 1e-7);
    assert!(figures(&saved).contains(&0.0));
    assert_eq!(
        (saved.response(), saved.exposure_column(), saved.id_column()),
        ("claims", Some("exposure"), None)
    );
}

#[test]
fn the_covariance_is_the_inverse_of_the_information() {
    let portfolio = sample();
    let fit = fit(
        Family::Poisson,
        "y ~ ageman + log(volume) + gender",
        &portfolio,
    );
    let (model, means) = (fit.model(), fit.fitted());
    let (codes, labels) = portfolio.levels("gender").unwrap();
    let x = |row: usize| {
        let number = |name| portfolio.numbers(name).unwrap()[row];
        let male = labels[codes[row] as usize] == "male";
        [1.0, number("ageman"), number("volume").ln(), male.into()]
    };
    let information = |a: usize, b: usize| -> f64 {
        (0..means.len())
            .map(|row| means[row] * x(row)[a] * x(row)[b])
            .sum()
    };
    for (a, row) in model.covariance().iter().enumerate() {
        for b in 0..4 {
            let product: f64 = (0..4).map(|k| row[k] * information(k, b)).sum();
            assert!(
                (product - f64::from(a == b)).abs() < 1e-8,
                "{a}, {b}: {product}"
            );
        }
    }
}

#[test]
fn a_model_has_the_coefficients_and_standard_errors_of_its_fit() {
    let portfolio = sample();
    let fit = fit(Family::NegativeBinomial, FORMULA, &portfolio);
    let (coefficients, covariance) = (fit.model().coefficients(), fit.model().covariance());
    assert_eq!(coefficients.len(), fit.coefficients().len());
    for (k, coefficient) in fit.coefficients().into_iter().enumerate() {
        let std_error = coefficient.std_error.unwrap_or(0.0);
        assert_close(
            &coefficient.term,
            &[covariance[k][k].sqrt()],
            &[std_error],
            1e-10,
        );
        assert_eq!(coefficients[k], (coefficient.term, coefficient.estimate));
    }
}

#[test]
fn every_result_outlives_its_portfolio_and_crosses_threads() {
    let work = || {
        let portfolio = sample();
        let fit = fit(Family::NegativeBinomial, "y ~ fuel + kw", &portfolio);
        let checks = (fit.residuals(), fit.smoothed_residuals());
        (
            fit.summary(),
            fit.likelihood_ratio_tests(),
            checks,
            fit.model(),
        )
    };
    let (summary, _, _, model) = std::thread::spawn(work).join().unwrap();
    assert_eq!(summary.unwrap().alpha, model.alpha());
}

#[test]
fn options_are_read_with_defaults_and_without_unknown_keys() {
    let text = r#"{"family": "poisson", "covariance": "robust", "base": "largest"}"#;
    let options = Regression::new()
        .family(Family::Poisson)
        .covariance(Covariance::Robust)
        .base(Base::Largest);
    assert_eq!(serde_json::from_str::<Regression>(text).unwrap(), options);
    assert!(serde_json::from_str::<Regression>(r#"{"familly": "poisson"}"#).is_err());
}
