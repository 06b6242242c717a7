//! A tariff against a portfolio: balancing, totals by cell, and each row's variables.

use claimfreq_tariff::{
    Expression, Model, Portfolio, RatingVariable, RowValues, Tariff, TariffOptions,
};

/// The bands are typed in descending order.
fn model() -> Model {
    Model::from_csv(
        "table,variable,level,relativity
         (Base),,,0.1
         zone,zone,B,2
         zone,zone,A,1
         age,age,25+,1
         age,age,<25,3
         flat,colour,(other),1",
    )
    .unwrap()
}

fn tariff() -> Tariff {
    TariffOptions::new().tariff(&model()).unwrap()
}

/// One policy of each row expects 0.3, 0.1 and 0.6 claims.
fn portfolio() -> Portfolio<'static> {
    Portfolio::new(vec![1, 0, 2])
        .with_exposure(vec![1.0, 0.5, 1.0])
        .and_then(|rows| rows.with_weights(vec![2.0, 4.0, 1.0]))
        .and_then(|rows| rows.with_labels("zone", ["A", "B", "B"]))
        .and_then(|rows| rows.with_numbers("age", vec![20.0, 40.0, 22.0]))
        .unwrap()
}

#[test]
fn balanced_tables_give_the_target() {
    // The tables expect 2 × 0.3 + 4 × 0.1 + 0.6 = 1.6 claims, and 4 came.
    let mut tariff = tariff();
    assert_eq!(tariff.balance(1.6, 4.0), Ok(2.5));
    let expected = tariff
        .to_model()
        .unwrap()
        .predict(&portfolio())
        .unwrap()
        .expected;
    assert!((2.0 * expected[0] + 4.0 * expected[1] + expected[2] - 4.0).abs() < 1e-14);

    let balanced = tariff.clone();
    for (expected, target) in [
        (0.0, 1.0),
        (1.0, 0.0),
        (-1.0, -1.0),
        (f64::NAN, 1.0),
        (1e-300, 1e300),
    ] {
        assert!(tariff.balance(expected, target).is_err());
    }
    assert_eq!(tariff, balanced);
}

#[test]
fn totals_follow_the_order_of_the_tables_cells() {
    let mut ages = tariff().tables.remove(1);
    ages.cells.reverse();
    assert_eq!(ages.cells[0].levels[0].label, ">=25");
    let totals = ages.totals(&portfolio(), &[0.25, 0.125, 1.0]).unwrap();
    let totals = totals
        .iter()
        .map(|cell| [cell.exposure, cell.actual, cell.expected]);
    assert_eq!(Vec::from_iter(totals), [[2.0, 0.0, 0.5], [3.0, 4.0, 1.5]]);
    assert!(ages.totals(&portfolio(), &[0.25]).is_err());
}

#[test]
fn a_models_variables_are_those_that_the_portfolio_has() {
    let (model, portfolio) = (model(), portfolio());
    let [zone, age] = &model.rating_variables(&portfolio)[..] else {
        panic!("the portfolio has no colour");
    };
    let (codes, labels) = (vec![0, 1, 1], vec!["A".to_owned(), "B".to_owned()]);
    assert_eq!(
        (zone.name(), zone.values(&portfolio, 10)),
        ("zone", Ok(RowValues::Levels { codes, labels }))
    );
    assert_eq!(
        age.values(&portfolio, 10),
        Ok(RowValues::Numbers(vec![20.0, 40.0, 22.0]))
    );

    let (fitted, sample) = (crate::support::model(), crate::support::sample());
    let variables = fitted.rating_variables(&sample);
    assert_eq!(variables.len(), 9);
    let kw = variables
        .iter()
        .find(|variable| variable.name() == "kw")
        .unwrap();
    assert_eq!(
        kw.values(&sample, 10),
        Ok(RowValues::Numbers(sample.numbers("kw").unwrap().to_vec()))
    );
    assert!(kw.values(&portfolio, 10).is_err());
}

#[test]
fn an_expression_is_cut_at_a_round_end_with_missing_values_last() {
    let ages = [None, Some(61.0), Some(18.0), Some(44.0), Some(53.0)];
    let portfolio = Portfolio::without_claims(5)
        .with_optional_numbers("age", ages)
        .unwrap();
    let expression: Expression = "age".parse().unwrap();
    let values = RatingVariable::of_expression("age", &expression).values(&portfolio, 2);
    let labels = ["<=50", ">50", "(missing)"].map(str::to_owned).to_vec();
    assert_eq!(
        values,
        Ok(RowValues::Groups {
            codes: vec![2, 1, 0, 0, 1],
            labels
        })
    );
}
