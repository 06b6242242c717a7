//! Compounds that are laws with formulas of their own, at sizes and depths that no plain sum reaches.

use claimfreq_compound::Method;
use claimfreq_dist::CountDistribution;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{assert_close, compound, model};

/// Compares the bulk, both far tails and the quantiles, and returns the method of the first grid.
#[track_caller]
fn check_same(events: &str, per_event: &str, same: &str) -> Method {
    let (claims, law) = (compound(events, per_event), model(same));
    let spread = law.variance().sqrt();
    let distances = [-60.0, -25.0, -7.0, -1.0, 0.0, 2.0, 9.0, 30.0, 70.0];
    let totals = distances.map(|z| (law.mean() + z * spread) as u64);
    for point in claims.points(&totals).unwrap() {
        let (x, what) = (point.x, &format!("{events} × {per_event} at {}", point.x));
        assert_close(point.pmf, law.pmf(x), 1e-8, what);
        assert_close(point.cdf, law.cdf(x), 1e-8, what);
        assert_close(point.sf, law.sf(x), 1e-8, what);
        if law.ln_pmf(x).is_finite() {
            assert_close(point.ln_pmf, law.ln_pmf(x), 1e-8, what);
        }
        assert_close(claims.pmf(x), law.pmf(x), 1e-8, what);
        assert_close(claims.cdf(x), law.cdf(x), 1e-8, what);
        assert_close(claims.sf(x), law.sf(x), 1e-8, what);
        for (got, ln) in [
            (claims.ln_pmf(x), law.ln_pmf(x)),
            (claims.ln_sf(x), law.ln_sf(x)),
        ] {
            let is_close = (got - ln).abs() <= 1e-8 * ln.abs().max(1.0);
            assert!(got == ln || is_close, "{what}: {got} is not {ln}");
        }
    }
    let levels = [1e-40, 0.01, 0.5, 0.995, 1.0 - 1e-12];
    let expected = levels.map(|level| law.quantile(level).unwrap());
    assert_eq!(
        claims.quantiles(&levels).unwrap(),
        expected,
        "{events} × {per_event}"
    );
    claims.grid().method
}

fn check_poisson_logarithmic(lambda: f64, p: f64) -> Method {
    let size = -lambda / (-p).ln_1p();
    check_same(
        &format!("poisson:lambda={lambda}"),
        &format!("logarithmic:p={p}"),
        &format!("negbin:size={size},mu={}", size * p / (1.0 - p)),
    )
}

#[test]
fn poisson_events_with_logarithmic_claims_are_negative_binomial() {
    assert_eq!(check_poisson_logarithmic(1e-7, 0.3), Method::Panjer);
    assert_eq!(check_poisson_logarithmic(900.0, 0.6), Method::Panjer);
    assert_eq!(check_poisson_logarithmic(40.0, 0.995), Method::Fft);
    assert_eq!(check_poisson_logarithmic(3e7, 0.1), Method::Fft);
}

#[test]
fn events_that_may_have_no_claim_are_thinned() {
    for (events, thinned, method) in [
        (
            "negbin:size=0.3,mu=400",
            "negbin:size=0.3,mu=100",
            Method::Panjer,
        ),
        (
            "negbin:size=4e6,mu=2e7",
            "negbin:size=4e6,mu=5e6",
            Method::Fft,
        ),
        (
            "binomial:n=400,p=0.96",
            "binomial:n=400,p=0.24",
            Method::Convolution,
        ),
        (
            "binomial:n=3000000,p=0.8",
            "binomial:n=3000000,p=0.2",
            Method::Fft,
        ),
        (
            "binomial:n=50000,p=1",
            "binomial:n=50000,p=0.25",
            Method::Fft,
        ),
        (
            "pig:mu=8,alpha=0.5",
            "pig:mu=2,alpha=0.5",
            Method::Convolution,
        ),
        (
            "pig:mu=2e4,alpha=1e-3",
            "pig:mu=5e3,alpha=1e-3",
            Method::Fft,
        ),
    ] {
        assert_eq!(
            check_same(events, "table:0=0.75,1=0.25", thinned),
            method,
            "{events}"
        );
    }
}

