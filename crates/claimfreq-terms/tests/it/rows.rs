//! Levels, and the rows of a design matrix for a portfolio and for one policy.

use claimfreq_terms::internal::{
    BSpline, Coding, Computed, Factor, Layout, Need, PolicyEncoder, Polynomial, PortfolioRow,
    Powers, Row, Spline, Variable,
};
use claimfreq_terms::{Bands, Error, Policy, Portfolio};

const AGES: [f64; 6] = [19.0, 25.0, 47.0, 25.0, 83.0, 60.5];
const KW: [f64; 6] = [44.0, 120.0, 66.0, 81.0, 66.0, 55.0];
const ZONES: [&str; 6] = ["B10", "B2", "A", "B2", "A", "B10"];

fn portfolio() -> Portfolio<'static> {
    Portfolio::without_claims(6)
        .with_numbers("age", &AGES[..])
        .and_then(|data| data.with_numbers("kw", &KW[..]))
        .and_then(|data| data.with_labels("zone", ZONES))
        .unwrap()
}

fn factor(name: &str, bands: Option<Bands<'_>>) -> Factor {
    Factor::learn(name, bands, &portfolio()).unwrap().0
}

fn of_expression(text: &str, coding: Coding) -> Variable {
    let learnt = Computed::learn(&text.parse().unwrap(), Need::Numbers, &portfolio());
    let (computed, column) = learnt.unwrap();
    Variable {
        column,
        computed: Some(computed),
        coding,
    }
}

fn refuse(row: usize, column: &str, level: &str) -> Result<(), Error> {
    Err(Error::unseen_level(row, column, level))
}

fn dense(layout: &Layout, row: &impl Row) -> Vec<f64> {
    let mut columns = vec![0.0; layout.columns()];
    layout.for_each_entry(row, |column, value| columns[column] = value);
    columns
}

fn design_matrix(layout: &Layout) -> Vec<Vec<f64>> {
    let portfolio = portfolio();
    let encode = |variable: &Variable| variable.encode(&portfolio, &mut refuse).unwrap();
    let encoded = Vec::from_iter(layout.variables.iter().map(encode));
    Vec::from_iter((0..6).map(|row| dense(layout, &PortfolioRow(&encoded, row))))
}

#[test]
fn a_factor_has_the_levels_that_occur_in_their_natural_order() {
    assert_eq!(factor("zone", None).levels, ["A", "B2", "B10"]);
    // R sorts text by its bytes.
    assert_eq!(factor("zone", None).base_order(), [0, 2, 1]);
    assert_eq!(factor("kw", None).levels, ["44", "55", "66", "81", "120"]);
    let bands = Bands::right_closed(&[25.0, 30.0, 60.0]);
    assert_eq!(
        factor("age", Some(bands)).levels,
        ["<=25", "(30,60]", ">60"]
    );
}

#[test]
fn a_new_level_is_reported_and_then_takes_the_base() {
    let zone = Factor {
        base: 1,
        ..factor("zone", None)
    };
    let variable = Variable::new("zone", Coding::Factor(zone));
    let later = Portfolio::without_claims(3)
        .with_labels("zone", ["B10", "C", "A"])
        .unwrap();
    let error = variable.encode(&later, &mut refuse).unwrap_err();
    assert_eq!(
        error.to_string(),
        "row 1: the model has no level `C` of `zone`"
    );
    let encoded = variable.encode(&later, &mut |_, _, _| Ok(())).unwrap();
    assert_eq!(
        [0, 1, 2].map(|row| encoded.codes().unwrap().level(row)),
        [2, 1, 0]
    );
}

