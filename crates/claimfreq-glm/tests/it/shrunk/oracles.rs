//! Against mgcv and quadprog (`shrunk.R`), a dense matrix, and the equations of the mode.

use claimfreq_glm::{Family, Portfolio};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::{relativities, tables};
use crate::support::{
    FAMILIES, assert_close, by_policy, dense_poisson, derive, estimates, fit, fixture, poisson,
    risk_level, sample, std_errors, with_codes,
};

fn reference() -> Value {
    serde_json::from_str(&fixture("shrunk.json")).unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    match value.as_array() {
        Some(all) => all.iter().flat_map(numbers).collect(),
        None => vec![value.as_f64().unwrap()],
    }
}

#[test]
fn credibility_is_that_of_mgcv() {
    let portfolio = sample();
    // At given spreads the mode is exact. Estimated ones end within 1e-5 of their standard error.
    for (case, tolerance) in [(0, 1e-7), (2, 1e-4)] {
        let case = &reference()["factors"][case];
        let fit = fit(
            Family::Poisson,
            case["formula"].as_str().unwrap(),
            &portfolio,
        );
        let check =
            |got: &[f64], of: &Value, key| assert_close(key, got, &numbers(&of[key]), tolerance);
        check(&estimates(&fit), case, "estimates");
        check(&std_errors(&fit), case, "std_errors");
        for (k, table) in tables(&fit).iter().enumerate() {
            let theirs = &case["tables"][k];
            check(&[table.sd.unwrap()], theirs, "sd");
            check(&[table.edf], theirs, "edf");
            check(
                &relativities(table)[..table.cells.len().min(20)],
                theirs,
                "relativities",
            );
        }
    }
}

/// mgcv's criterion has observed weights and their derivatives, and this one has expected weights,
/// so the two are close and not equal.
#[test]
fn alpha_is_within_a_tenth_of_a_standard_error_of_mgcv() {
    let (portfolio, case) = (sample(), &reference()["factors"][1]);
    let fit = fit(
        Family::NegativeBinomial,
        case["formula"].as_str().unwrap(),
        &portfolio,
    );
    let summary = fit.summary().unwrap();
    let gap = summary.alpha - case["alpha"].as_f64().unwrap();
    assert!(gap.abs() < 0.1 * summary.alpha_std_error.unwrap(), "{gap}");
    for (k, table) in summary.shrunk.iter().enumerate() {
        let theirs = numbers(&case["tables"][k]["relativities"]);
        assert_close(
            "relativities",
            &relativities(table)[..theirs.len()],
            &theirs,
            1e-3,
        );
    }
}

#[test]
fn curves_are_those_of_mgcv_and_quadprog() {
    let (portfolio, theirs) = (sample(), &reference()["ageman"]);
    let curve = |term| tables(&fit(Family::Poisson, &format!("y ~ {term}"), &portfolio)).remove(0);
    let (free, falling) = (curve("s(ageman)"), curve("s(ageman, monotone='down')"));
    assert_close("edf", &[free.edf], &numbers(&theirs["edf"]), 1e-4);
    assert_close(
        "free",
        &relativities(&free),
        &numbers(&theirs["free"]),
        1e-4,
    );
    assert_close(
        "falling",
        &relativities(&falling),
        &numbers(&theirs["falling"]),
        1e-4,
    );
    assert!(relativities(&falling).is_sorted_by(|a, b| a >= b));
}

/// Two crossed factors `a` and `b` with these numbers of levels, and a number `x`.
fn crossed(levels: [usize; 2], rows: usize) -> (Portfolio<'static>, [Vec<usize>; 2]) {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let risks = levels.map(|count| (0..count).map(|_| risk_level(rng, 0.2)).collect::<Vec<_>>());
    let code = |count, row, rng: &mut ChaCha8Rng| {
        if row < count {
            row
        } else {
            rng.random_range(0..count)
        }
    };
    let codes = levels.map(|count| {
        (0..rows)
            .map(|row| code(count, row, rng))
            .collect::<Vec<_>>()
    });
    let [x, exposure] = [0.0, 0.5].map(|low| {
        (0..rows)
            .map(|_| low + rng.random::<f64>())
            .collect::<Vec<_>>()
    });
    let mean = |row: usize| {
        exposure[row] * (x[row] - 1.0).exp() * risks[0][codes[0][row]] * risks[1][codes[1][row]]
    };
    let claims: Vec<u64> = (0..rows).map(|row| poisson(rng, mean(row))).collect();
    let portfolio = Portfolio::new(claims)
        .with_exposure(exposure)
        .unwrap()
        .with_numbers("x", x)
        .unwrap();
    let portfolio = with_codes(portfolio, "a", codes[0].clone());
    (with_codes(portfolio, "b", codes[1].clone()), codes)
}

