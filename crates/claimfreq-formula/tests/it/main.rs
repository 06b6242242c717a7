//! The formula language, through the public API.

mod expressions;

use claimfreq_formula::{Error, Formula, Transform};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn expanded(text: &str) -> String {
    text.parse::<Formula>().unwrap().to_string()
}

#[test]
fn terms_come_in_the_order_of_r() {
    // The right-hand sides are attr(terms(formula), "term.labels").
    for (text, terms) in [
        ("y ~ 1", "y ~ 1"),
        ("y~a:b+c+1+c", "y ~ c + a:b"),
        ("y ~ b + a:b", "y ~ b + b:a"),
        ("y ~ a*b*c", "y ~ a + b + c + a:b + a:c + b:c + a:b:c"),
        ("y ~ (a + b):c + a:a", "y ~ a + a:c + b:c"),
        ("y ~ a*b:c", "y ~ a + b:c + a:b:c"),
        ("y ~ (a + b + c)^2", "y ~ a + b + c + a:b + a:c + b:c"),
        ("y ~ (a + b)/c", "y ~ a + b + a:b:c"),
        ("y ~ a/b/c", "y ~ a + a:b + a:b:c"),
        ("y ~ a*b - a:b - a + c", "y ~ b + c"),
    ] {
        assert_eq!(expanded(text), terms);
    }
}

#[test]
fn functions_keep_their_options() {
    for (text, canonical) in [
        ("factor(x,base='B')", "factor(x, base=\"B\")"),
        ("factor(x, base=-3)", "factor(x, base=\"-3\")"),
        ("cut(x, c(-1e-1, .5), 60)", "cut(x, -0.1, 0.5, 60)"),
        ("ns(x, df=4)", "ns(x, 4)"),
        ("cut(x, seq(0.1, 0.3, by=0.1))", "cut(x, 0.1, 0.2, 0.3)"),
        ("C(x, Treatment(reference='B'))", "factor(x, base=\"B\")"),
        (
            "np.log(x) + I(x**2) + log(`NA`)",
            "log(x) + I(x^2) + log(NA)",
        ),
        (
            "fp(x, keep=TRUE, shift=1, degree=1)",
            "fp(x, degree=1, shift=1, keep=true)",
        ),
        ("fp(x, powers=c(3, -1)):z", "fp(x, powers=c(-1, 3)):z"),
        (
            "offset(log(t)) + offset + log",
            "offset + log + offset(log(t))",
        ),
        ("log(`engine size`) + `Durée`", "log(`engine size`) + Durée"),
    ] {
        assert_eq!(expanded(&format!("y ~ {text}")), format!("y ~ {canonical}"));
    }
    let formula: Formula = "`no. of claims` ~ log(`a b`)".parse().unwrap();
    let variable = &formula.terms()[0].variables()[0];
    assert_eq!(formula.response(), "no. of claims");
    assert_eq!(
        (variable.column(), variable.transform()),
        ("a b", &Transform::Log)
    );
}

#[test]
fn errors_name_the_cause_and_the_place() {
    for (text, place, words) in [
        ("y a", "a", "expected `~`"),
        ("y ~ a +", "", "column's name"),
        ("y ~ engine size", "size", "back-quotes"),
        ("y ~ a - 1", "1", "intercept"),
        ("y ~ 0 + a", "0", "intercept"),
        ("y ~ facotr(a)", "facotr", "did you mean `factor`"),
        ("y ~ lg(a)", "lg", "did you mean `log`"),
        ("y ~ a**2", "**", "write I(a^2)"),
        ("y ~ b + a/10 + c", "10", "write I(a/10)"),
        ("y ~ (a < 25)", "<", "write I(a < 25)"),
        ("y ~ scale(a)", "scale", "changes no price"),
        ("y ~ cut(a, 1, labels=c('x'))", "labels", "leave out labels"),
        ("y ~ cut(a, 40, 25)", "25", "must increase"),
        ("y ~ ns(a, 2.5)", "2.5", "degrees of freedom"),
        ("y ~ fp(a, degree=3)", "degree", "1 or 2"),
        ("y ~ fp(a, shift=1, shift=2)", "shift", "twice"),
        ("y ~ fp(a):b", "a", "fixed powers"),
        ("y ~ b:offset(a)", "offset", "term of its own"),
        ("y ~ `a", "`", "never closed"),
        ("y ~ a + log(y)", "y", "itself"),
        ("y ~ a*b*c*d*e*f*g*h*i", "", "at most 8"),
    ] {
        let Err(Error::Syntax { reason, span, .. }) = text.parse::<Formula>() else {
            panic!("{text} was accepted");
        };
        assert!(reason.contains(words), "{text}: {reason}");
        assert_eq!(&text[span], place, "{text}");
    }
}