#[test]
fn large_cluster_laws_are_thinned_too() {
    for (events, thinned) in [
        ("pig:mu=8000,alpha=0.05", "pig:mu=2000,alpha=0.05"),
        ("neyman-a:lambda=3000,phi=4", "neyman-a:lambda=3000,phi=1"),
        // A cluster of mean 2 keeps a claim with chance 2/5, and then has a mean of 5/4.
        (
            "polya-aeppli:lambda=5000,p=0.5",
            "polya-aeppli:lambda=2000,p=0.2",
        ),
    ] {
        assert_eq!(
            check_same(events, "table:0=0.75,1=0.25", thinned),
            Method::Fft
        );
    }
}

#[test]
fn large_event_laws_pass_through_single_claims() {
    for events in [
        "poisson-pascal:lambda=4000,r=-0.3,beta=2",
        "poisson-pascal:lambda=4000,r=0,beta=2",
        "poisson-pascal:lambda=4000,r=2.5,beta=0.4",
        "gen-poisson:theta=6000,lambda=0.3",
        "zero-modified-negbin:p0=0.001,size=400,mu=3000",
    ] {
        check_same(events, "table:1=1", events);
    }
}

#[test]
fn a_mass_at_zero_may_lie_far_from_the_other_events() {
    let events = "zero-modified-poisson:p0=0.25,lambda=600000";
    let claims = compound(events, "table:0=0.5,1=0.5");
    let thinned = model("zero-modified-poisson:p0=0.25,lambda=300000");
    for point in claims.points(&[0, 299_000, 305_000]).unwrap() {
        assert_close(point.pmf, thinned.pmf(point.x), 1e-8, "pmf");
        assert_close(point.sf, thinned.sf(point.x), 1e-8, "sf");
    }
}

#[test]
fn a_long_sum_over_a_heavy_tail_is_not_lost_in_noise() {
    let far = compound("table:0=0.5,1=0.5", "zeta:delta=2.1")
        .points(&[1_000_000])
        .unwrap()[0];
    assert_close(far.sf, 0.5 * model("zeta:delta=2.1").sf(far.x), 1e-8, "sf");
}

#[test]
fn cluster_laws_are_compounds() {
    check_same(
        "poisson:lambda=30",
        "poisson:lambda=12",
        "neyman-a:lambda=30,phi=12",
    );
    check_same(
        "poisson:lambda=800",
        "shifted-geometric:mu=1",
        "polya-aeppli:lambda=800,p=0.5",
    );
    check_same(
        "poisson:lambda=20",
        "borel:mu=0.6",
        "gen-poisson:theta=20,lambda=0.6",
    );
}

#[test]
fn a_fixed_number_of_events_adds_up_their_claims() {
    check_same("table:7=1", "negbin:size=2,mu=30", "negbin:size=14,mu=210");
    check_same("table:3=1", "poisson:lambda=2000", "poisson:lambda=6000");
}

#[test]
fn a_heavy_tail_passes_through_on_either_side() {
    let zeta = model("zeta:delta=2.2");
    for claims in [
        compound("table:1=1", "zeta:delta=2.2"),
        compound("zeta:delta=2.2", "table:1=1"),
    ] {
        for point in claims.points(&[1, 50, 16_000, 40_000]).unwrap() {
            assert_close(point.pmf, zeta.pmf(point.x), 1e-8, "pmf");
            assert_close(point.sf, zeta.sf(point.x), 1e-8, "sf");
        }
        assert_eq!(claims.quantile(0.999_999), zeta.quantile(0.999_999));
        let grid = claims.grid();
        assert_close(grid.mass_beyond, zeta.sf(grid.last), 1e-8, "mass beyond");
        assert_eq!((grid.mean_error, claims.variance()), (None, f64::INFINITY));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1963),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_negative_binomial_identity_holds_at_any_scale(power in -4.0..4.5, p in 0.001..0.9) {
        check_poisson_logarithmic(10_f64.powf(power), p);
    }
}
