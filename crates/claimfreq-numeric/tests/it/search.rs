use claimfreq_numeric::Error;
use claimfreq_numeric::quadrature::quantile;
use claimfreq_numeric::search::{Place, falling_root, highest_peak, minimum, root};

#[test]
fn a_root_has_relative_accuracy() {
    let found = root(|x| (x * 1e20).powi(2) - 2.0, 2e-20, 1e-20).unwrap();
    assert!((found * 1e20 / 2_f64.sqrt() - 1.0).abs() < 1e-15);
    let found = falling_root(|x| 1e9 - x.sqrt(), 10.0).unwrap();
    assert!((found / 1e18 - 1.0).abs() < 1e-12);
    assert_eq!(root(|x| x, 0.0, 1.0), Ok(0.0));
}

#[test]
fn what_is_not_a_root_is_refused() {
    let pole = root(|x| 1.0 / (x * x - 2.0), 1.0, 2.0);
    assert!(matches!(pole, Err(Error::Pole { .. })), "{pole:?}");
    let gap = root(|x| x * (x * x - 1.0).sqrt(), -2.0, 2.0);
    assert!(matches!(gap, Err(Error::Undefined { .. })), "{gap:?}");
    assert_eq!(root(|x| x * 1e-200, 1.0, 2.0), Err(Error::NoSignChange));
    assert_eq!(falling_root(f64::recip, 1.0), Err(Error::NoSignChange));
}

#[test]
fn the_iteration_cap_is_an_error() {
    let cusp = |x: f64| x.abs().powf(0.1);
    assert_eq!(minimum(cusp, -1.0, 2.0, 1e-300), Err(Error::NotConverged));
}

#[test]
fn a_minimum_is_found_beside_an_overflow_and_at_an_end() {
    for beyond in [f64::INFINITY, f64::NAN] {
        let valley = |x: f64| {
            if x < -19.0 {
                (x + 20.0).powi(2)
            } else {
                beyond
            }
        };
        let (at, _) = minimum(valley, -21.0, 14.0, 1e-6).unwrap();
        assert!((at + 20.0).abs() < 2e-6, "{at}");
        assert!(minimum(|_| beyond, 0.0, 1.0, 1e-6).is_err());
    }
    assert!(minimum(|x| -x, 0.0, 1.0, 1e-6).unwrap().0 > 1.0 - 2e-6);
}

#[test]
fn a_peak_is_found_where_only_the_heights_reveal_it() {
    // The sine falls at both points of the grid, and is higher at the second.
    let peak = highest_peak::<Error>(|x| Ok(x.sin_cos()), &[4.0, 9.0], 9.0).unwrap();
    assert_eq!(peak.place, Place::Inside);
    assert!((peak.at - 2.5 * std::f64::consts::PI).abs() < 1e-10);
}

#[test]
fn a_lesser_peak_in_the_same_bracket_is_not_returned() {
    // Each peak is lower than the one before, and only the first is above the start.
    let curve = |x: f64| Ok((x.cos() - 0.05 * x, -x.sin() - 0.05));
    for end in [7.0, 14.0, 20.5, 27.0, 45.0] {
        let peak = highest_peak::<Error>(curve, &[-0.2, end], end).unwrap();
        assert!((peak.at + 0.05_f64.asin()).abs() < 1e-10, "{end}: {peak:?}");
    }
}

#[test]
fn a_monotone_curve_peaks_at_an_end() {
    let line = |slope: f64| highest_peak::<Error>(|x| Ok((slope * x, slope)), &[0.0, 1.0], 50.0);
    let [falling, rising] = [-1.0, 1.0].map(|slope| line(slope).unwrap());
    assert_eq!((falling.place, falling.at), (Place::Start, 0.0));
    assert_eq!((rising.place, rising.at), (Place::End, 64.0));
}

#[test]
fn quantiles_of_the_exponential_density() {
    for level in [0.0, 1e-3, 0.5, 0.99_f64] {
        let found = quantile(&[0.0, 1.0, 8.0, 64.0], |x| 3.0 * (-x).exp(), level).unwrap();
        assert!((found + (-level).ln_1p()).abs() < 1e-12, "{level}: {found}");
    }
}
