//! Monotone terms, dates, ordered levels, two large factors, thin tails and flat tables.

use claimfreq_glm::{Family, FitWarningKind, Model, Policy, Portfolio, Regression};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{relativities, tables};
use crate::support::{assert_close, fit, poisson, risk_level, table};

/// A portfolio from the header of its variables, and a line of `claims,exposure,…` for each row.
fn portfolio(header: &str, rows: impl IntoIterator<Item = String>) -> Portfolio<'static> {
    table(&format!(
        "claims,exposure,{header} {}",
        Vec::from_iter(rows).join(" ")
    ))
}

/// Claims rise with `bm` in zone A and fall in zone B, and level 4 has more in both.
fn opposed() -> Portfolio<'static> {
    let row = |(zone, slope): (&str, i32), bm: i32| {
        format!(
            "{},3000,{zone},{bm}",
            700 + slope * bm + 300 * i32::from(bm == 4)
        )
    };
    let zones = [("A", 90), ("B", -30)].into_iter();
    portfolio(
        "zone,bm",
        zones.flat_map(|zone| (0..11).map(move |bm| row(zone, bm))),
    )
}

#[test]
fn auto_adds_nothing_that_undoes_a_monotone_term() {
    let rows = opposed();
    let fit = fit(
        Family::Poisson,
        "y ~ s(bm, monotone='up') + auto(bm, zone)",
        &rows,
    );
    for zone in fit.fitted().chunks(11) {
        assert!(zone.is_sorted_by(|a, b| *a <= b * (1.0 + 1e-9)), "{zone:?}");
    }
    assert_eq!(fit.summary().unwrap().warnings, [""; 0]);
}

#[test]
fn a_written_term_warns_if_it_undoes_a_monotone_one() {
    let warnings = |formula: &str, rows: &Portfolio<'_>| {
        fit(Family::Poisson, formula, rows)
            .summary()
            .unwrap()
            .typed_warnings
    };
    for (term, name) in [
        ("s(bm, zone)", "s(bm, zone)"),
        ("s(zone, bm)", "s(zone, bm)"),
        ("cred(bm)", "cred(bm)"),
        ("bm:zone", "bm:zone"),
    ] {
        let found = warnings(&format!("y ~ s(bm, monotone='up') + {term}"), &opposed());
        assert_eq!(found[0].kind, FitWarningKind::NotMonotone);
        assert!(found[0].message.contains(name), "{found:?}");
    }
    // Both zones rise, at different rates.
    let row = |k: i32| {
        format!(
            "{},3000,{},{}",
            500 + (60 + k / 11 * 90) * (k % 11),
            ["A", "B"][k as usize / 11],
            k % 11
        )
    };
    let rising = portfolio("zone,bm", (0..22).map(row));
    assert_eq!(
        warnings("y ~ s(bm, monotone='up') + s(bm, zone)", &rising),
        []
    );
}

#[test]
fn single_values_can_be_left_out() {
    let row = |x: i32| format!("{},3000,{x}", 600 + 300 * i32::from(x % 5 == 0));
    let rows = portfolio("x", (0..30).map(row));
    let terms = |formula| {
        fit(Family::Poisson, formula, &rows)
            .summary()
            .unwrap()
            .final_formula
    };
    assert_eq!(terms("y ~ auto(x)"), "y ~ s(x) + cred(x)");
    assert_eq!(terms("y ~ auto(x, pairs=0, values=FALSE)"), "y ~ s(x)");
}

#[test]
fn a_curve_in_dates_is_the_curve_in_their_years() {
    let row = |year: i32| {
        format!(
            "{},1000,{year},{}-12-31",
            90 + (year - 1950).pow(2) / 10,
            year - 1
        )
    };
    let rows = portfolio("year,born", (1950..2000).map(row));
    let by_year = fit(Family::Poisson, "y ~ s(year)", &rows);
    let by_date = fit(Family::Poisson, "y ~ s(born)", &rows);
    assert_eq!(
        tables(&fit(Family::Poisson, "y ~ auto(born)", &rows))[0].term,
        "s(born)"
    );
    assert_close("prices", &by_date.fitted(), &by_year.fitted(), 1e-9);
    assert_eq!(tables(&by_date)[0].cells[0].levels, ["1949-12-31"]);

    let model = Model::from_json(&by_date.model().to_json()).unwrap();
    let score = |date: &str| model.score(&Policy::new().with_label("born", date));
    // 1 July 1980 ends half of a leap year.
    let between = (by_year.fitted()[30] * by_year.fitted()[31]).sqrt() / 1000.0;
    assert_close(
        "between",
        &[score("1980-07-01").unwrap().frequency],
        &[between],
        1e-9,
    );
    assert_eq!(
        score("2010-05-05").unwrap().doubts[0].at,
        ["above 1998-12-31"]
    );
    assert!(
        score("1980")
            .unwrap_err()
            .to_string()
            .contains("needs a date")
    );
}

