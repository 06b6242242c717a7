//! Seeded searches over every accepted parameter and count, and over arbitrary text.

use std::cell::Cell;
use std::collections::BTreeSet;

use claimfreq_dist::{CountDistribution, Family, Model};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Numbers of every magnitude, and those just inside the ends of the usual ranges.
fn parameter() -> impl Strategy<Value = f64> {
    let power =
        |exponents: std::ops::Range<f64>| exponents.prop_map(|exponent| 10_f64.powf(exponent));
    prop_oneof![
        4 => power(-3.0..3.0),
        4 => power(-20.0..20.0),
        2 => power(-110.0..110.0),
        1 => power(-324.0..308.0),
        2 => power(-16.0..0.0).prop_map(|gap| 1.0 - gap),
        1 => power(-16.0..0.0).prop_map(|gap| 1.0 + gap),
        2 => power(-16.0..0.0).prop_map(|gap| gap - 1.0),
        2 => power(-45.0..20.0).prop_map(|size| -size),
        1 => power(0.0..18.0).prop_map(f64::round),
        1 => prop::sample::select(&[0.0, 0.5, 1.0, 1e-100, 1e12, 1e18][..]),
    ]
}

/// The family is drawn first, so that those with narrow domains get their share of cases.
fn any_model() -> impl Strategy<Value = Model> {
    let candidates = prop::collection::vec([parameter(), parameter(), parameter()], 24);
    (prop::sample::select(Family::ALL), candidates).prop_filter_map(
        "refused",
        |(family, candidates)| {
            let size = family.parameter_names().len();
            candidates
                .iter()
                .find_map(|values| Model::new(family, &values[..size]).ok())
        },
    )
}

fn any_count() -> impl Strategy<Value = u64> {
    prop_oneof![
        0..130_u64,
        (any::<u64>(), 0..64).prop_map(|(bits, shift)| bits >> shift),
        Just(u64::MAX)
    ]
}

/// The values are probabilities, and neighbouring tails differ by the term between them.
fn check_point(law: &Model, x: u64) -> Result<(), TestCaseError> {
    let (pmf, cdf, sf) = (law.pmf(x), law.cdf(x), law.sf(x));
    let context = format!("{law} at {x}: {pmf:e}, {cdf:e}, {sf:e}");
    prop_assert!(
        [pmf, cdf, sf].iter().all(|p| (0.0..=1.0).contains(p)),
        "{context}"
    );
    prop_assert!(law.ln_pmf(x) <= 0.0 && law.ln_sf(x) <= 0.0, "{context}");
    prop_assert!((cdf + sf - 1.0).abs() < 1e-13, "{context}");
    let (cdf_before, sf_before) = x
        .checked_sub(1)
        .map_or((0.0, 1.0), |x| (law.cdf(x), law.sf(x)));
    prop_assert!(
        (cdf_before + pmf - cdf).abs() <= 1e-11 * cdf + 1e-305,
        "{context}, {cdf_before:e}"
    );
    prop_assert!(
        (sf + pmf - sf_before).abs() <= 1e-11 * sf_before + 1e-305,
        "{context}, {sf_before:e}"
    );
    Ok(())
}

#[test]
fn what_parses_is_written_back() {
    let texts =
        "(table|poisson|borel):((lambda|mu|[0-9]{1,21})=(1|0|0?\\.5|[-0-9.einf]{0,5}),?){0,3}";
    let accepted = Cell::new(0);
    let outcome = TestRunner::new(seeded(2000)).run(&texts, |text| {
        if let Ok(model) = text.parse::<Model>() {
            accepted.set(accepted.get() + 1);
            prop_assert_eq!(model.to_string().parse(), Ok(model));
        }
        Ok(())
    });
    assert_eq!(outcome, Ok(()));
    assert!(
        accepted.get() >= 50,
        "only {accepted:?} texts were accepted"
    );
}

/// `any_model` passes over a family whose every candidate is refused, so none may be.
#[test]
fn the_searches_reach_every_family() {
    let mut runner = TestRunner::new(seeded(1));
    let mut draw = || {
        any_model()
            .new_tree(&mut runner)
            .unwrap()
            .current()
            .family()
    };
    let families: BTreeSet<Family> = (0..400).map(|_| draw()).collect();
    let missing: Vec<_> = Family::ALL
        .iter()
        .filter(|family| !families.contains(family))
        .collect();
    assert_eq!(missing, [&Family::Table]);
}

#[test]
fn the_contour_holds_where_it_runs_far_out_or_right_round() {
    for (text, x) in [
        ("pig:mu=4e-12,alpha=8e18", 1),
        ("poisson-pascal:lambda=1,r=-0.9999999999994,beta=3.5", 25),
        ("pig:mu=1e12,alpha=3.4906614985238254e-13", 64),
        (
            "poisson-pascal:lambda=1e12,r=-0.99999980733967,beta=0.9999999982190791",
            64,
        ),
        ("pig:mu=1e12,alpha=1e-70", 1_000_000_000_000),
    ] {
        check_point(&crate::model(text), x).unwrap();
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_count_has_consistent_probabilities(law in any_model(), x in any_count(), z in -40.0..40.0_f64) {
        check_point(&law, x)?;
        // The two sides of the mean come from different sums.
        check_point(&law, law.mean().ceil() as u64)?;
        check_point(&law, (law.mean() + z * law.variance().sqrt()) as u64)?;
    }

    #[test]
    fn moments_and_generating_functions_are_numbers(law in any_model(), z in -1.0..=1.0_f64) {
        prop_assert!(law.mean() >= 0.0 && law.variance() >= 0.0 && !law.third_central_moment().is_nan(), "{law}");
        prop_assert!(law.pgf(z).abs() <= 1.0 + 1e-12 && (law.pgf(1.0) - 1.0).abs() < 1e-12, "{law} at {z}");
    }

    #[test]
    fn the_parser_survives_any_bytes(bytes: Vec<u8>, family in prop::sample::select(Family::ALL)) {
        let text = String::from_utf8_lossy(&bytes);
        for text in [text.to_string(), format!("{family}:{text}")] {
            let error = text.parse::<Model>().unwrap_err().to_string();
            prop_assert!(!error.contains(char::is_control), "{error:?}");
        }
    }

    #[test]
    fn any_model_is_read_back_from_its_text(model in any_model()) {
        prop_assert_eq!(model.to_string().parse(), Ok(model));
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_quantile_is_the_first_count_to_reach_its_level(law in any_model(), level in 0.0..1.0_f64) {
        match law.quantile(level) {
            Ok(x) => {
                prop_assert!(law.cdf(x) > level - 1e-12, "{law}");
                prop_assert!(x == 0 || law.cdf(x - 1) < level + 1e-12, "{law}");
            }
            Err(_) => prop_assert!(law.cdf(u64::MAX) < level, "{law}"),
        }
    }

    #[cfg(feature = "rand")]
    #[test]
    fn a_draw_is_never_out_in_a_vanishing_tail(law in any_model(), seed: u64) {
        use rand::{RngExt, SeedableRng};
        let x = rand_chacha::ChaCha8Rng::seed_from_u64(seed).sample(&law);
        prop_assert!(x == u64::MAX || law.cdf(x) > 1e-9, "{law} drew {x}");
        prop_assert!(x == 0 || law.sf(x - 1) > 1e-9, "{law} drew {x}");
    }
}
