//! The quick ways with factors, beside the plain ones.

use claimfreq_glm::{Covariance, Fit, Model, Portfolio, Regression, TestKind};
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
    // In this panel some policies move to another zone.
    let ids = Vec::from_iter((0..rows.rows() as u32).map(|row| (row + u32::from(row > 5_000)) / 2));
    let moving = rows.clone().with_policies(ids).unwrap();
    for (family, portfolio) in [
        (FAMILIES[0], &rows),
        (FAMILIES[1], &rows),
        (FAMILIES[1], &panel),
        (FAMILIES[1], &moving),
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

#[test]
fn of_a_full_set_of_dummies_none_has_a_test() {
    let portfolio = zoned(Simulation::new().policies(3_000));
    let portfolio = derive(portfolio, "z0", "zone", |zone| {
        1e6 * f64::from(zone == 0.0) + 3e7
    });
    let tests = |formula: String| {
        fit(FAMILIES[0], &formula, &portfolio)
            .summary()
            .unwrap()
            .terms
    };
    let full = tests(format!("y ~ ageman + z0 + {}", dummies()));
    let others = tests(format!("y ~ ageman + {}", dummies()));
    assert!(full[1..].iter().all(|test| test.df == 0) && others.iter().all(|test| test.df == 1));
    assert_eq!(full[0].test, TestKind::Wald);
    assert_close("age", &[full[0].statistic], &[others[0].statistic], 1e-8);
}

#[test]
fn the_covariance_of_hundreds_of_levels_is_saved_in_proportion_to_them() {
    const LEVELS: usize = 520;
    let claims = Vec::from_iter((0..4 * LEVELS as u64).map(|row| 1 + row * row % 7));
    let zones = Vec::from_iter((0..claims.len()).map(|row| (row % LEVELS) as f64));
    let portfolio = Portfolio::new(claims).with_numbers("zone", zones).unwrap();
    let ages = Vec::from_iter((0..portfolio.rows()).map(|row| (row * 37 % 61) as f64));
    let portfolio = portfolio.with_numbers("age", ages).unwrap();
    let with_age = "y ~ factor(zone) + age".parse().unwrap();
    for covariance in [Covariance::Expected, Covariance::Robust] {
        let regression = Regression::new().family(FAMILIES[0]).covariance(covariance);
        let fit = regression.fit(&with_age, &portfolio).unwrap();
        let json = fit.model().to_json();
        assert!(json.contains("\"version\": 5") && json.len() < 700 * LEVELS);
        let model = Model::from_json(&json).unwrap();
        assert_eq!(model, fit.model());
        let matrix = model.covariance();
        let errors = Vec::from_iter((0..matrix.len()).map(|j| matrix[j][j].sqrt()));
        assert_close("standard errors", &errors, &std_errors(&fit), 1e-10);
        for damaged in [
            json.replacen("\"left\": [", "\"left\": [1, ", 1),
            json.replacen("\"first\": 1", "\"first\": 3", 1),
            json.replacen("\"diagonal\": ", "\"diagonal\": -", 1),
        ] {
            assert!(Model::from_json(&damaged).is_err());
        }
    }

    // Alone, two levels' log relativities share the variance of the base, which is 1 over its claims.
    let matrix = fit(FAMILIES[0], "y ~ factor(zone)", &portfolio)
        .model()
        .covariance();
    let base: u64 = portfolio.claims().unwrap().iter().step_by(LEVELS).sum();
    let found = [matrix[7][300], matrix[300][7], -matrix[0][9]];
    assert_close("covariance", &found, &[1.0 / base as f64; 3], 1e-7);
}
