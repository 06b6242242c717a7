//! Inputs and options read from JSON.

use claimfreq_fit::{Divisor, Estimator, Method, Sample};
use serde_json::{from_str, to_string};

use crate::build;

#[test]
fn an_estimator_reads_back_and_has_defaults() {
    let kupper = Estimator::new()
        .method(Method::Moments)
        .variance_divisor(Divisor::NMinusOne);
    let text = r#"{"method":"moments","variance_divisor":"n-minus-one"}"#;
    assert_eq!(to_string(&kupper).unwrap(), text);
    assert_eq!(from_str::<Estimator>(text).unwrap(), kupper);
    assert_eq!(from_str::<Estimator>("{}").unwrap(), Estimator::new());
    assert!(from_str::<Estimator>(r#"{"method":"bayes"}"#).is_err());
}

#[test]
fn a_sample_is_checked_as_it_is_read() {
    let read = |rows: &str| from_str::<Sample>(&format!(r#"{{"rows":[{rows}]}}"#));
    let sample = read(r#"{"claims":0,"policies":9},{"claims":2,"exposure":0.5}"#);
    assert_eq!(sample.unwrap(), build([(0, 1.0, 9), (2, 0.5, 1)]));
    let error = read(r#"{"claims":0},{"claims":1,"exposure":-1}"#).unwrap_err();
    assert!(
        error.to_string().starts_with("row 2: exposure is -1"),
        "{error}"
    );
    for bad in [
        "",
        r#"{"claims":0,"years":2}"#,
        r#"{"claims":0,"exposure":null}"#,
    ] {
        assert!(read(bad).is_err(), "{bad}");
    }
}
