//! Each trial draws a portfolio, runs one workflow on it and says which verdicts were wrong.

use anyhow::Result;
use claimfreq::WarningKind;
use claimfreq::dist::Family::NegativeBinomial;
use claimfreq::glm::TermTest;
use claimfreq::io::Columns;
use claimfreq::merit::RiskLevel;
use claimfreq::validate::Predictions;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::groups;
use super::method::{ALPHA, Method};
use super::portfolio::{BASE, Effects, Exposures, Portfolio, ZONE, poisson, risk_level};
use super::verdict::{LEVEL, Outcomes, misses, named, rejects};

type Trial = fn(Exposures, &mut ChaCha8Rng) -> Result<Outcomes>;

pub(super) const TRIALS: [Trial; 19] = [
    fit,
    |exposures, rng| coefficients(Method::Poisson, exposures, rng),
    |exposures, rng| coefficients(Method::Nb2, exposures, rng),
    |exposures, rng| coefficients(Method::Robust, exposures, rng),
    |exposures, rng| coefficients(Method::Panel, exposures, rng),
    |exposures, rng| curves(Method::Nb2, exposures, rng),
    |exposures, rng| curves(Method::Robust, exposures, rng),
    |exposures, rng| thin_levels(Method::Poisson, exposures, rng),
    |exposures, rng| thin_levels(Method::Nb2, exposures, rng),
    validate,
    merit,
    |exposures, rng| coefficients(Method::RobustPanel, exposures, rng),
    |exposures, rng| curves(Method::RobustPanel, exposures, rng),
    |exposures, rng| thin_levels(Method::Robust, exposures, rng),
    |exposures, rng| thin_levels(Method::Panel, exposures, rng),
    rare_claims,
    |exposures, rng| real_effect(Method::Poisson, exposures, rng),
    |exposures, rng| real_effect(Method::Nb2, exposures, rng),
    groups::trial,
];

fn last_term(tests: &[TermTest]) -> Option<bool> {
    rejects(tests.last()?.checked_p_value())
}

fn fit(exposures: Exposures, rng: &mut ChaCha8Rng) -> Result<Outcomes> {
    let portfolio = Method::Nb2.draw(Effects::None, exposures, rng)?;
    let fit = || {
        claimfreq::fit(portfolio.columns.clone())
            .count("claims")
            .exposure("years")
            .models([NegativeBinomial])
    };
    // With 19 tables, a p-value of 1/20 has exactly the level.
    let whole = fit().bootstrap(19).seed(rng.random()).run()?;
    let (tested, checks) = (whole.best(), &whole.best().checks);
    let groups = fit().by("colour").run()?.groups;
    let groups = groups.as_ref();
    let first_group = groups.map(|groups| &groups.groups[0].against_portfolio.checks);
    let p_value = |test: Option<&claimfreq::gof::ChiSquareTest>| rejects(test?.p_value);
    Ok(named(
        "`fit`",
        [
            ("chi-square", p_value(checks.chi_square.as_ref())),
            ("G test", p_value(checks.g_test.as_ref())),
            (
                "Kolmogorov",
                rejects(checks.kolmogorov.as_ref().map(|test| test.p_value)),
            ),
            (
                "bootstrap",
                rejects(tested.bootstrap.as_ref().map(|test| test.p_value)),
            ),
            (
                "equal frequencies",
                rejects(groups.and_then(|groups| groups.equal_means.p_value)),
            ),
            (
                "homogeneity",
                p_value(groups.and_then(|groups| groups.homogeneity.as_ref())),
            ),
            (
                "a group against the portfolio",
                p_value(first_group.and_then(|checks| checks.chi_square.as_ref())),
            ),
        ],
    ))
}

fn coefficients(method: Method, exposures: Exposures, rng: &mut ChaCha8Rng) -> Result<Outcomes> {
    let portfolio = method.draw(Effects::Zone, exposures, rng)?;
    let regression = method.regress(&portfolio, "claims ~ zone + power + colour");
    let fit = regression.likelihood_ratio(true).run()?;
    let (summary, model) = (&fit.summary, fit.model());
    let (zone, power) = (&summary.coefficients[1], &summary.coefficients[2]);
    let tariff = claimfreq::tariff(model).run()?.tariff;
    let cell = &tariff.tables[0].cells[1];
    let policy = Columns::new()
        .labels("zone", ["b"])
        .labels("colour", ["l2"])
        .numbers("power", [60.0])
        .numbers("years", [1.0]);
    let predicted = claimfreq::predict(model, policy)
        .confidence(1.0 - LEVEL)
        .run()?
        .rows[0]
        .interval;
    let mut outcomes = vec![
        ("coefficient's p", rejects(power.p_value)),
        (
            "coefficient's interval",
            misses(ZONE, zone.lower, zone.upper),
        ),
        ("term's test", last_term(&summary.terms)),
        (
            "likelihood ratio",
            fit.likelihood_ratio_tests.as_deref().and_then(last_term),
        ),
        (
            "link test",
            rejects(summary.link_test.map(|test| test.hat_squared.p_value)),
        ),
        (
            "`tariff`'s base",
            misses(BASE, Some(tariff.lower), Some(tariff.upper)),
        ),
        (
            "`tariff`'s relativity",
            misses(ZONE, cell.lower, cell.upper),
        ),
        (
            "`predict`'s interval",
            predicted.and_then(|ends| misses(BASE * ZONE, ends.lower, ends.upper)),
        ),
    ];
    if method == Method::Poisson {
        outcomes.push((
            "over-dispersion",
            rejects(summary.overdispersion_test.map(|test| test.p_value)),
        ));
    }
    if method == Method::Panel {
        let first = &claimfreq::rate(model, portfolio.columns).run()?.policies[0];
        outcomes.push((
            "`rate`'s interval",
            misses(
                portfolio.risk_levels[0],
                Some(first.lower),
                Some(first.upper),
            ),
        ));
    }
    let mut outcomes = named(method.name(), outcomes);
    // The warning of too small errors is about the coefficients, and vouches for the terms' tests.
    let has_warning = fit
        .warnings
        .iter()
        .any(|warning| warning.kind == WarningKind::RobustError);
    for verdict in &mut outcomes {
        let is_test = verdict.name.ends_with("test") || verdict.name.ends_with("ratio");
        verdict.is_warned = has_warning && !is_test;
    }
    Ok(outcomes)
}