#[test]
fn bands_and_ordered_categories_are_curves_in_their_order() {
    let rows = table(
        "claims,exposure,rank,band,class 260,1000,5,50+,top 100,1000,1,<21,low 140,1000,3,25-29,mid \
         160,1000,2,21-24,fair 200,1000,4,30-49,high",
    );
    let ordered = rows
        .clone()
        .with_order("class", ["none", "low", "fair", "mid", "high", "top"])
        .unwrap();
    let prices = |name| {
        fit(
            Family::Poisson,
            &format!("y ~ s({name}, monotone='up')"),
            &ordered,
        )
        .fitted()
    };
    assert_close("bands", &prices("band"), &prices("rank"), 1e-9);
    assert_close("categories", &prices("class"), &prices("rank"), 1e-9);

    let overlapping = table("claims,exposure,band 1,1,18-30 2,1,25-40");
    for (formula, rows) in [("y ~ s(class)", &rows), ("y ~ s(band)", &overlapping)] {
        let error = Regression::new()
            .fit(&formula.parse().unwrap(), rows)
            .unwrap_err();
        assert!(
            error.to_string().contains("for a factor write cred("),
            "{error}"
        );
    }
}

#[test]
fn two_large_factors_get_the_interaction_that_cred_finds() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let row = |cell: usize| {
        let mean = 100.0 * risk_level(rng, 0.1);
        format!("{},1000,a{},b{}", poisson(rng, mean), cell / 8, cell % 8)
    };
    let rows = portfolio("a,b", (0..40 * 8).map(row));
    let nested = fit(Family::Poisson, "y ~ cred(a) + cred(b) + (1 | a:b)", &rows).fitted();
    for formula in ["y ~ auto(a, b)", "y ~ s(a, b)"] {
        assert_close(
            formula,
            &fit(Family::Poisson, formula, &rows).fitted(),
            &nested,
            0.01,
        );
    }
}

#[test]
fn labels_with_a_colon_keep_their_cells_apart() {
    let rows = table("claims,exposure,a,b 1000,10000,x:y,z 3000,10000,x,y:z 2000,10000,w,z");
    let fit = fit(Family::Poisson, "y ~ (1 | a:b)", &rows);
    assert_close("prices", &fit.fitted(), &[1000.0, 3000.0, 2000.0], 0.01);

    // An earlier release saved such a label without its backslash.
    let two = rows.filter(|row| row != 1);
    let saved = crate::support::fit(Family::Poisson, "y ~ (1 | a:b)", &two).model();
    assert!(saved.to_json().contains(r"x\\:y:z"));
    let earlier = Model::from_json(&saved.to_json().replace(r"x\\:y:z", "x:y:z")).unwrap();
    assert_eq!(
        earlier.predict(&two).unwrap().expected,
        saved.predict(&two).unwrap().expected
    );
}

#[test]
fn a_trend_levels_off_where_the_exposure_ends() {
    // The frequency falls by 10% a year. Thirty more years have a day's exposure each.
    let row = |age: i32| match age {
        ..20 => format!("{:.0},10000,{age}", 2000.0 * 0.9_f64.powi(age)),
        _ => format!("0,0.003,{age}"),
    };
    let rows = portfolio("age", (0..50).map(row));
    let curve = relativities(&tables(&fit(Family::Poisson, "y ~ s(age)", &rows))[0]);
    assert_close("trend", &[curve[19] / curve[0]], &[0.9_f64.powi(19)], 0.01);
    assert_close("tail", &[curve[49]], &[curve[19]], 0.01);
}

#[test]
fn a_flat_table_needs_no_column() {
    let rows =
        table("claims,exposure,zone,sex 1000,1e4,A,F 1000,1e4,A,M 2000,1e4,B,F 2000,1e4,B,M");
    let model = fit(Family::Poisson, "y ~ auto(zone, sex)", &rows).model();
    assert_eq!(model.inputs().len(), 1);
    let policy = || Policy::new().with_label("zone", "B");
    for policy in [
        policy(),
        policy().with_label("sex", ""),
        policy().with_label("sex", "X"),
    ] {
        let score = model.score(&policy).unwrap();
        assert_close("price", &[score.frequency], &[0.2], 1e-3);
        assert_eq!(score.doubts, []);
    }
}

#[test]
fn the_intercept_has_the_interval_of_the_base_frequency() {
    let rows = opposed();
    let fit = fit(Family::Poisson, "y ~ cred(zone)", &rows);
    let tariff = claimfreq_glm::TariffOptions::new()
        .tariff(&fit.model())
        .unwrap();
    let intercept = &fit.coefficients()[0];
    let ends = [intercept.lower.unwrap(), intercept.upper.unwrap()];
    assert_close("ends", &ends, &[tariff.lower, tariff.upper], 1e-12);
    // The logarithm of a Poisson total has the variance 1 / claims.
    let error = fit.summary().unwrap().claims.powf(-0.5);
    assert_close("error", &[intercept.std_error.unwrap()], &[error], 1e-6);
}
