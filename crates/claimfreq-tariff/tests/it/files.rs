//! Saving and loading.

use claimfreq_tariff::{Error, Model, Predictor, TariffOptions, Unseen};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::support::{fixture, model, policy, sample};

#[test]
fn a_version_1_file_is_written_back_byte_for_byte() {
    let text = fixture("model-v1.json");
    assert_eq!(model().to_json(), text);
    let saved: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(serde_json::to_value(model()).unwrap(), saved);
    assert_eq!(serde_json::from_value::<Model>(saved).unwrap(), model());

    let newer = r#"{"format": "claimfreq-model", "version": 6, "terms": "different"}"#;
    let error = serde_json::from_str::<Model>(newer).unwrap_err();
    assert!(error.to_string().contains("a newer claimfreq"), "{error}");
}

#[test]
fn a_format_with_infinities_cannot_bring_one_in() {
    let mut file: toml::Table = toml::from_str(&toml::to_string(&model()).unwrap()).unwrap();
    file["alpha"] = f64::INFINITY.into();
    // TOML has no null, so the two absent estimates need a value.
    for coefficient in file["coefficients"].as_array_mut().unwrap() {
        coefficient
            .as_table_mut()
            .unwrap()
            .entry("estimate")
            .or_insert(0.0.into());
    }
    let error = file.try_into::<Model>().unwrap_err();
    assert!(error.to_string().contains("not finite"), "{error}");
}

#[test]
fn options_are_read_with_defaults_and_without_unknown_keys() {
    let predictor: Predictor = serde_json::from_str(r#"{"unseen": "base"}"#).unwrap();
    assert_eq!(predictor, Predictor::new().unseen(Unseen::Base));
    assert!(serde_json::from_str::<Predictor>(r#"{"confidense": 0.9}"#).is_err());

    let options: TariffOptions =
        serde_json::from_str(r#"{"scales": {"kw": {"bands": [50, 90]}}}"#).unwrap();
    assert_eq!(options, TariffOptions::new().bands("kw", [50.0, 90.0]));
}

fn edited(edit: impl FnOnce(&mut Value)) -> Result<Model, Error> {
    let mut file: Value = serde_json::from_str(&fixture("model-v1.json")).unwrap();
    edit(&mut file);
    let loaded = Model::from_json(&file.to_string());
    // `Deserialize` makes the same checks.
    assert_eq!(
        serde_json::from_value::<Model>(file).is_ok(),
        loaded.is_ok()
    );
    loaded
}

#[test]
fn a_damaged_or_newer_file_is_a_clear_error() {
    let newer =
        Model::from_json(r#"{"format": "claimfreq-model", "version": 6, "all": "different"}"#);
    assert!(matches!(newer, Err(Error::NewerModel { version: 6, .. })));
    for (pointer, value, reason) in [
        ("/format", json!("other"), "another format"),
        ("/alpha", json!(-1.0), "alpha"),
        ("/variables/0/base", json!(3), "variable `fuel`"),
        ("/variables/0/levels/1", json!("lpg"), "coefficients"),
        (
            "/variables/0",
            json!({"column": "x", "kind": "b_spline", "knots": [1, 2], "degree": u64::MAX}),
            "variable `x`",
        ),
        ("/terms/0/variables/0", json!(99), "a term"),
        (
            "/coefficients/1",
            json!({"term": "fuel[other]", "centre": 0}),
            "estimate",
        ),
        ("/covariance/2", json!([1.0]), "covariance"),
        ("/exposure/numbers", json!([]), "exposure"),
    ] {
        let error = edited(|file| *file.pointer_mut(pointer).unwrap() = value).unwrap_err();
        assert!(
            matches!(error, Error::DamagedModel { .. }) && error.to_string().contains(reason),
            "{error}"
        );
    }
    let text = fixture("model-v1.json");
    assert!(Model::from_json(&text[..text.len() / 2]).is_err());
}

#[test]
fn evidence_that_does_not_suit_the_terms_is_damage() {
    let cell = json!({"term": 2, "cell": 3, "expected": 0, "squares": 1});
    for evidence in [
        json!({"aliases": [[[999, 1.0]]]}),
        json!({"one_row_values": [[99, 1.0]]}),
        json!({"one_row_cells": [[0, 1], [0, 0]]}),
        json!({"claim_free": [cell]}),
    ] {
        let error = edited(|file| file["evidence"] = evidence).unwrap_err();
        assert!(error.to_string().contains("evidence"), "{error}");
    }
}

/// The pointer of every node, but only the first few entries of a long list.
fn pointers(value: &Value, at: &str, found: &mut Vec<String>) {
    found.push(at.to_owned());
    match value {
        Value::Object(entries) => entries
            .iter()
            .for_each(|(key, value)| pointers(value, &format!("{at}/{key}"), found)),
        Value::Array(values) => {
            let kept = if ["/variables", "/terms"].contains(&at) {
                usize::MAX
            } else {
                2
            };
            values
                .iter()
                .take(kept)
                .enumerate()
                .for_each(|(k, value)| pointers(value, &format!("{at}/{k}"), found));
        }
        _ => {}
    }
}

#[test]
fn no_edit_of_one_value_makes_loading_or_using_a_model_panic() {
    let (portfolio, mut all) = (sample().filter(|row| row < 20), Vec::new());
    pointers(
        &serde_json::from_str(&fixture("model-v1.json")).unwrap(),
        "",
        &mut all,
    );
    let mut loaded = 0;
    for pointer in &all {
        for value in [
            json!(0),
            json!(7),
            json!(-1e308),
            json!(u64::MAX),
            json!([]),
            json!([1, 1]),
            json!("fuel"),
            json!("kw"),
        ] {
            let Ok(model) = edited(|file| *file.pointer_mut(pointer).unwrap() = value) else {
                continue;
            };
            loaded += 1;
            if let Ok(predicted) = Predictor::new()
                .unseen(Unseen::Base)
                .confidence(0.9)
                .predict(&model, &portfolio)
            {
                assert!(
                    predicted
                        .expected
                        .iter()
                        .all(|expected| expected.is_finite()),
                    "{pointer}"
                );
            }
            if let Ok(score) = model.score(&policy(&portfolio, 0)) {
                assert!(score.expected.is_finite(), "{pointer}");
            }
            assert_eq!(model.covariance().len(), model.coefficients().len());
            if let Ok(tariff) = TariffOptions::new().points(3).tariff(&model) {
                assert!(tariff.base_frequency.is_finite(), "{pointer}");
            }
        }
    }
    assert!(loaded > 50);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn arbitrary_bytes_never_panic(bytes in any::<Vec<u8>>(), at in any::<prop::sample::Index>()) {
        prop_assert!(Model::from_json(&String::from_utf8_lossy(&bytes)).is_err());
        let mut file = fixture("model-v1.json").into_bytes();
        let start = at.index(file.len());
        file.splice(start..(start + 2).min(file.len()), bytes.into_iter().take(2));
        if let Ok(model) = Model::from_json(&String::from_utf8_lossy(&file)) {
            prop_assert_eq!(Model::from_json(&model.to_json())?, model);
        }
    }
}
