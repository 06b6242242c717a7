//! Rating tables.

use claimfreq_glm::{Family, Level, Portfolio, RatingCell, Tariff, TariffOptions};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{assert_close, coefficient, derive, fit, sample, with_text};

/// Whether a row has this level, lies in this band or is at this point.
fn is_at(portfolio: &Portfolio<'_>, column: &str, row: usize, level: &Level) -> bool {
    let Some(values) = portfolio.numbers(column) else {
        let (codes, labels) = portfolio.levels(column).unwrap();
        return labels[codes[row] as usize] == level.label;
    };
    let (x, label) = (values[row], level.label.as_str());
    let number = |text: &str| {
        text.trim_matches(['(', ']', '<', '=', '>'])
            .parse::<f64>()
            .unwrap()
    };
    match label.split_once(',') {
        Some((low, high)) => number(low) < x && x <= number(high),
        None if label.starts_with('<') => x <= number(label),
        None if label.starts_with('>') => x > number(label),
        None => x == number(label),
    }
}

fn cells<'t>(tariff: &'t Tariff, variables: &[&str]) -> &'t [RatingCell] {
    &tariff
        .tables
        .iter()
        .find(|table| table.variables == variables)
        .unwrap()
        .cells
}

/// A row's frequency, multiplied out from the tables.
fn rate(tariff: &Tariff, portfolio: &Portfolio<'_>, row: usize) -> f64 {
    let relativities = tariff.tables.iter().map(|table| {
        let is_own = |cell: &&RatingCell| {
            let mut levels = table.variables.iter().zip(&cell.levels);
            levels.all(|(column, level)| is_at(portfolio, column, row, level))
        };
        table.cells.iter().find(is_own).unwrap().relativity
    });
    tariff.base_frequency * relativities.product::<f64>()
}

/// The claims that the tables expect of a portfolio.
fn total(tariff: &Tariff, portfolio: &Portfolio<'_>) -> f64 {
    let years = portfolio.exposure().unwrap().iter().enumerate();
    years
        .map(|(row, years)| years * rate(tariff, portfolio, row))
        .sum()
}

#[test]
fn multiplying_out_the_tables_gives_the_predictions() {
    let portfolio = sample();
    for formula in [
        "y ~ 1",
        "y ~ region + factor(fuel, base=\"petrol\") + company + ns(ageman, 3) + fp(agecar, powers=c(0, 1))",
        "y ~ region * fuel + gender * log(ageman) + cut(kw, 50, 90) * factor(year)",
        "y ~ gender:fuel + agecar:ageman",
        "y ~ gender * company * agecar + log(ageman) + ageman + cut(ageman, 30) + cut(kw, 60) + cut(kw, 40, 99)",
        "y ~ factor(year) + year:company + cut(agecar, 5, 20)",
    ] {
        let model = fit(Family::NegativeBinomial, formula, &portfolio).model();
        let tariff = TariffOptions::new().tariff(&model).unwrap();
        let some = portfolio
            .filter(|row| row % 17 == 0 || portfolio.numbers("agecar").unwrap()[row] > 18.0);
        let got: Vec<f64> = (0..some.rows())
            .map(|row| rate(&tariff, &some, row))
            .collect();
        assert_close(
            formula,
            &got,
            &model.predict(&some).unwrap().frequency,
            1e-11,
        );
    }
}

#[test]
fn every_level_has_its_relativity_interval_and_exposure() {
    let portfolio = derive(sample(), "fine", "policy", |id| id * 0.0371);
    let fit = fit(
        Family::Poisson,
        "y ~ fuel * gender + ageman + fine",
        &portfolio,
    );
    let tariff = TariffOptions::new()
        .bands("ageman", [25.0, 60.0])
        .bands("fine", [10.0, 20.3])
        .tariff(&fit.model())
        .unwrap();
    for table in &tariff.tables {
        for cell in &table.cells {
            let is_own = |&row: &usize| {
                table
                    .variables
                    .iter()
                    .zip(&cell.levels)
                    .all(|(column, level)| is_at(&portfolio, column, row, level))
            };
            let exposure: f64 = (0..3_000)
                .filter(is_own)
                .map(|row| portfolio.exposure().unwrap()[row])
                .sum();
            assert_close(
                &format!("{:?}", cell.levels),
                &[cell.exposure.unwrap()],
                &[exposure],
                1e-12,
            );
            assert_eq!(cell.base, cell.relativity == 1.0);
        }
    }
    for (cell, term) in [
        (&cells(&tariff, &["fuel"])[2], "fuel[petrol]"),
        (
            &cells(&tariff, &["fuel", "gender"])[5],
            "fuel[petrol]:gender[male]",
        ),
    ] {
        let expected = coefficient(&fit, term);
        let expected = [expected.relativity, expected.lower, expected.upper].map(Option::unwrap);
        assert_close(
            term,
            &[cell.relativity, cell.lower.unwrap(), cell.upper.unwrap()],
            &expected,
            1e-11,
        );
    }

    // The young band's mean of exp(slope × age) over the middle band's, and the delta method.
    let slope = coefficient(&fit, "ageman");
    let ln_ratio = |slope: f64| {
        let mean = |low: f64, high: f64| {
            let rows = portfolio
                .numbers("ageman")
                .unwrap()
                .iter()
                .zip(portfolio.exposure().unwrap());
            let rows = rows.filter(|&(&age, _)| low < age && age <= high);
            let sum: f64 = rows
                .clone()
                .map(|(age, years)| years * (slope * age).exp())
                .sum();
            sum / rows.map(|(_, years)| years).sum::<f64>()
        };
        (mean(0.0, 25.0) / mean(25.0, 60.0)).ln()
    };
    let (beta, step) = (slope.estimate.unwrap(), 1e-6);
    let derivative = (ln_ratio(beta + step) - ln_ratio(beta - step)) / (2.0 * step);
    let half_width = 1.959_963_984_540_054 * slope.std_error.unwrap() * derivative.abs();
    let young = &cells(&tariff, &["ageman"])[0];
    assert_close(
        "bands",
        &[young.relativity, young.upper.unwrap()],
        &[ln_ratio(beta).exp(), (ln_ratio(beta) + half_width).exp()],
        1e-8,
    );
}