#[test]
fn an_unknown_column_is_marked_and_the_nearest_suggested() {
    let formula: Formula = "y ~ côte + log(agehp)".parse().unwrap();
    assert_eq!(
        formula
            .check_columns(&["y", "côte", "agec", "ageph"])
            .unwrap_err()
            .to_string(),
        "there is no column `agehp`; did you mean `ageph`?\n  y ~ côte + log(agehp)\n                 ^^^^^"
    );
    assert!(formula.check_columns(&["y", "côte", "agehp"]).is_ok());
}

#[test]
fn deep_nesting_and_huge_expansions_are_refused() {
    assert!(
        format!("y ~ {}a", "(".repeat(100_000))
            .parse::<Formula>()
            .is_err()
    );
    let sum = |name| {
        (0..40)
            .map(|i| format!("{name}{i}"))
            .collect::<Vec<_>>()
            .join("+")
    };
    let error = format!("y ~ ({}):({})", sum("a"), sum("b"))
        .parse::<Formula>()
        .unwrap_err();
    assert!(error.to_string().contains("over 1000 terms"));
}

fn parses_or_explains(text: &str) {
    match text.parse::<Formula>() {
        Ok(formula) => {
            let again: Formula = formula.to_string().parse().unwrap();
            assert_eq!(again.terms().len(), formula.terms().len());
        }
        Err(error) => assert!(error.to_string().ends_with('^')),
    }
}

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 2_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn arbitrary_bytes_never_panic(bytes in any::<Vec<u8>>()) {
        let text = String::from_utf8_lossy(&bytes);
        parses_or_explains(&text);
        parses_or_explains(&format!("y ~ {text}"));
    }

    #[test]
    fn arbitrary_tokens_never_panic(
        text in r#"y ~ (a|é|`b c`|fp\(a|ns\(b|cut\(a|factor\(b|offset\(|, ?powers=|c\(|1e|[-+*/^:(),=.`"12 ]){0,9}"#
    ) {
        parses_or_explains(&text);
    }
}

#[test]
fn variables_can_be_changed_and_removed() {
    use claimfreq_formula::{Fp, Transform};

    let formula: Formula = "y ~ a*b + c + offset(t)".parse().unwrap();
    let changed = formula.transformed(|variable| match variable.column() {
        "a" => Some(Transform::Log),
        "b" => None,
        _ => Some(Transform::Fp(Fp::default())),
    });
    assert_eq!(changed.unwrap().as_str(), "y ~ log(a) + fp(c) + offset(t)");
}

#[cfg(feature = "serde")]
#[test]
fn a_formula_is_serialised_as_written_and_parsed_when_read() {
    let json = r#""y ~ a*b""#;
    let formula: Formula = serde_json::from_str(json).unwrap();
    assert_eq!(formula.to_string(), "y ~ a + b + a:b");
    assert_eq!(serde_json::to_string(&formula).unwrap(), json);

    let error = serde_json::from_str::<Formula>(r#""y ~ a - 1""#).unwrap_err();
    assert!(error.to_string().contains("intercept"), "{error}");
}

#[test]
fn shrunk_terms_have_one_spelling() {
    for (text, canonical) in [
        ("(1 | town)", "cred(town)"),
        ("cred(town,sd=.2)", "cred(town, sd=0.2)"),
        ("cred(a/b)", "cred(a) + cred(interaction(a, b))"),
        ("s(x,monotone='up')", "s(x, monotone=\"up\")"),
        ("s(x,y) + z", "z + s(x, y)"),
        ("auto(a,log(b),pairs=2)", "auto(a, log(b), pairs=2)"),
    ] {
        let canonical = format!("n ~ {canonical}");
        assert_eq!(expanded(&format!("n ~ {text}")), canonical);
        assert_eq!(expanded(&canonical), canonical);
    }
    for (text, advice) in [
        ("s(x, k=5)", "finds its own smoothness"),
        ("s(x, bs='re')", "write cred(x)"),
        ("s(x, y, z)", "takes no third"),
        ("cred(x, sd=-1)", "from 0 to 10"),
        ("auto(a + b)", "commas"),
        ("auto(a, pairs=51)", "from 0 to 50"),
    ] {
        let error = format!("n ~ {text}").parse::<Formula>().unwrap_err();
        assert!(error.to_string().contains(advice), "{text}: {error}");
    }
}
