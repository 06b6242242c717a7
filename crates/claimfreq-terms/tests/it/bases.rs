//! Each basis against a second formula for it.

use claimfreq_terms::{Basis, quantile_knots};

use crate::assert_close;

const KNOTS: [f64; 5] = [18.0, 25.0, 40.0, 47.5, 90.0];

/// The B-spline `i` on distinct or repeated knots, by its recursive definition.
fn b_spline(knots: &[f64], i: usize, degree: usize, x: f64) -> f64 {
    if degree == 0 {
        return f64::from((knots[i]..knots[i + 1]).contains(&x));
    }
    let ramp = |i: usize| match knots[i + degree] - knots[i] {
        0.0 => 0.0,
        length => (x - knots[i]) / length,
    };
    ramp(i) * b_spline(knots, i, degree - 1, x)
        + (1.0 - ramp(i + 1)) * b_spline(knots, i + 1, degree - 1, x)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The unit vector along the part of `vector` that is orthogonal to the orthonormal `others`, and
/// that part's length as a share of the vector's.
fn orthogonalise(mut vector: Vec<f64>, others: &[Vec<f64>]) -> (Vec<f64>, f64) {
    let before = dot(&vector, &vector).sqrt();
    // A second pass removes what rounding leaves of the first.
    for other in others.iter().chain(others) {
        let along = dot(&vector, other);
        (vector.iter_mut().zip(other)).for_each(|(value, other)| *value -= along * other);
    }
    let after = dot(&vector, &vector).sqrt();
    (vector.iter().map(|x| x / after).collect(), after / before)
}

#[test]
fn b_splines_agree_with_their_recursive_definition() {
    for degree in 1..=3 {
        let basis = Basis::b_spline(&KNOTS, degree).unwrap();
        let padded = [&vec![18.0; degree][..], &KNOTS, &vec![90.0; degree]].concat();
        for x in [18.0, 19.5, 25.0, 33.3, 47.5, 60.0, 89.9] {
            let expected = (1..degree + 4).map(|i| b_spline(&padded, i, degree, x));
            assert_close(&basis.at(x).unwrap(), &Vec::from_iter(expected));
        }
    }
}

#[test]
fn without_inner_knots_b_splines_are_bernstein_polynomials_beyond_the_knots_too() {
    let basis = Basis::b_spline(&[10.0, 30.0], 3).unwrap();
    for x in [4.0, 10.0, 17.0, 30.0, 41.0] {
        let (t, s) = ((x - 10.0) / 20.0, (30.0 - x) / 20.0);
        let expected = [3.0 * t * s * s, 3.0 * t * t * s, t * t * t];
        assert_close(&basis.at(x).unwrap(), &expected);
    }
}

#[test]
fn a_natural_spline_spans_the_natural_truncated_powers() {
    let grid = Vec::from_iter((0..60).map(|step| 2.0 * f64::from(step)));
    let column = |function: &dyn Fn(f64) -> f64| Vec::from_iter(grid.iter().map(|&x| function(x)));
    let basis = Basis::natural_spline(&KNOTS).unwrap();
    assert_close(&basis.at(18.0).unwrap(), &[0.0; 4]);

    let mut span = vec![orthogonalise(column(&|_| 1.0), &[]).0];
    for k in 0..4 {
        let (unit, share) = orthogonalise(column(&|x| basis.at(x).unwrap()[k]), &span);
        assert!(share > 0.01, "column {k} depends on the others");
        span.push(unit);
    }
    // These are cubic between the knots and linear beyond them. With a constant and x they span
    // five dimensions, as the basis does with a constant.
    let cube = |x: f64, k: usize| (x - KNOTS[k]).max(0.0).powi(3);
    let divided = |x: f64, k: usize| (cube(x, k) - cube(x, 4)) / (KNOTS[4] - KNOTS[k]);
    let curves = (0..3).map(|k| column(&|x| divided(x, k) - divided(x, 3)));
    for curve in curves.chain([column(&|x| x)]) {
        let (_, unexplained) = orthogonalise(curve, &span);
        assert!(unexplained < 1e-12, "{unexplained}");
    }
}

#[test]
fn orthogonal_polynomials_are_the_powers_after_gram_schmidt() {
    let values = [3.0, -1.0, 0.5, 3.0, 2.0, -2.0, 0.5, 3.0, 1.0];
    let basis = Basis::orthogonal_polynomial(&values, 4).unwrap();
    let mut expected: Vec<Vec<f64>> = Vec::new();
    for degree in 0..=4 {
        let power = values.iter().map(|x| x.powi(degree)).collect();
        expected.push(orthogonalise(power, &expected).0);
    }
    for (row, &x) in values.iter().enumerate() {
        let expected = Vec::from_iter(expected[1..].iter().map(|column| column[row]));
        assert_close(&basis.at(x).unwrap(), &expected);
    }
}

#[test]
fn a_repeated_power_is_multiplied_by_the_logarithm() {
    let basis = Basis::fractional_polynomial(&[-0.5, 0.0, 0.0, 2.0, 2.0]).unwrap();
    let ln = 4_f64.ln();
    assert_close(
        &basis.at(4.0).unwrap(),
        &[0.5, ln, ln * ln, 16.0, 16.0 * ln],
    );
    assert_eq!(basis.at(0.0), None);
}

#[test]
fn knots_interpolate_between_the_order_statistics_and_merge_where_they_tie() {
    // The quartiles of six values have the ranks 1.25, 2.5 and 3.75, counted from 0.
    let knots = quantile_knots(&[16.0, 1.0, 4.0, 32.0, 2.0, 8.0], 4).unwrap();
    assert_eq!(knots, [1.0, 2.5, 6.0, 14.0, 32.0]);
    let tied = quantile_knots(&[0.0, 0.0, 0.0, 1.0, 5.0], 4).unwrap();
    assert_eq!(tied, [0.0, 1.0, 5.0]);
}

#[test]
fn impossible_bases_are_refused() {
    for (result, words) in [
        (Basis::natural_spline(&[1.0]), "two or more"),
        (Basis::natural_spline(&[1.0, 1.0]), "increasing"),
        (Basis::natural_spline(&[1.0, f64::NAN, 2.0]), "finite"),
        (Basis::b_spline(&[1.0, f64::INFINITY], 2), "finite"),
        (Basis::b_spline(&KNOTS, 0), "1, 2 or 3"),
        (Basis::b_spline(&KNOTS, 4), "1, 2 or 3"),
        (Basis::orthogonal_polynomial(&[], 1), "no values"),
        (Basis::orthogonal_polynomial(&[1.0, f64::NAN], 1), "row 1"),
        (
            Basis::orthogonal_polynomial(&[1.0, 2.0, 1.0], 2),
            "different",
        ),
        (Basis::fractional_polynomial(&[]), "one or more"),
        (Basis::fractional_polynomial(&[2.0, 1.0]), "ascending"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert!(quantile_knots(&KNOTS, 0).is_err());
    assert_eq!(Basis::natural_spline(&KNOTS).unwrap().at(f64::NAN), None);
}
