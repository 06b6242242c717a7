//! Fits beside a rating table whose relativities are held fixed.

use claimfreq_glm::{Error, Family, Fit, Model, Portfolio, Regression};

use crate::support::{FAMILIES, assert_close, derive, estimates, fit, sample, std_errors, table};

const BY_POWER: &str = "table,variable,level,relativity
    (Base),,,0.3
    kw,kw,under 60,0.8
    kw,kw,60 and over,1.25";

fn beside<'a>(
    family: Family,
    formula: &str,
    portfolio: &'a Portfolio<'a>,
    fixed: &Model,
) -> Result<Fit<'a>, Error> {
    let regression = Regression::new().family(family);
    regression.fit_with_fixed(&formula.parse().unwrap(), portfolio, fixed, |_| {})
}

#[test]
fn a_fixed_table_acts_as_an_offset_and_joins_the_model() {
    let relativity = |kw| if kw < 60.0 { 0.8 } else { 1.25 };
    let portfolio = derive(sample(), "relativity", "kw", relativity);
    let fixed = Model::from_csv(BY_POWER).unwrap();
    for family in FAMILIES {
        let got = beside(family, "y ~ fuel + ageman", &portfolio, &fixed).unwrap();
        let formula = "y ~ fuel + ageman + offset(log(relativity))";
        let expected = fit(family, formula, &portfolio);
        assert_close("estimates", &estimates(&got), &estimates(&expected), 1e-9);
        assert_close("errors", &std_errors(&got), &std_errors(&expected), 1e-9);
        let prices = got.model().predict(&portfolio).unwrap().expected;
        assert_close("prices", &prices, &expected.fitted(), 1e-9);
    }
}

#[test]
fn a_fitted_model_and_a_row_without_a_cell_are_refused() {
    let portfolio = table("claims,exposure,zone 1,9,A 2,9,B 4,9,C");
    let fitted = fit(Family::Poisson, "y ~ zone", &portfolio).model();
    let error = beside(Family::Poisson, "y ~ 1", &portfolio, &fitted).unwrap_err();
    assert!(error.to_string().contains("must be a rating table"));

    let two_zones = "table,variable,level,relativity\n(Base),,,1\nzone,zone,A,1\nzone,zone,B,2";
    let fixed = Model::from_csv(two_zones).unwrap();
    let error = beside(Family::Poisson, "y ~ 1", &portfolio, &fixed).unwrap_err();
    assert!(
        matches!(error, Error::UnseenLevel { row: 2, .. }),
        "{error}"
    );
}
