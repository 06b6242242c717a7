//! Inputs and options read from JSON.

use claimfreq_gof::{Bootstrap, Comparison, GroupSummary, Pooling};
use serde_json::{from_str, to_string};

#[test]
fn what_is_written_reads_back() {
    for pooling in [
        Pooling::default(),
        Pooling::Classes(3),
        Pooling::Starts(vec![0, 2]),
    ] {
        assert_eq!(
            from_str::<Pooling>(&to_string(&pooling).unwrap()).unwrap(),
            pooling
        );
    }
    let comparison = Comparison::from_counts(1, [7, 3], [6.5, 3.5]).unwrap();
    assert_eq!(
        from_str::<Comparison>(&to_string(&comparison).unwrap()).unwrap(),
        comparison
    );
    assert_eq!(
        from_str::<Bootstrap>(r#"{"seed":7}"#).unwrap(),
        Bootstrap::new().seed(7)
    );
    let group = from_str::<GroupSummary>(r#"{"policies":9,"mean":0.1,"variance":0.2}"#);
    assert_eq!(group.unwrap(), GroupSummary::new(9, 0.1, 0.2).unwrap());
}

#[test]
fn what_a_constructor_or_a_test_would_refuse_is_refused() {
    for text in [
        r#"{"min_expected":-1}"#,
        r#"{"classes":0}"#,
        r#"{"starts":[0,2,2]}"#,
    ] {
        assert!(from_str::<Pooling>(text).is_err(), "{text}");
    }
    assert!(from_str::<Bootstrap>(r#"{"replicates":0}"#).is_err());
    assert!(from_str::<Comparison>(r#"{"first_count":0,"observed":[1],"expected":[]}"#).is_err());
    assert!(from_str::<GroupSummary>(r#"{"policies":9,"mean":0.1,"variance":-1}"#).is_err());
}