fn curves(method: Method, exposures: Exposures, rng: &mut ChaCha8Rng) -> Result<Outcomes> {
    let portfolio = method.draw(Effects::Curves, exposures, rng)?;
    let fit = method
        .regress(
            &portfolio,
            "claims ~ zone + fp(age) + fp(value) + fp(power)",
        )
        .run()?;
    let powers = |variable: &str| {
        let chosen = fit.summary.fp.iter().find(|fp| fp.variable == variable);
        chosen.map(|fp| &fp.powers[..])
    };
    Ok(named(
        method.name(),
        [
            (
                "`fp` keeps noise",
                powers("power").map(|powers| !powers.is_empty()),
            ),
            (
                "`fp` bends a line",
                powers("age").map(|powers| !powers.is_empty() && powers != [1.0]),
            ),
            (
                "`fp` takes two powers for one",
                powers("value").map(|powers| powers.len() > 1),
            ),
            (
                "`fp` misses a strong effect",
                powers("value").map(<[f64]>::is_empty),
            ),
        ],
    ))
}

fn thin_levels(method: Method, exposures: Exposures, rng: &mut ChaCha8Rng) -> Result<Outcomes> {
    let portfolio = method.draw(Effects::Zone, exposures, rng)?;
    let fit = method.regress(&portfolio, "claims ~ zone + town").run()?;
    Ok(named(
        method.name(),
        [("test of 150 thin levels", last_term(&fit.summary.terms))],
    ))
}

fn rare_claims(exposures: Exposures, rng: &mut ChaCha8Rng) -> Result<Outcomes> {
    let method = Method::Poisson;
    let portfolio = method.draw(Effects::Rare, exposures, rng)?;
    let test = |formula| {
        anyhow::Ok(last_term(
            &method.regress(&portfolio, formula).run()?.summary.terms,
        ))
    };
    Ok(named(
        "Poisson, a tenth of the claims",
        [
            ("test of 150 thin levels", test("claims ~ zone + town")?),
            (
                "the same within 75 regions",
                test("claims ~ region + town")?,
            ),
        ],
    ))
}

/// A test that never rejected would pass every other trial.
fn real_effect(method: Method, exposures: Exposures, rng: &mut ChaCha8Rng) -> Result<Outcomes> {
    let portfolio = method.draw(Effects::Towns, exposures, rng)?;
    let fit = method.regress(&portfolio, "claims ~ town").run()?;
    let is_missed = last_term(&fit.summary.terms).map(|is_rejected| !is_rejected);
    Ok(named(
        method.name(),
        [("misses a strong effect of 150 thin levels", is_missed)],
    ))
}

/// The predictions are the truth, and the two rivals are as far from it on opposite sides.
fn validate(exposures: Exposures, rng: &mut ChaCha8Rng) -> Result<Outcomes> {
    let Portfolio {
        claims,
        exposure,
        expected,
        ..
    } = Method::Nb2.draw(Effects::Curves, exposures, rng)?;
    let truth = Predictions::new(&claims, &expected)?
        .with_exposure(&exposure)?
        .with_alpha(ALPHA)?;
    let overall = truth.overall();
    let errors = expected
        .iter()
        .map(|mean| (mean, rng.random_range(-0.3..0.3_f64).exp()));
    let (first, second): (Vec<_>, Vec<_>) = errors
        .map(|(mean, error)| (mean * error, mean / error))
        .unzip();
    let is_off = |(ratio, error): (f64, f64)| (ratio - 1.0).abs() > 1.96 * error;
    Ok(named(
        "`validate`",
        [
            (
                "actual against expected",
                overall.ratio.zip(overall.std_error).map(is_off),
            ),
            (
                "calibration slope",
                rejects(truth.calibration().map(|test| test.p_value)),
            ),
            (
                "difference of two models",
                rejects(
                    Predictions::new(&claims, &first)?
                        .difference(&second)?
                        .p_value,
                ),
            ),
        ],
    ))
}

/// One driver from the prior.
fn merit(exposures: Exposures, rng: &mut ChaCha8Rng) -> Result<Outcomes> {
    let (years, level) = (exposures.draw(rng)?, risk_level(ALPHA, rng)?);
    let claims = poisson(BASE * level * years, rng)?;
    let prior = RiskLevel::gamma_from_mean_alpha(BASE, ALPHA)?;
    let cell = &claimfreq::merit(prior)
        .years([years])
        .claims([claims])
        .run()?
        .cells[0];
    Ok(named(
        "`merit`",
        [(
            "credible interval",
            misses(level, Some(cell.lower), Some(cell.upper)),
        )],
    ))
}