#[test]
fn a_band_is_rated_at_its_mean_frequency() {
    let portfolio = Portfolio::new(vec![800, 400, 200, 100, 50])
        .with_exposure(vec![1e3; 5])
        .and_then(|portfolio| portfolio.with_numbers("age", vec![20.0, 30.0, 40.0, 50.0, 60.0]))
        .unwrap();
    let model = fit(Family::Poisson, "y ~ age", &portfolio).model();
    let tariff = TariffOptions::new()
        .bands("age", [40.0])
        .tariff(&model)
        .unwrap();
    let old = tariff.base_frequency * cells(&tariff, &["age"])[1].relativity;
    assert_close(
        "bands",
        &[tariff.base_frequency, old],
        &[1.4 / 3.0, 0.075],
        1e-8,
    );
}

#[test]
fn bands_of_rounded_values_keep_the_total_to_second_order() {
    // 1,000 values in steps of 1 are saved in steps of 10. Over a step the log frequency has the
    // variance (0.002 × 10)² / 12, and its mean exceeds its value at the mean by half of that.
    let x: Vec<f64> = (1..=1_000).map(f64::from).collect();
    let claims: Vec<u64> = x
        .iter()
        .map(|x| (100.0 * (0.002 * x).exp()) as u64)
        .collect();
    let actual = claims.iter().sum::<u64>() as f64;
    let portfolio = Portfolio::new(claims)
        .with_exposure(vec![1.0; 1_000])
        .unwrap();
    let portfolio = portfolio.with_numbers("x", x).unwrap();
    let model = fit(Family::Poisson, "y ~ x", &portfolio).model();
    let tariff = TariffOptions::new()
        .bands("x", [300.0, 800.0])
        .tariff(&model)
        .unwrap();
    assert_close("total", &[total(&tariff, &portfolio)], &[actual], 2e-5);
}

#[test]
fn wide_interacting_bands_keep_the_total_to_second_order() {
    // Runs of three values are replaced by their ends, which adds 1/3 to their variance. The slopes
    // are at most 0.02 and 0.01, so the total is off by at most (0.02² + 0.01²) / 6.
    let column = |value: fn(u32) -> u32| (0..10_000).map(|row| value(row).into()).collect();
    let (x, z): (Vec<f64>, Vec<f64>) = (column(|row| row % 100), column(|row| row / 100));
    let mean = |(x, z): (&f64, &f64)| (100.0 * (0.01 * x + 1e-4 * x * z).exp()) as u64;
    let claims: Vec<u64> = x.iter().zip(&z).map(mean).collect();
    let actual = claims.iter().sum::<u64>() as f64;
    let portfolio = Portfolio::new(claims)
        .with_exposure(vec![1.0; 10_000])
        .unwrap();
    let portfolio = portfolio
        .with_numbers("x", x)
        .unwrap()
        .with_numbers("z", z)
        .unwrap();
    let model = fit(Family::Poisson, "y ~ x * z", &portfolio).model();
    let options = TariffOptions::new().bands("x", [80.0]).bands("z", [80.0]);
    let total = total(&options.tariff(&model).unwrap(), &portfolio);
    assert_close("total", &[total], &[actual], 5e-4 / 6.0);
}

