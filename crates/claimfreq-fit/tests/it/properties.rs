//! What holds on any table, with `claimfreq-dist` as the judge of likelihoods.

use claimfreq_dist::{Family, FrequencyTable, Model};
use claimfreq_fit::{Error, Estimator, Fit, Method, Sample, candidates};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{NESTED, log_likelihood};

/// Ragged tables with gaps, from a handful of policies to billions, some with an open class.
fn tables() -> impl Strategy<Value = FrequencyTable> {
    let class = (prop_oneof![4 => 0..6_u64, 1 => 0..25_u64], 0.0..1.0_f64);
    let classes = prop::collection::vec(class, 1..9);
    (classes, 0.5..10.0_f64, 0..2_u64, prop::bool::weighted(0.25)).prop_map(
        |(classes, digits, first, is_open)| {
            let class =
                |(claims, size): (u64, f64)| (claims + first, 10_f64.powf(size * digits) as u64);
            let table = FrequencyTable::from_classes(classes.into_iter().map(class)).unwrap();
            match table.max() {
                last if is_open && last > 0 => table.with_open_last_class(last).unwrap(),
                _ => table,
            }
        },
    )
}

fn slack(fit: &Fit, table: &FrequencyTable) -> f64 {
    1e-9 * fit.log_likelihood().abs() + 1e-13 * table.policies() as f64
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_neighbour_special_case_or_other_method_is_more_likely(table in tables()) {
        let sample = Sample::from(&table);
        let families = candidates(&sample);
        let ranking = Estimator::new().fit_all(&families, &sample);
        for skipped in &ranking.skipped {
            let is_fair = matches!(skipped.reason, Error::NoMaximum | Error::Unidentified { .. });
            prop_assert!(is_fair && table.open_class().is_some(), "{skipped:?}");
        }
        let of = |family: Family| ranking.fits.iter().find(|fit| fit.family() == family);

        for fit in &ranking.fits {
            let (model, best) = (fit.model(), fit.log_likelihood());
            let recomputed = log_likelihood(model, &table);
            prop_assert!((recomputed - best).abs() <= slack(fit, &table), "{model}: {recomputed}, {best}");
            if fit.boundary().is_some() {
                continue;
            }
            for (at, factor) in (0..model.parameters().len()).flat_map(|at| [(at, 0.999), (at, 1.001)]) {
                let mut moved = model.parameters().to_vec();
                moved[at] *= factor;
                if let Ok(other) = Model::new(model.family(), &moved) {
                    let gain = log_likelihood(&other, &table) - best;
                    prop_assert!(gain <= slack(fit, &table), "{other} beats {model} by {gain}");
                }
            }
        }
        for (wide, narrow) in NESTED {
            if let (Some(wide), Some(narrow)) = (of(wide.parse()?), of(narrow.parse()?)) {
                let gain = narrow.log_likelihood() - wide.log_likelihood();
                prop_assert!(gain <= slack(wide, &table), "{narrow:?} beats {wide:?}");
            }
        }
        for &method in &Method::ALL[1..] {
            for other in Estimator::new().method(method).fit_all(&families, &sample).fits {
                if let Some(fit) = of(other.family()).filter(|_| !other.is_extended()) {
                    let gain = other.log_likelihood() - fit.log_likelihood();
                    prop_assert!(gain <= slack(fit, &table), "{other:?} beats {fit:?}");
                }
            }
        }
    }
}
