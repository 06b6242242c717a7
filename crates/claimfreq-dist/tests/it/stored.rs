//! What is serialised is read back, and what no constructor accepts is refused.

use std::fmt::Debug;

use claimfreq_dist::{
    Consul, Error, Finite, FrequencyTable, Gamma, Modified, NegativeBinomial, Poisson,
    PoissonInverseGaussian, Shifted, Truncated,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

#[track_caller]
fn assert_stored<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, json: &str) {
    assert_eq!(serde_json::to_string(&value).unwrap(), json);
    assert_eq!(serde_json::from_str::<T>(json).unwrap(), value);
}

#[track_caller]
fn assert_refused<T: DeserializeOwned + Debug>(json: &str, reason: &str) {
    let message = serde_json::from_str::<T>(json).unwrap_err().to_string();
    assert!(message.starts_with(reason), "{message}");
}

#[test]
fn laws_and_tables_are_read_back() -> Result<(), Error> {
    let negbin = NegativeBinomial::from_mean_alpha(0.1, 0.25)?;
    assert_stored(negbin, r#""negbin:size=4,mu=0.1""#);
    assert_stored(
        PoissonInverseGaussian::new(0.3, 1.7)?,
        r#""pig:mu=0.3,alpha=1.7""#,
    );
    assert_stored(
        Consul::extended(0.95, 0.08)?,
        r#""consul:m=0.95,theta=0.08""#,
    );
    assert_stored(
        Finite::new([(1, 0.75), (5, 0.25)])?,
        r#""table:1=0.75,5=0.25""#,
    );
    assert_stored(
        Modified::new(Shifted::new(Poisson::new(2.0)?, 3)?, 0, 0.5)?,
        r#"{"base":{"base":"poisson:lambda=2","shift":3},"point":0,"probability":0.5}"#,
    );
    assert_stored(Gamma::new(1.5, 8.0)?, r#"{"shape":1.5,"rate":8.0}"#);
    assert_stored(
        FrequencyTable::new([9, 0, 1])?.with_open_last_class(3)?,
        r#"{"classes":[[0,9],[2,1]],"policies":10,"open_class":3}"#,
    );
    let by_hand = serde_json::from_str(r#"{"classes":[[1,2],[0,5],[1,1]]}"#);
    assert_eq!(by_hand.ok(), Some(FrequencyTable::new([5, 3])?));
    Ok(())
}

#[test]
fn impossible_values_are_refused_by_name() {
    assert_refused::<Poisson>(r#""poisson:lambda=-1""#, "lambda is -1");
    assert_refused::<Poisson>(
        r#""borel:mu=0.5""#,
        "the model is borel; it must be poisson",
    );
    let nothing_left = r#"{"base":"poisson:lambda=0","first":1}"#;
    assert_refused::<Truncated<Poisson>>(nothing_left, "the probability left");
    assert_refused::<Gamma>(r#"{"shape":0,"rate":1}"#, "the shape is 0");
    for (json, reason) in [
        (r#"{"classes":[]}"#, "the table has no policies"),
        (
            r#"{"classes":[[0,9]],"policies":8}"#,
            "policies is 8; it must be 9",
        ),
        (r#"{"classes":[[4,9]],"open_class":2}"#, "the open class 2+"),
        (r#"{"classes":[[4,9]],"open":4}"#, "unknown field"),
    ] {
        assert_refused::<FrequencyTable>(json, reason);
    }
}