#[test]
fn an_eliminated_factor_matches_a_dense_matrix() {
    const Z: f64 = 1.959_963_984_540_054;
    let (levels, rows) = ([205, 4], 500);
    let (portfolio, codes) = crossed(levels, rows);
    let fit = fit(Family::Poisson, "y ~ x + cred(a) + cred(b)", &portfolio);
    let tables = tables(&fit);

    let mut columns = vec![vec![1.0; rows], portfolio.numbers("x").unwrap().to_vec()];
    let mut precisions = vec![0.0; 2];
    for k in 0..2 {
        columns.extend((0..levels[k]).map(|level| {
            codes[k]
                .iter()
                .map(|&code| f64::from(code == level))
                .collect()
        }));
        precisions.resize(columns.len(), tables[k].sd.unwrap().powi(-2));
    }
    let (claims, exposure) = (portfolio.claims().unwrap(), portfolio.exposure().unwrap());
    let (mode, errors) = dense_poisson(&columns, &precisions, claims, exposure);

    assert_close("estimates", &estimates(&fit), &mode[..2], 1e-6);
    assert_close(
        "standard errors",
        &std_errors(&fit)[1..],
        &errors[1..2],
        1e-6,
    );
    for (table, effects) in tables.iter().zip([2..207, 207..211]) {
        let expected: Vec<f64> = mode[effects.clone()]
            .iter()
            .map(|effect| effect.exp())
            .collect();
        assert_close("relativities", &relativities(table), &expected, 1e-6);
        // Fellner and Schall's fixed point: the variance is the sum of squared effects over their edf.
        let edf: f64 = effects
            .clone()
            .map(|j| 1.0 - precisions[j] * errors[j].powi(2))
            .sum();
        let squares: f64 = effects.map(|j| mode[j].powi(2)).sum();
        assert_close(
            "edf and sd",
            &[table.edf, table.sd.unwrap()],
            &[edf, (squares / edf).sqrt()],
            1e-4,
        );
    }
    let widths = tables[0]
        .cells
        .iter()
        .map(|cell| (cell.upper / cell.relativity).ln() / Z);
    assert_close(
        "intervals",
        &widths.collect::<Vec<_>>(),
        &errors[2..207],
        1e-6,
    );
}

#[test]
fn two_factors_too_large_for_a_matrix_reach_their_mode() {
    let (portfolio, codes) = crossed([3000, 1600], 20_000);
    let fit = fit(Family::Poisson, "y ~ x + cred(a) + cred(b)", &portfolio);
    for (table, codes) in tables(&fit).iter().zip(codes) {
        let sd = table.sd.unwrap();
        // A gamma of variance 0.2 has a logarithm of standard deviation 0.47.
        assert!((0.38..0.5).contains(&sd), "{sd}");
        let mut scores: Vec<f64> = relativities(table)
            .iter()
            .map(|relativity| -relativity.ln() / (sd * sd))
            .collect();
        for ((code, claims), mean) in codes
            .iter()
            .zip(portfolio.claims().unwrap())
            .zip(fit.fitted())
        {
            scores[*code] += *claims as f64 - mean;
        }
        assert!(scores.iter().all(|score| score.abs() < 1e-4));
    }
}

#[test]
fn a_weight_is_a_repeated_row_and_an_offset_is_an_exposure() {
    let portfolio = derive(sample(), "shift", "exposure", f64::ln);
    let weights: Vec<f64> = (0..portfolio.rows())
        .map(|row| 1.0 + (row % 2) as f64)
        .collect();
    let text = fixture("sample.csv");
    let again = text
        .lines()
        .skip(2)
        .step_by(2)
        .collect::<Vec<_>>()
        .join(" ");
    let repeated = crate::support::table(&format!("{text} {again}"));
    let ones = vec![1.0; portfolio.rows()];
    let weighted = portfolio.clone().with_weights(weights).unwrap();
    let shifted = portfolio.clone().with_exposure(ones).unwrap();
    for family in FAMILIES {
        let prices = |formula, portfolio| fit(family, formula, portfolio).fitted()[..3000].to_vec();
        let formula = "y ~ fuel + cred(region) + s(ageman)";
        assert_close(
            "weights",
            &prices(formula, &weighted),
            &prices(formula, &repeated),
            1e-4,
        );
        let offset = prices("y ~ cred(region) + offset(shift)", &shifted);
        assert_close(
            "offset",
            &offset,
            &prices("y ~ cred(region)", &portfolio),
            1e-4,
        );
    }
}

#[test]
fn the_ends_of_the_spread_are_no_term_and_a_plain_factor() {
    let portfolio = sample();
    let prices = |terms| fit(Family::Poisson, &format!("y ~ kw + {terms}"), &portfolio).fitted();
    assert_close("no term", &prices("cred(gender, sd=0)"), &prices("1"), 1e-6);
    // The prior's precision of 0.01 stands against 30 claims or more in each level.
    assert_close(
        "a factor",
        &prices("cred(gender, sd=10)"),
        &prices("gender"),
        1e-3,
    );
}

/// A row's score is its claims less its mean times its policy's posterior risk level.
#[test]
fn the_negative_binomial_and_the_panel_reach_their_mode() {
    for (portfolio, years) in [(sample(), 1), (by_policy(sample()), 3)] {
        let fit = fit(
            Family::NegativeBinomial,
            "y ~ kw + cred(year, sd=0.3)",
            &portfolio,
        );
        let (alpha, means) = (fit.alpha(), fit.fitted());
        let claims = portfolio.numbers("claims").unwrap();
        let mut scores = [0.0; 3];
        for (row, year) in portfolio.numbers("year").unwrap().iter().enumerate() {
            let total =
                |of: &[f64]| 1.0 + alpha * of[row / years * years..][..years].iter().sum::<f64>();
            scores[*year as usize - 1] += claims[row] - means[row] * total(claims) / total(&means);
        }
        let pulls: Vec<f64> = relativities(&tables(&fit)[0])
            .iter()
            .map(|relativity| relativity.ln() / 0.09)
            .collect();
        assert_close("scores", &scores, &pulls, 1e-4);
    }
}
