//! Degenerate laws, totals that cannot occur, and refusals.

use claimfreq_compound::{Compound, Error, Method};
use claimfreq_dist::CountDistribution;

use crate::{assert_close, compound, model, point};

#[test]
fn no_events_or_no_claims_leave_a_total_of_zero() {
    for (events, per_event) in [
        ("poisson:lambda=0", "logarithmic:p=0.5"),
        ("table:0=1", "zeta:delta=1.5"),
        ("poisson:lambda=50", "table:0=1"),
        ("zeta:delta=1.5", "table:0=1"),
    ] {
        let claims = compound(events, per_event);
        assert_eq!((claims.mean(), claims.variance()), (0.0, 0.0));
        assert_eq!(
            (point(&claims, 0).pmf, point(&claims, 1).pmf),
            (Some(1.0), Some(0.0))
        );
        assert_eq!(claims.quantiles(&[0.0, 0.5, 1.0]).unwrap(), [0; 3]);
    }
}

#[test]
fn a_total_that_cannot_occur_has_probability_zero() {
    let even = compound("poisson:lambda=2e7", "table:2=0.5,4=0.5");
    assert_eq!(even.grid().method, Method::Fft);
    let odd = point(&even, 60_000_001);
    assert_eq!(
        (odd.pmf, odd.ln_pmf, even.pmf(60_000_001)),
        (Some(0.0), None, 0.0)
    );

    // 30 fives make 150, 29 fives and a one 146, and nothing lies between.
    let claims = compound("binomial:n=30,p=0.95", "table:1=0.6,5=0.4");
    assert_eq!(point(&claims, 148).pmf, Some(0.0));
    assert_close(point(&claims, 148).sf, 0.38_f64.powi(30), 1e-12, "sf");
    assert_close(point(&claims, 0).pmf, 0.05_f64.powi(30), 1e-12, "pmf");
    assert_eq!(claims.quantiles(&[0.0, 1.0]).unwrap(), [0, 150]);
}

#[test]
fn a_level_that_the_cdf_meets_exactly_is_reached() {
    let claims = compound("table:2=1", "table:1=0.5,3=0.5");
    assert_eq!(
        claims
            .quantiles(&[0.25, 0.250_001, 0.75, 0.750_001])
            .unwrap(),
        [2, 4, 4, 6]
    );
}

#[test]
fn noise_between_two_modes_is_marked_and_not_reported() {
    // Between the modes of one event and of two the truth is below 1e-200, and no tilt helps.
    let claims = compound("poisson:lambda=3", "binomial:n=40000,p=0.5");
    assert_eq!(claims.grid().method, Method::Fft);
    let between = point(&claims, 35_500);
    assert_eq!(
        (between.pmf, between.ln_pmf, claims.pmf(35_500)),
        (None, None, 0.0)
    );
    assert!(claims.ln_pmf(35_500).is_nan());
    assert_close(between.cdf, 4.0 * (-3.0_f64).exp(), 1e-10, "cdf");
}

#[test]
fn a_point_between_two_modes_near_zero_keeps_its_digits() {
    // One claim takes one event with one claim.
    let events = model("neyman-a:lambda=1.7,phi=150");
    let claims = compound("neyman-a:lambda=1.7,phi=150", "shifted-poisson:lambda=0.5");
    let expected = events.pmf(1) * (-0.5_f64).exp();
    assert!(expected < 1e-60);
    assert_close(point(&claims, 1).pmf, expected, 1e-12, "pmf");
}

#[test]
fn a_total_far_past_a_light_tail_has_none_left() {
    let claims = compound("poisson:lambda=20", "table:1=0.5,2=0.5");
    for x in [1_000_000_000_000, u64::MAX] {
        let far = point(&claims, x);
        assert_eq!(
            (far.pmf, far.cdf, far.sf),
            (Some(0.0), Some(1.0), Some(0.0))
        );
    }
}

#[test]
fn claims_spread_too_widely_are_refused() {
    for events in ["poisson:lambda=1e15", "negbin:size=2,mu=1e8"] {
        let refusal = Compound::new(model(events), model("logarithmic:p=0.3")).unwrap_err();
        let expected = "the distribution needs more than 8388608 grid points, which is the limit";
        assert_eq!(refusal.to_string(), expected);
    }
}

#[test]
fn values_too_far_out_in_a_heavy_tail_are_refused() {
    let claims = compound("poisson:lambda=0.5", "zeta:delta=1.2");
    let refusal = claims.quantiles(&[0.995]).unwrap_err();
    assert!(
        refusal
            .to_string()
            .starts_with("the quantile at level 0.995 needs more than")
    );
    assert!(matches!(
        claims.points(&[1 << 40]),
        Err(Error::Limit { .. })
    ));
    assert!(claims.quantile(0.995).is_err());
    assert_close(point(&claims, 0).pmf, (-0.5_f64).exp(), 1e-12, "pmf");
}

#[test]
fn a_level_must_have_a_quantile() {
    let claims = compound("poisson:lambda=2", "table:1=0.5,2=0.5");
    for level in [-0.1, 1.0, 1.5, f64::NAN] {
        assert!(matches!(
            claims.quantiles(&[level]),
            Err(Error::Distribution(_))
        ));
    }
}
