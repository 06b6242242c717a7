//! The stream that a seed gives, and the laws that the rows follow.

use claimfreq_simulate::{Error, Row, Simulation};

fn draw(simulation: Simulation) -> Vec<Row> {
    simulation.rows().unwrap().collect()
}

fn mean_and_sd(rows: &[Row], value: impl Fn(&Row) -> f64) -> (f64, f64) {
    let n = rows.len() as f64;
    let mean = rows.iter().map(&value).sum::<f64>() / n;
    let squares: f64 = rows.iter().map(|row| (value(row) - mean).powi(2)).sum();
    (mean, (squares / n).sqrt())
}

/// Asserts that the mean of `value` is zero to within four standard errors.
#[track_caller]
fn assert_centred(rows: &[Row], value: impl Fn(&Row) -> f64) {
    let (mean, sd) = mean_and_sd(rows, value);
    let z = mean / sd * (rows.len() as f64).sqrt();
    assert!(z.abs() < 4.0, "z = {z}");
}

#[test]
fn a_seed_gives_a_lasting_stream() {
    let rows = draw(Simulation::new().years(2));
    let sum = |value: fn(&Row) -> f64| rows.iter().map(value).sum::<f64>();
    let totals = [
        sum(|row| row.claims as f64),
        sum(|row| (row.policy * row.claims) as f64),
        sum(|row| (1000.0 * row.exposure).round()),
        sum(|row| row.agecar + row.volume + row.kw + row.ageman + row.nocit + row.company),
        sum(|row| (row.gender.len() + row.fuel.len()) as f64 + f64::from(row.region.as_bytes()[0])),
    ];
    assert_eq!(
        totals,
        [11363.0, 349940846.0, 108394627.0, 62808076198.0, 9632932.0]
    );
}

#[test]
fn more_policies_and_years_extend_a_portfolio() {
    let small = draw(Simulation::new().policies(50).years(2));
    let mut large = draw(Simulation::new().policies(80).years(3));
    large.retain(|row| row.policy <= 50 && row.year <= 2);
    assert_eq!(small, large);
    assert_ne!(small, draw(Simulation::new().policies(50).years(2).seed(2)));
}

#[test]
fn the_size_hint_is_exact() {
    let mut rows = Simulation::new().policies(3).years(2).rows().unwrap();
    for left in (0..=6).rev() {
        assert_eq!(rows.size_hint(), (left, Some(left)));
        assert_eq!(rows.next().is_some(), left > 0);
    }
    assert!(draw(Simulation::new().policies(0)).is_empty());
}

#[test]
fn the_variables_resemble_valeckys_table_1() {
    let rows = draw(Simulation::new());
    let resembles = |value: fn(&Row) -> f64, mean: f64, sd: f64| {
        let found = mean_and_sd(&rows, value);
        assert!((found.0 / mean - 1.0).abs() < 0.03, "{found:?}");
        assert!((found.1 / sd - 1.0).abs() < 0.03, "{found:?}");
    };
    resembles(|row| row.agecar, 4.4, 3.4);
    resembles(|row| row.volume, 1693.2, 673.7);
    resembles(|row| row.kw, 76.8, 41.1);
    resembles(|row| row.nocit, 503_951.0, 510_794.0);
    resembles(|row| row.company, 0.6445, 0.4787);
    resembles(|row| f64::from(row.gender == "female"), 0.2118, 0.4086);
    let fuel = |row: &Row| f64::from(row.fuel == "diesel") + 2.0 * f64::from(row.fuel == "other");
    resembles(fuel, 0.329, 0.5631);
}

#[test]
fn counts_have_the_nb2_mean_and_variance() {
    for alpha in [0.0, 1.2, 4.0] {
        let rows = draw(Simulation::new().policies(200_000).alpha(alpha));
        let residual = |row: &Row| row.claims as f64 - row.expected;
        assert_centred(&rows, residual);
        assert_centred(&rows, |row| {
            residual(row).powi(2) - row.expected * (1.0 + alpha * row.expected)
        });
    }
}

#[test]
fn a_policys_years_share_its_risk_level() {
    let rows = draw(Simulation::new().policies(100_000).years(2));
    let second: Vec<Row> = rows.iter().copied().filter(|row| row.year == 2).collect();
    assert_centred(&second, |row| {
        let first = &rows[2 * (row.policy as usize - 1)];
        assert_eq!(row.risk_level, first.risk_level);
        assert_eq!(row.agecar, (first.agecar + 1.0).min(40.0));
        (row.claims * first.claims) as f64 - 2.2 * row.expected * first.expected
    });
}

#[test]
fn options_out_of_range_are_refused() {
    for alpha in [-0.1, 101.0, f64::NAN] {
        let error = Simulation::new().alpha(alpha).rows().unwrap_err();
        assert!(matches!(error, Error::Parameter { name: "alpha", .. }));
    }
    let error = Simulation::new().years(0).rows().unwrap_err();
    assert_eq!(error.to_string(), "years is 0; it must be from 1 to 100");
    for alpha in [f64::MIN_POSITIVE, 100.0] {
        assert_eq!(
            draw(Simulation::new().policies(5000).alpha(alpha)).len(),
            5000
        );
    }
}

#[cfg(feature = "serde")]
#[test]
fn settings_are_checked_when_read() {
    let read = serde_json::from_str::<Simulation>;
    let simulation = Simulation::new().policies(5).years(2).alpha(0.3).seed(9);
    let json = r#"{"policies":5,"years":2,"alpha":0.3,"seed":9}"#;
    assert_eq!(serde_json::to_string(&simulation).unwrap(), json);
    assert_eq!(read(json).unwrap(), simulation);
    assert_eq!(read(r#"{"seed":9}"#).unwrap(), Simulation::new().seed(9));

    for (json, words) in [
        (r#"{"alpha":-1}"#, "alpha is -1; it must be from 0 to 100"),
        (r#"{"years":0}"#, "years is 0; it must be from 1 to 100"),
        (r#"{"year":3}"#, "unknown field `year`"),
    ] {
        let error = read(json).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
