//! The calibration slope and the difference of two models, on cases that can be worked by hand.

use claimfreq_validate::Predictions;

#[track_caller]
fn assert_close(got: f64, expected: f64) {
    assert!(
        (got - expected).abs() <= 1e-9 * expected.abs(),
        "{got} is not {expected}"
    );
}

#[test]
fn with_two_frequencies_the_slope_is_the_ratio_of_log_ratios() {
    // Predicted 4 to 1, and observed 2 to 1. The third row expects nothing and is left out.
    let predictions = Predictions::new(&[100, 200, 7], &[50.0, 200.0, 0.0]).unwrap();
    let calibration = predictions.calibration().unwrap();
    assert_close(calibration.slope, 0.5);
    // The rescaled means are 60 and 240, at −0.8 and 0.2 times ln 4 from their centre.
    let residual_deviation = 40.0 * 0.68_f64.sqrt();
    assert_close(
        calibration.std_error,
        residual_deviation / 48.0 / 4_f64.ln(),
    );

    let (claims, expected) = ([0, 1, 0, 1], [0.06, 0.06, 0.24, 0.24]);
    let policies = Predictions::new(&claims, &expected).unwrap();
    let policies = policies
        .with_weights(&[900.0, 100.0, 800.0, 200.0])
        .unwrap();
    let calibration = policies.calibration().unwrap();
    assert_close(calibration.slope, 0.5);
    assert!(calibration.p_value < 1e-5);
}

#[test]
fn a_slope_needs_claims_between_the_extremes() {
    let calibration = |claims: [u64; 2], expected: [f64; 2]| {
        Predictions::new(&claims, &expected).unwrap().calibration()
    };
    assert_eq!(calibration([1, 2], [0.3, 0.3]), None);
    assert_eq!(calibration([0, 0], [0.1, 0.3]), None);
    assert_eq!(calibration([0, 2], [0.1, 0.3]), None);
    assert_eq!(calibration([1, 2], [0.0, 0.0]), None);
    assert_close(calibration([3, 1], [0.1, 0.3]).unwrap().slope, -1.0);
}

#[test]
fn a_claim_where_none_is_expected_leaves_the_other_rows_their_deviance() {
    let predictions = Predictions::new(&[0, 1, 2], &[0.5, 1.0, 0.0]).unwrap();
    assert_eq!(predictions.poisson_deviance(), None);
    assert_close(
        predictions.where_expected().poisson_deviance().unwrap(),
        1.0,
    );
}

#[test]
fn a_difference_has_the_standard_error_of_a_paired_test() {
    // Without claims a row's deviance is twice its mean, so the differences are 1, 1, 1 and 5.
    let (claims, first) = ([0, 0, 1, 0], [1.0, 1.0, 0.0, 0.0]);
    let predictions = Predictions::new(&claims, &first).unwrap();
    let weighted = predictions.with_weights(&[3.0, 1.0, 2.0, 1.0]).unwrap();
    let difference = weighted.difference(&[1.5, 3.5, 1.0, 1.0]).unwrap();
    assert_close(difference.deviance, 8.0);
    assert_close(difference.std_error.unwrap(), 4.0);
    assert_close(difference.p_value.unwrap(), 0.045_500_263_896_358_4);
    assert_eq!(difference.impossible_rows, [2.0, 0.0]);
    assert_eq!(predictions.difference(&first).unwrap().p_value, None);
}

#[test]
fn one_row_does_not_decide() {
    let (mut claims, first) = (vec![0; 1000], vec![0.1; 1000]);
    let mut second = first.clone();
    (claims[0], second[0]) = (5, 1e-200);
    let difference = Predictions::new(&claims, &first)
        .unwrap()
        .difference(&second)
        .unwrap();
    assert!(difference.deviance > 4000.0 && difference.p_value > Some(0.3));
}

#[test]
fn with_two_exposures_the_power_is_the_ratio_of_log_ratios() {
    // Four times the exposure has twice the claims.
    let predictions = Predictions::new(&[100, 200], &[50.0, 200.0]).unwrap();
    assert_eq!(predictions.exposure_power(), None);
    let power = predictions
        .with_exposure(&[0.25, 1.0])
        .unwrap()
        .exposure_power()
        .unwrap();
    assert_close(power.estimate, 0.5);
    assert_close(power.std_error, (0.01_f64 + 0.005).sqrt() / 4_f64.ln());
}
