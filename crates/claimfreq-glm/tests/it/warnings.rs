//! The kinds and columns of warnings.

use claimfreq_glm::{
    Covariance, Family, FitWarning, FitWarningKind, Portfolio, Regression, TestKind,
};

use crate::support::{by_policy, fit, sample, table};

#[test]
fn each_kind_of_trouble_is_one_warning_with_its_columns() {
    let portfolio = table(
        "claims,exposure,a,b,one,x,twice 0,1,p,v,k,1,2 0,1,q,u,k,2,4 2,1,q,v,k,3,6 1,1,r,v,k,5,10
        3,1,r,v,k,2,4 0,1,s,v,k,1,2",
    );
    let summary = fit(Family::Poisson, "y ~ a + b + one + x + twice", &portfolio)
        .summary()
        .unwrap();
    let typed = || summary.typed_warnings.iter();
    let got: Vec<_> = typed()
        .map(|warning| (warning.kind, warning.columns.join(" ")))
        .collect();
    let expected = [
        (FitWarningKind::BaseMoved, "a b"),
        (FitWarningKind::SingleLevel, "one"),
        (FitWarningKind::ClaimFreeLevel, "a b"),
        (FitWarningKind::Aliased, "twice"),
    ];
    assert_eq!(
        got,
        expected.map(|(kind, columns)| (kind, columns.to_owned()))
    );
    assert_eq!(
        summary.warnings,
        typed().map(FitWarning::to_string).collect::<Vec<_>>()
    );
    assert!(summary.warnings[2].ends_with("a[p], a[s], b[u]"));
}

#[test]
fn a_robust_error_of_one_row_or_policy_is_named() {
    let summary = |formula: &str, portfolio: &Portfolio<'_>| {
        let robust = Regression::new()
            .family(Family::Poisson)
            .covariance(Covariance::Robust);
        robust
            .fit(&formula.parse().unwrap(), portfolio)
            .unwrap()
            .summary()
            .unwrap()
    };
    let common =
        "claims,exposure,make,taxi,policy 0,1,a,0,0 1,1,a,0,1 0,1,a,0,2 3,1,a,0,3 2,1,rare,1,9";
    let (one_row, two_rows) = (table(common), table(&format!("{common} 1,1,rare,1,9")));
    for (formula, level) in [("y ~ make", "make[rare]"), ("y ~ taxi", "taxi[1]")] {
        for portfolio in [&one_row, &by_policy(two_rows.clone())] {
            let summary = summary(formula, portfolio);
            assert_eq!(
                summary.typed_warnings[0].kind,
                FitWarningKind::RobustErrorOfOneRow
            );
            assert!(summary.warnings[0].ends_with(&format!(": {level}")));
            assert_eq!(summary.terms[0].test, TestKind::LikelihoodRatio);
        }
        assert!(summary(formula, &two_rows).warnings.is_empty());
        assert!(
            fit(Family::Poisson, formula, &one_row)
                .summary()
                .unwrap()
                .warnings
                .is_empty()
        );
    }
    assert!(
        summary("y ~ gender * fuel + company + kw", &sample())
            .warnings
            .is_empty()
    );
}

#[test]
fn robust_errors_that_a_few_fleets_decide_are_warned_of() {
    for (fleet, expected) in [
        (1, None),
        (500, Some(FitWarningKind::RobustErrorsOfFewRows)),
    ] {
        let years = |row: u64| if row < 5 { fleet } else { 1 };
        let claims = (0..400).map(|row| years(row) * (row % 3));
        let exposure = (0..400).map(|row| years(row) as f64);
        let portfolio = Portfolio::new(claims.collect::<Vec<_>>());
        let portfolio = portfolio
            .with_exposure(exposure.collect::<Vec<_>>())
            .unwrap();
        let robust = Regression::new()
            .family(Family::Poisson)
            .covariance(Covariance::Robust);
        let fit = robust.fit(&"y ~ 1".parse().unwrap(), &portfolio).unwrap();
        let warnings = fit.summary().unwrap().typed_warnings;
        assert_eq!(warnings.first().map(|warning| warning.kind), expected);
    }
}
