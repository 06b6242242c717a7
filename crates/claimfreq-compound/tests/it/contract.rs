//! A compound keeps the contract of a distribution, on its first grid and beyond any.

use claimfreq_compound::Compound;
use claimfreq_dist::CountDistribution;
use claimfreq_dist::conformance::check;

use crate::{assert_close, compound, model};

#[test]
fn compounds_conform() {
    for (events, per_event) in [
        ("poisson:lambda=744", "table:1=0.5,2=0.5"),
        ("poisson:lambda=0", "logarithmic:p=0.5"),
        ("poisson:lambda=2", "table:2=0.5,6=0.5"),
        ("poisson:lambda=1e6", "logarithmic:p=0.25"),
        ("negbin:size=0.6,mu=1.5", "borel:mu=0.25"),
        ("binomial:n=30,p=0.95", "table:1=0.6,5=0.4"),
        ("pig:mu=1.2,alpha=0.4", "poisson:lambda=0.7"),
        ("poisson:lambda=1", "zeta:delta=2.5"),
    ] {
        let claims = compound(events, per_event);
        assert_eq!(check(&claims, 1e-9), Ok(()), "{events} × {per_event}");
    }
}

#[test]
fn logarithms_stay_finite_where_probabilities_underflow() {
    let claims = compound("poisson:lambda=744", "table:1=0.5,2=0.5");
    assert_close(claims.ln_pmf(0), -744.0, 1e-13, "no claim");
    assert_close(claims.ln_pmf(1), 372_f64.ln() - 744.0, 1e-13, "one claim");
    assert_eq!(claims.probabilities().nth(1_000_000), Some(0.0));
}

/// Poisson(1) events with zeta(δ) claims. Expanding the generating function about 1 gives
/// P(S > x) = T(x) + m P(K = x) + O(x^(2−2δ) + x^(−1−δ)), where T and m are the tail and the mean of K.
#[test]
fn a_heavy_tail_goes_on_falling_beyond_every_grid() {
    let claims = compound("poisson:lambda=1", "zeta:delta=2.5");
    let zeta = model("zeta:delta=2.5");
    for x in [1_000_000, 10_000_000, 1 << 40, u64::MAX] {
        let tail = zeta.sf(x) + zeta.mean() * zeta.pmf(x);
        let term = zeta.pmf(x) * (1.0 + 2.5 * zeta.mean() / x as f64);
        assert_close(claims.sf(x), tail, 1e-7, "sf");
        assert_close(claims.ln_sf(x), tail.ln(), 1e-8, "ln_sf");
        assert_close(claims.cdf(x), 1.0 - tail, 1e-14, "cdf");
        assert_close(claims.pmf(x), term, 1e-7, "pmf");
    }
}

#[test]
fn heavy_events_go_on_beyond_every_grid() {
    let (claims, zeta) = (
        compound("zeta:delta=2.2", "table:2=1"),
        model("zeta:delta=2.2"),
    );
    let half = 1 << 39;
    assert_close(claims.sf(2 * half), zeta.sf(half), 1e-9, "sf");
    assert_close(claims.pmf(2 * half), zeta.pmf(half), 1e-9, "pmf");
    assert_eq!(claims.ln_pmf(2 * half + 1), f64::NEG_INFINITY);
}

#[test]
fn a_light_tail_keeps_its_logarithm_beyond_every_grid() {
    for (events, thinned) in [
        ("poisson:lambda=20", "poisson:lambda=5"),
        ("negbin:size=3,mu=8", "negbin:size=3,mu=2"),
    ] {
        let (claims, law) = (compound(events, "table:0=0.75,1=0.25"), model(thinned));
        for x in [1 << 40, u64::MAX - 1] {
            assert_close(claims.ln_pmf(x), law.ln_pmf(x), 1e-7, events);
            assert_close(claims.ln_sf(x), law.ln_sf(x), 1e-7, events);
            assert_eq!(
                [claims.pmf(x), claims.sf(x), claims.cdf(x)],
                [0.0, 0.0, 1.0]
            );
        }
    }
}

#[test]
fn both_tails_of_a_large_portfolio_keep_their_logarithms() {
    let claims = compound("poisson:lambda=1e8", "shifted-geometric:mu=0.25");
    let law = model("polya-aeppli:lambda=1e8,p=0.2");
    for x in [100_000_000, 200_000_000] {
        assert_close(claims.ln_pmf(x), law.ln_pmf(x), 1e-12, "ln_pmf");
    }
    assert_close(
        claims.ln_sf(200_000_000),
        law.ln_sf(200_000_000),
        1e-12,
        "ln_sf",
    );
}

#[test]
fn a_value_does_not_depend_on_what_was_asked_before() {
    let fresh = || compound("poisson:lambda=40", "logarithmic:p=0.995");
    let (used, totals) = (fresh(), [9_000, 0, 9_100, 30_000, 8_950, 3]);
    for x in totals.into_iter().chain(totals) {
        assert_eq!(used.ln_pmf(x), fresh().ln_pmf(x), "{x}");
    }
}

#[test]
fn a_compound_is_stored_as_its_laws() {
    let stored = r#"{"events":"poisson:lambda=3","per_event":"borel:mu=0.5"}"#;
    let claims: Compound = serde_json::from_str(stored).unwrap();
    assert_eq!(claims.mean(), 6.0);
    assert_eq!(serde_json::to_string(&claims).unwrap(), stored);
    let refusal = serde_json::from_str::<Compound>(&stored.replace("=3", "=1e15")).unwrap_err();
    assert!(refusal.to_string().contains("grid points"), "{refusal}");
}