#[test]
fn a_band_that_is_partly_priced_at_zero_keeps_the_rest() {
    let portfolio = Portfolio::new(vec![0, 0, 5, 6, 7, 9])
        .with_exposure(vec![1.0; 6])
        .unwrap();
    let portfolio = portfolio
        .with_numbers("x", vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0])
        .unwrap();
    let model = fit(Family::Poisson, "y ~ cut(x, 2) + x", &portfolio).model();
    let tariff = TariffOptions::new()
        .bands("x", [3.0])
        .tariff(&model)
        .unwrap();
    assert_close("total", &[total(&tariff, &portfolio)], &[27.0], 1e-8);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..ProptestConfig::default() })]

    /// Exposure is a product of one weight for each variable's value, so the variables are
    /// independent. A model of one variable needs no such thing.
    #[test]
    fn banded_tables_give_the_total_of_the_model(
        claims in prop::collection::vec(1_u64..60, 72),
        weights in prop::collection::vec(0.2..5.0_f64, 13),
        breaks in (1.0..6.0_f64, 1.0..4.0_f64),
        formula in prop::sample::select(vec![
            "y ~ ns(x, 3)",
            "y ~ zone + x + log(z)",
            "y ~ zone * log(x) + z",
            "y ~ x * z + zone",
            "y ~ zone * x * z",
            "y ~ zone:x + cut(x, 2) + fp(z, powers=c(1, 2))",
        ]),
    ) {
        let column = |value: fn(usize) -> usize| (0..72).map(|row| value(row) as f64 + 1.0).collect::<Vec<_>>();
        let years = (0..72).map(|row| match formula {
            "y ~ ns(x, 3)" => weights[row % 13],
            _ => weights[row % 6] * weights[6 + row / 6 % 4] * weights[10 + row / 24],
        });
        let portfolio = Portfolio::new(claims)
            .with_exposure(years.collect::<Vec<_>>())?
            .with_numbers("x", column(|row| row % 6))?
            .with_numbers("z", column(|row| row / 6 % 4))?
            .with_labels("zone", (0..72).map(|row| ["a", "b", "c"][row / 24]))?;
        let model = fit(Family::Poisson, formula, &portfolio).model();
        let mut options = TariffOptions::new().bands("x", [breaks.0]);
        if formula != "y ~ ns(x, 3)" {
            options = options.bands("z", [breaks.1]);
        }
        let expected = model.predict(&portfolio)?.expected.iter().sum();
        assert_close(formula, &[total(&options.tariff(&model)?, &portfolio)], &[expected], 1e-11);
    }
}

#[test]
fn a_cell_without_claims_is_zero_in_its_own_table_alone() {
    let portfolio = with_text(
        Portfolio::new(vec![0, 2, 3, 4]),
        "zone",
        ["a", "b", "a", "b"],
    );
    let portfolio = with_text(portfolio, "sex", ["f", "f", "m", "m"]);
    let tariff = TariffOptions::new()
        .tariff(&fit(Family::Poisson, "y ~ zone * sex", &portfolio).model())
        .unwrap();
    let relativities = |variables| {
        cells(&tariff, variables)
            .iter()
            .map(|cell| cell.relativity)
            .collect::<Vec<_>>()
    };
    assert_eq!(relativities(&["zone", "sex"]), [0.0, 1.0, 1.0, 1.0]);
    assert_close(
        "zone b",
        &[tariff.base_frequency * relativities(&["zone"])[1]],
        &[2.0],
        1e-8,
    );
}

#[test]
fn grids_are_given_even_or_round() {
    let portfolio = sample();
    let model = fit(Family::Poisson, "y ~ log(volume) + fuel", &portfolio).model();
    let values = |options: TariffOptions| {
        let tariff = options.tariff(&model)?;
        Ok::<_, claimfreq_glm::Error>(
            cells(&tariff, &["volume"])
                .iter()
                .map(|cell| cell.levels[0].value.unwrap())
                .collect::<Vec<_>>(),
        )
    };
    assert_eq!(
        values(TariffOptions::new().grid("volume", [1e3, 2e3])).unwrap(),
        [1e3, 2e3]
    );
    assert_eq!(values(TariffOptions::new().points(200)).unwrap().len(), 200);
    let round = values(TariffOptions::new()).unwrap();
    // The logarithm bends most at the low end, where the hundreds need points between them.
    let (hundreds, between): (Vec<f64>, Vec<f64>) = round[1..round.len() - 1]
        .iter()
        .partition(|&value| value % 100.0 == 0.0);
    assert!(
        hundreds.len() > 15
            && between
                .iter()
                .all(|&value| value % 50.0 == 0.0 && value < 1500.0),
        "{round:?}"
    );
    for wrong in [
        ("volume", [2.0, 1.0]),
        ("volume", [0.0, 1.0]),
        ("fuel", [1.0, 2.0]),
        ("colour", [1.0, 2.0]),
    ] {
        assert!(
            values(TariffOptions::new().grid(wrong.0, wrong.1))
                .unwrap_err()
                .is_usage()
        );
    }
}
