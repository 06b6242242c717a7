//! `auto()` of many variables, of which few matter.

use claimfreq_glm::{Family, Formula, Portfolio};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{relativities, tables};
use crate::support::{assert_close, fit, poisson, with_codes};

const ROWS: usize = 4_000;

/// `noise` idle columns, and five that matter in different ways: a trend, a rare level, single values
/// with effects of their own, and a pair of which `hidden` says nothing until `proxy` is fitted.
fn portfolio(noise: usize, values: usize) -> Portfolio<'static> {
    let rng = &mut ChaCha8Rng::seed_from_u64(4);
    let mut draw = |count: usize| Vec::from_iter((0..ROWS).map(|_| rng.random_range(0..count)));
    let [age, rare, code, cause, hidden] = [30, 100, 200, 6, 6].map(&mut draw);
    let idle = Vec::from_iter((0..noise).map(|_| draw(values)));
    let claims = (0..ROWS).map(|row| {
        let of_code = 0.5 * ((code[row] * code[row]) as f64).sin();
        let others =
            -0.03 * age[row] as f64 + 1.2 * f64::from(rare[row] == 0) + 0.25 * cause[row] as f64;
        poisson(rng, 0.6 * (of_code + others).exp())
    });
    let portfolio = Portfolio::new(Vec::from_iter(claims));
    let mut portfolio = with_codes(portfolio, "rare", rare.iter().map(|&level| level.min(1)));
    let proxy = Vec::from_iter(cause.iter().zip(&hidden).map(|(a, b)| a + b));
    let named = [
        ("age", age),
        ("code", code),
        ("proxy", proxy),
        ("hidden", hidden),
    ];
    let named = named.map(|(name, values)| (name.to_owned(), values));
    for (name, values) in (0..).map(|k| format!("x{k}")).zip(idle).chain(named) {
        let numbers = Vec::from_iter(values.iter().map(|&value| value as f64));
        portfolio = portfolio.with_numbers(&name, numbers).unwrap();
    }
    portfolio
}

#[test]
fn the_variables_that_matter_enter_and_nearly_no_others() {
    let portfolio = portfolio(60, 12);
    let screened = fit(Family::Poisson, "y ~ auto(., pairs=0)", &portfolio);
    let (all, model) = (tables(&screened), screened.model());
    let entered = model.formula().parse::<Formula>().unwrap().shrunk().len();
    assert!(entered < 14, "{}", model.formula());
    for term in [
        "s(age)",
        "cred(rare)",
        "cred(code)",
        "s(proxy)",
        "s(hidden)",
    ] {
        let table = all.iter().find(|table| table.term == term);
        assert!(table.is_some_and(|table| table.gain > 5.0), "{term}");
    }

    // The others are reported, without an effect, and pricing does not need them.
    assert_eq!(
        all.iter()
            .filter(|table| table.term.starts_with("s(x"))
            .count(),
        60
    );
    let is_flat = |table| {
        relativities(table)
            .iter()
            .all(|&relativity| relativity == 1.0)
    };
    assert!(
        all[entered..]
            .iter()
            .all(|table| table.edf == 0.0 && is_flat(table))
    );
    assert!(model.inputs().len() < 14);

    let again = fit(Family::Poisson, model.formula(), &portfolio);
    assert_close(
        "the formula that it reports",
        &again.fitted(),
        &screened.fitted(),
        0.03,
    );
}

#[test]
fn a_variable_that_another_term_names_is_not_tested() {
    let portfolio = portfolio(20, 4);
    let formula = |text| {
        fit(Family::Poisson, text, &portfolio)
            .model()
            .formula()
            .to_owned()
    };
    assert!(!formula("y ~ auto(., pairs=0)").contains("s(x3)"));
    let names = Vec::from_iter(portfolio.names()).join(", ");
    assert!(formula(&format!("y ~ auto({names}, pairs=0) + s(x3, age)")).contains("s(x3) "));
}

#[test]
fn the_limit_on_effects_counts_only_those_that_entered() {
    // Each number of 45 values has 57 effects, which makes over 8,000.
    let portfolio = portfolio(145, 45);
    let screened = fit(
        Family::Poisson,
        "y ~ auto(., pairs=0, values=FALSE)",
        &portfolio,
    );
    assert_eq!(tables(&screened).len(), 150);
}

#[test]
fn a_variable_may_enter_by_its_interaction_alone() {
    let (portfolio, rng) = (portfolio(20, 2), &mut ChaCha8Rng::seed_from_u64(5));
    let [age, sex] = ["age", "x7"].map(|name| portfolio.numbers(name).unwrap());
    // Each sex has the higher frequency at some ages, by the same amount.
    let frequency =
        |row: usize| 1.0 + 0.03 * age[row] + 0.04 * (age[row] - 14.5) * (sex[row] - 0.5);
    let claims = Portfolio::new(Vec::from_iter(
        (0..ROWS).map(|row| poisson(rng, frequency(row))),
    ));
    let numbers = portfolio
        .names()
        .filter_map(|name| Some((name, portfolio.numbers(name)?)));
    let portfolio = numbers.fold(claims, |all, (name, values)| {
        all.with_numbers(name, values).unwrap()
    });
    let formula = |text| {
        fit(Family::Poisson, text, &portfolio)
            .model()
            .formula()
            .to_owned()
    };
    assert!(formula("y ~ auto(.)").contains("s(x7, age)"));
    assert!(!formula("y ~ auto(., pairs=0)").contains("x7"));
}
