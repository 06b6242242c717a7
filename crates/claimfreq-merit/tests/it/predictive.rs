//! The law of the claims to come, against the contract of a distribution and in its far tail.

use claimfreq_dist::conformance::check;
use claimfreq_merit::RiskLevel;

use crate::{assert_close, fixture};

#[test]
fn every_predictive_law_conforms() {
    for new in [
        RiskLevel::gamma_from_mean_alpha,
        RiskLevel::inverse_gaussian,
    ] {
        for (mean, alpha, claims, horizon) in [
            (0.155, 1.0, 0, 1.0),
            (0.155, 1.0, 2, 1.0),
            (0.155, 0.0, 2, 1.0),
            (0.07, 25.0, 1, 30.0),
            (1e-6, 1e-9, 3, 0.5),
            (900.0, 1e-3, 200, 2.0),
        ] {
            let law = new(mean, alpha).unwrap().after(claims, 0.25).unwrap();
            let law = law.claims(horizon).unwrap();
            assert_eq!(check(&law, 1e-10), Ok(()), "{law:?}");
        }
    }
}

/// The values of fixtures/merit/sichel.py.
#[test]
fn sichels_tail_keeps_its_logarithm_where_it_underflows() {
    type Case = (f64, f64, u64, f64, f64, u64, f64, f64);
    let cases: Vec<Case> = serde_json::from_str(&fixture("merit/sichel.json")).unwrap();
    assert!(cases.iter().any(|case| case.7 < -1e3));
    for (mean, alpha, claims, years, horizon, x, ln_pmf, ln_sf) in cases {
        let prior = RiskLevel::inverse_gaussian(mean, alpha).unwrap();
        let law = prior.after(claims, years).unwrap().claims(horizon).unwrap();
        assert_close(law.ln_pmf(x), ln_pmf, 1e-13);
        assert_close(law.ln_sf(x), ln_sf, 1e-13);
        assert_close(law.sf(x), ln_sf.exp(), 1e-11);
        assert!(law.ln_sf(u64::MAX).is_finite() && law.cdf(u64::MAX) == 1.0);
    }
}