#[test]
fn an_interaction_drops_the_base_level_only_where_its_margin_is_in_the_model() {
    let variables = vec![
        Variable::new("zone", Coding::Factor(factor("zone", None))),
        Variable::new("kw", Coding::Linear),
    ];
    let crossed = Layout::new(variables.clone(), &[vec![0], vec![1], vec![0, 1]], vec![]).unwrap();
    assert_eq!(
        crossed.names().join(" "),
        "(Intercept) zone[B2] zone[B10] kw zone[B2]:kw zone[B10]:kw"
    );
    assert_eq!(
        design_matrix(&crossed)[..3],
        [
            [1.0, 0.0, 1.0, 44.0, 0.0, 44.0],
            [1.0, 1.0, 0.0, 120.0, 120.0, 0.0],
            [1.0, 0.0, 0.0, 66.0, 0.0, 0.0],
        ]
    );
    let nested = Layout::new(variables, &[vec![0], vec![0, 1]], vec![]).unwrap();
    assert_eq!(design_matrix(&nested)[2], [1.0, 0.0, 0.0, 66.0, 0.0, 0.0]);
    assert_eq!(nested.names()[3], "zone[A]:kw");
}

#[test]
fn a_policy_is_encoded_as_its_row_of_the_portfolio_to_the_last_bit() {
    let knots = vec![19.0, 30.0, 55.0, 83.0];
    let powers = Powers {
        shift: 1.0,
        powers: vec![-0.5, -0.5],
    };
    let bands = factor("age", Some(Bands::right_closed(&[25.0, 60.0])));
    let variables = vec![
        Variable::new("zone", Coding::Factor(factor("zone", None))),
        Variable::new("kw", Coding::Factor(factor("kw", None))),
        Variable::new("age", Coding::Factor(bands)),
        Variable::new("kw", Coding::Log),
        Variable::new("kw", Coding::Powers(powers)),
        Variable::new("age", Coding::Polynomial(Polynomial::raw(3))),
        Variable::new(
            "age",
            Coding::Spline(Spline {
                knots: knots.clone(),
            }),
        ),
        of_expression(
            "pmin(age, 70)",
            Coding::BSpline(BSpline { knots, degree: 2 }),
        ),
        of_expression("kw/age", Coding::Linear),
    ];
    let mut terms = Vec::from_iter((0..variables.len()).map(|variable| vec![variable]));
    terms.extend([vec![0, 6], vec![0, 2, 8]]);
    let layout = Layout::new(variables, &terms, vec![]).unwrap();
    let encoder = PolicyEncoder::new(&layout, std::iter::empty());
    let bits = |row: &[f64]| Vec::from_iter(row.iter().map(|x| x.to_bits()));
    for (row, expected) in design_matrix(&layout).iter().enumerate() {
        let policy = Policy::new()
            .with_number("age", AGES[row])
            .with_number("kw", KW[row])
            .with_label("zone", ZONES[row]);
        let encoded = encoder
            .encode(&encoder.derive(&policy).unwrap(), &mut refuse)
            .unwrap();
        assert_eq!(bits(&dense(&layout, &encoded)), bits(expected), "row {row}");
    }
}

#[test]
fn a_value_outside_a_function_s_domain_is_refused_under_its_expression() {
    let variable = of_expression("age - 25", Coding::Log);
    assert_eq!(
        variable
            .encode(&portfolio(), &mut refuse)
            .unwrap_err()
            .to_string(),
        "row 0: age - 25 is -6; its logarithm needs it above 0"
    );
}

#[test]
fn what_a_column_held_is_saved_under_its_released_name() {
    let json = r#"["anything","levels","ordered","numbers","dates"]"#;
    let needs = [
        Need::Presence,
        Need::Text,
        Need::Ordered,
        Need::Numbers,
        Need::Dates,
    ];
    assert_eq!(serde_json::to_string(&needs).unwrap(), json);
    assert_eq!(serde_json::from_str::<[Need; 5]>(json).unwrap(), needs);
    let error = serde_json::from_str::<Need>(r#""any""#)
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("one of `anything`, `levels`, `ordered`, `numbers`, `dates`"),
        "{error}"
    );
}
