//! The quick ways with factors, beside the plain ones.

use claimfreq_glm::{Covariance, Fit, Portfolio, Regression, TestKind};
use claimfreq_simulate::Simulation;

use crate::support::{
    FAMILIES, assert_close, by_policy, derive, estimates, fit, simulated, std_errors,
};

const ZONES: usize = 36;

/// With the zone as a number, and as the columns `z1`, `z2`, ... of its dummies.
fn zoned(simulation: Simulation) -> Portfolio<'static> {
    let portfolio = derive(simulated(simulation), "zone", "policy", |policy| {
        policy % ZONES as f64
    });
    (1..ZONES).fold(portfolio, |portfolio, zone| {
        derive(portfolio, &format!("z{zone}"), "zone", |value| {
            f64::from(value == zone as f64)
        })
    })
}

fn dummies() -> String {
    Vec::from_iter((1..ZONES).map(|zone| format!("z{zone}"))).join(" + ")
}

fn assert_same(what: &str, quick: &Fit<'_>, plain: &Fit<'_>) {
    assert_close(what, &estimates(quick), &estimates(plain), 1e-8);
    assert_close(what, &std_errors(quick), &std_errors(plain), 1e-8);
    assert_close(
        what,
        &[quick.log_likelihood()],
        &[plain.log_likelihood()],
        1e-12,
    );
}

#[test]
fn an_eliminated_factor_is_fitted_as_its_dummies_are() {
    let rows = zoned(Simulation::new().policies(3_000).years(2));
    // Policies of one row and of two.
    let panel = by_policy(rows.filter(|row| row % 6 != 0));
    for (family, portfolio) in [
        (FAMILIES[0], &rows),
        (FAMILIES[1], &rows),
        (FAMILIES[1], &panel),
    ] {
        for covariance in [
            Covariance::Expected,
            Covariance::Observed,
            Covariance::Robust,
        ] {
            let [quick, plain] = ["factor(zone)", &dummies()].map(|zones| {
                let formula = format!("y ~ ageman + {zones} + fuel").parse().unwrap();
                let regression = Regression::new().family(family).covariance(covariance);
                regression.fit(&formula, portfolio).unwrap()
            });
            let what = format!("{family:?}, {covariance:?}");
            assert_same(&what, &quick, &plain);
            assert_close(
                &what,
                &quick.residuals().leverage,
                &plain.residuals().leverage,
                1e-8,
            );
            let [quick, plain] = [quick, plain].map(|fit| fit.model().covariance().concat());
            assert!(
                quick.iter().zip(&plain).all(|(a, b)| (a - b).abs() < 1e-9),
                "{what}"
            );
        }
    }
}

#[test]
fn walds_test_of_many_levels_is_the_weighted_spread_of_their_log_frequencies() {
    let portfolio = zoned(Simulation::new().policies(20_000));
    let (mut claims, mut exposure) = ([0.0; ZONES], [0.0; ZONES]);
    for (row, &zone) in portfolio.numbers("zone").unwrap().iter().enumerate() {
        claims[zone as usize] += portfolio.claims().unwrap()[row] as f64;
        exposure[zone as usize] += portfolio.exposure().unwrap()[row];
    }
    let logs = || {
        claims
            .iter()
            .zip(exposure)
            .map(|(claims, exposure)| (claims, (claims / exposure).ln()))
    };
    let mean = logs().map(|(claims, log)| claims * log).sum::<f64>() / claims.iter().sum::<f64>();
    let expected: f64 = logs()
        .map(|(claims, log)| claims * (log - mean).powi(2))
        .sum();
    let test = fit(FAMILIES[0], "y ~ factor(zone)", &portfolio)
        .summary()
        .unwrap()
        .terms
        .remove(0);
    assert_eq!((test.test, test.df), (TestKind::Wald, ZONES - 1));
    assert_close("Wald", &[test.statistic], &[expected], 1e-9);
}

#[test]
fn beside_its_region_it_is_a_zone_that_is_left_out() {
    let portfolio = derive(
        zoned(Simulation::new().policies(6_000)),
        "part",
        "zone",
        |zone| f64::from(zone >= 20.0),
    );
    let aliased = |formula| {
        fit(FAMILIES[0], formula, &portfolio)
            .summary()
            .unwrap()
            .aliased
    };
    assert_eq!(aliased("y ~ factor(part) + factor(zone)"), ["zone[35]"]);
    assert_eq!(aliased("y ~ factor(zone) + factor(part)"), ["part[1]"]);
}

/// How many factors share a block depends on the number of rows.
#[test]
fn many_rows_are_fitted_as_their_weights_are() {
    let few = zoned(Simulation::new().policies(6_000));
    for copies in [3, 22] {
        let repeat = |values: &[f64]| values.repeat(copies);
        let mut many = Portfolio::new(few.claims().unwrap().repeat(copies))
            .with_exposure(repeat(few.exposure().unwrap()))
            .unwrap();
        for name in ["zone", "ageman", "company"] {
            many = many
                .with_numbers(name, repeat(few.numbers(name).unwrap()))
                .unwrap();
        }
        for name in ["fuel", "gender", "region"] {
            let (codes, labels) = few.levels(name).unwrap();
            many = many
                .with_levels(name, codes.repeat(copies), labels)
                .unwrap();
        }
        let weighted = few
            .clone()
            .with_weights(vec![copies as f64; few.rows()])
            .unwrap();
        let formula = "y ~ fuel + gender * ageman + factor(company) + region + factor(zone) + cut(ageman, 30, 45, 60)";
        assert_same(
            formula,
            &fit(FAMILIES[1], formula, &many),
            &fit(FAMILIES[1], formula, &weighted),
        );
    }
}
