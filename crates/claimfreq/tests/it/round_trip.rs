//! A model with any labels and names gives the same prices once it is exported and read back.

use std::io::Cursor;

use claimfreq::io::Columns;
use claimfreq::page::Guard;
use claimfreq::tariff::{Family, Model};
use claimfreq::{Outcome, Source, WarningKind};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Sets of labels that a reader could take for numbers, bands, dates, formulas or totals.
#[rustfmt::skip]
const LOOKALIKES: [[&str; 3]; 12] = [
    ["18-24", "25-64", "65+"], ["<10,000", "10,000-19,999", "20,000+"], ["1.000-1.999", "2.000-2.999", "3.000+"],
    ["under 25", "25 to 64", "over 64"], ["0-1,4", "1,5-2", "2,1+"], ["1-3", "5-6", "2-9"], ["007", "7.5", "-1"],
    ["1", "2", "2A"], ["2024-01-31", "02-Jan", "2024-01"], ["Total", "Casco total", "All"],
    ["=1+1", "'=1+1", "+20%"], ["(other)", "(Base)", "None"],
];

fn labels() -> impl Strategy<Value = Vec<String>> {
    let any = "[-+=@'\"`,;|%<>()\\[\\]#_x0-9. a-cüü\u{308}\n]{1,6}|\\PC{1,4}|TRUE|_x0041_";
    prop_oneof![
        proptest::sample::select(&LOOKALIKES).prop_map(|set| set.map(String::from).to_vec()),
        proptest::collection::vec(any, 3),
    ]
}

fn name() -> impl Strategy<Value = String> {
    "km/year|kw / volume|a - b|log\\(x\\)|Total|NA|base|Source:|'=a|[-+=@'\"`,;/*():#x1 ü]{1,5}"
        .prop_filter("a header has no spaces around a name", |name| {
            name.trim() == name
        })
}

fn prices(model: &Model, policies: &Columns) -> Vec<Option<f64>> {
    let predicted = claimfreq::predict(model, policies.clone())
        .exposure("years")
        .run()
        .unwrap();
    assert!(
        predicted
            .warnings
            .iter()
            .all(|warning| warning.kind != WarningKind::NewLevel)
    );
    predicted.rows.iter().map(|row| row.frequency).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        max_global_rejects: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_export_prices_as_its_model_does(
        labels in labels(),
        (factor, number) in (name(), name()),
        terms in "F \\+ N|F \\* cut\\(N, 0\\.125, 1\\.125\\)|cred\\(F, sd=1\\) \\+ s\\(N\\)|addNA\\(F\\) \\* N|F \\+ I\\(N/years\\)",
    ) {
        let rows = || 0..18_usize;
        let policies = Columns::new()
            .counts("claims", rows().map(|row| 5 + (row * row % 7 + 3 * (row % 3)) as u64).collect::<Vec<_>>())
            .numbers("years", vec![10.0; 18])
            .labels(&factor, rows().map(|row| &labels[row % 3]))
            .numbers(&number, rows().map(|row| [-1.5, 0.125, 1.125, 2.375, 0.5, 10.0][row / 3]).collect::<Vec<_>>());
        let quoted = |name: &str| format!("`{}`", name.replace('`', "``"));
        let parts = terms.split_inclusive(['F', 'N']).map(|part| match part.split_at(part.len() - 1) {
            (before, "F") => format!("{before}{}", quoted(&factor)),
            (before, "N") if !before.ends_with("add") => format!("{before}{}", quoted(&number)),
            _ => part.to_owned(),
        });
        let formula = format!("claims ~ {}", String::from_iter(parts));
        let fit = claimfreq::regress(policies.clone(), &formula).exposure("years").family(Family::Poisson).run();
        // The two names may be one, and the labels may all be missing.
        prop_assume!(fit.is_ok());
        let model = fit.unwrap().into_model();
        let tariff = claimfreq::tariff(&model).run().unwrap();

        let mut models = vec![tariff.tariff.to_model().unwrap()];
        let load = |bytes: Vec<u8>| claimfreq::load_model(Source::reader("tariff", Cursor::new(bytes))).unwrap();
        for guard in [Guard::On, Guard::Off] {
            let mut csv = Vec::new();
            tariff.table().write_csv(&mut csv, guard).unwrap();
            models.extend([Model::from_csv(str::from_utf8(&csv).unwrap()).unwrap(), load(csv)]);
        }
        #[cfg(feature = "xlsx")]
        models.push(load(tariff.to_xlsx().unwrap()));
        let expected = prices(&model, &policies);
        for (route, read) in models.iter().enumerate() {
            let is_near = |(got, expected): (Option<f64>, &Option<f64>)| match (got, expected) {
                (Some(got), Some(expected)) => (got - expected).abs() <= 1e-12 * expected,
                _ => got == *expected,
            };
            prop_assert!(prices(read, &policies).into_iter().zip(&expected).all(is_near), "route {route}");
        }
    }
}
