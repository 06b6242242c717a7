//! Special functions of jets, in forms that stay exact at the families' limits.

use super::jet::Jet;

/// Below this the ratios are summed as power series.
const SERIES_RADIUS: f64 = 0.1;

/// The coefficients `1/1, 1/2, 1/3, ...`.
const RECIPROCALS: [f64; 20] = reciprocals(false);

/// The coefficients `1/1!, 1/2!, 1/3!, ...`.
const RECIPROCAL_FACTORIALS: [f64; 13] = reciprocals(true);

const fn reciprocals<const TERMS: usize>(of_factorials: bool) -> [f64; TERMS] {
    let mut terms = [1.0; TERMS];
    let mut j = 1;
    while j < TERMS {
        terms[j] = if of_factorials { terms[j - 1] } else { 1.0 } / (j + 1) as f64;
        j += 1;
    }
    terms
}

/// `Σ coefficients[j] (−x)^j`.
fn alternating_series<const N: usize>(x: Jet<N>, coefficients: &[f64]) -> Jet<N> {
    let y = -x.value;
    let horner = |[f, f1, f2]: [f64; 3], c: &f64| [f * y + c, f1 * y + f, f2 * y + 2.0 * f1];
    (-x).chain(coefficients.iter().rev().fold([0.0; 3], horner))
}

/// `ln(1 + x) / x`, which is 1 at 0.
pub fn ln_ratio<const N: usize>(x: Jet<N>) -> Jet<N> {
    if x.value.abs() < SERIES_RADIUS {
        return alternating_series(x, &RECIPROCALS);
    }
    x.ln_1p() / x
}

/// `(1 − exp(−x)) / x`, which is 1 at 0.
pub fn exp_ratio<const N: usize>(x: Jet<N>) -> Jet<N> {
    if x.value.abs() < SERIES_RADIUS {
        return alternating_series(x, &RECIPROCAL_FACTORIALS);
    }
    -(-x).exp_m1() / x
}

/// `Σ_{k ≥ 2} p^(k−2) / k` at `p = odds / (1 + odds)`.
pub fn logarithmic_remainder<const N: usize>(odds: Jet<N>) -> Jet<N> {
    let p = odds / (odds + 1.0);
    if p.value < SERIES_RADIUS {
        return alternating_series(-p, &RECIPROCALS[1..]);
    }
    (odds.ln_1p() - p) / (p * p)
}

/// `Σ_{j < k} ln(1 + jα)` in constant time, or −∞ once a factor is not positive.
///
/// This is `ln Γ(k + 1/α) − ln Γ(1/α) + k ln α` without the cancellation that gives the score of
/// that form a false root near `α = 0`.
pub fn ln_rising<const N: usize>(k: u64, alpha: Jet<N>) -> Jet<N> {
    /// With this many factors taken out, Stirling's series is exact for the rest.
    const DIRECT: u64 = 16;
    let direct = |from: u64, to: u64| {
        let factors = (from..to).map(|j| alpha * j as f64 + 1.0);
        factors
            .fold(Jet::constant(1.0), |product, factor| product * factor)
            .ln()
    };
    if k < 2 {
        Jet::constant(0.0)
    } else if 1.0 + (k - 1) as f64 * alpha.value < 1e-13 {
        Jet::constant(f64::NEG_INFINITY)
    } else if k <= DIRECT {
        direct(1, k)
    } else if alpha.value < 0.0 {
        stirling((k - DIRECT) as f64, alpha) + direct(k - DIRECT, k)
    } else {
        let (rest, passed) = ((k - DIRECT) as f64, alpha * DIRECT as f64);
        direct(1, DIRECT) + passed.ln_1p() * rest + stirling(rest, alpha / (passed + 1.0))
    }
}

fn stirling<const N: usize>(k: f64, alpha: Jet<N>) -> Jet<N> {
    const TERMS: [f64; 5] = [
        1.0 / 12.0,
        1.0 / 360.0,
        1.0 / 1260.0,
        1.0 / 1680.0,
        1.0 / 1188.0,
    ];
    let correction = |w: Jet<N>| w * alternating_series(w * w, &TERMS);
    let x = alpha * k;
    let leading = x.ln_1p() * (k - 0.5) + (ln_ratio(x) - 1.0) * k;
    leading + correction(alpha / (x + 1.0)) - correction(alpha)
}

/// `ln Σ k^−s` over k = `from`, `from` + 1, ... at `s = 1 + excess`, by the Euler-Maclaurin formula.
pub fn ln_hurwitz_zeta<const N: usize>(excess: Jet<N>, from: f64) -> Jet<N> {
    /// B₂ⱼ/(2j)!, with the Bernoulli numbers B.
    const BERNOULLI: [f64; 8] = [
        1.0 / 12.0,
        -1.0 / 720.0,
        1.0 / 30_240.0,
        -1.0 / 1_209_600.0,
        1.0 / 47_900_160.0,
        -691.0 / 1_307_674_368_000.0,
        1.0 / 74_724_249_600.0,
        -3617.0 / 10_670_622_842_880_000.0,
    ];
    if from == 1.0 {
        // ζ(s) tends to 1, so its logarithm is taken from the terms after the first.
        return ln_hurwitz_zeta(excess, 2.0).exp().ln_1p();
    }
    let s = excess + 1.0;
    // The terms are relative to the first. Where they fall fast they are simply added.
    let (mut sum, mut term, mut skipped) = (Jet::constant(0.0), Jet::constant(1.0), 0.0);
    while from + skipped < 2.0 * s.value + 12.0 {
        (sum, skipped) = (sum + term, skipped + 1.0);
        term = (s * -(skipped / from).ln_1p()).exp();
        if term.value < 1e-18 {
            return sum.ln() - s * from.ln();
        }
    }
    let x = from + skipped;
    let (mut rest, mut derivative, mut rising) = (Jet::constant(x) / excess + 0.5, s / x, s);
    for coefficient in BERNOULLI {
        rest += derivative * coefficient;
        derivative = derivative * ((rising + 1.0) * (rising + 2.0) / (x * x));
        rising = rising + 2.0;
    }
    ((sum + term * rest) / from).ln() - excess * from.ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_agree(got: Jet<1>, expected: [f64; 3], case: &str) {
        let got = [got.value, got.gradient[0], got.hessian[0][0]];
        for (got, expected) in got.into_iter().zip(expected) {
            let error = (got - expected).abs() / expected.abs().max(1.0);
            assert!(error < 1e-11, "{case}: {got} is not {expected}");
        }
    }

    #[test]
    fn rising_factorial_is_its_sum() {
        for k in [0, 1, 2, 16, 17, 40, 1000] {
            for alpha in [
                0.0,
                1e-12,
                1e-3,
                0.07,
                1.0,
                1e9,
                -1e-9,
                -1.0 / k.max(1) as f64,
            ] {
                let sum = |term: fn(f64, f64) -> f64| (0..k).map(|j| term(j as f64, alpha)).sum();
                let expected = [
                    sum(|j, alpha| (j * alpha).ln_1p()),
                    sum(|j, alpha| j / (1.0 + j * alpha)),
                    sum(|j, alpha| -(j / (1.0 + j * alpha)).powi(2)),
                ];
                let got = ln_rising(k, Jet::variable(alpha, 0));
                assert_agree(got, expected, &format!("k = {k}, alpha = {alpha}"));
            }
        }
    }

    #[test]
    fn series_meet_their_closed_forms() {
        for x in [-0.0999, 0.0999] {
            let x = Jet::variable(x, 0);
            let parts = |jet: Jet<1>| [jet.value, jet.gradient[0], jet.hessian[0][0]];
            assert_agree(ln_ratio(x), parts(x.ln_1p() / x), "ln");
            assert_agree(exp_ratio(x), parts(-(-x).exp_m1() / x), "exp");
        }
    }

    /// `ζ(2) = π²/6`, with `ζ'(2)` and `ζ''(2)` from mpmath.
    #[test]
    fn zeta_at_two() {
        let zeta = ln_hurwitz_zeta(Jet::variable(1.0, 0), 1.0).exp();
        let expected = [
            std::f64::consts::PI.powi(2) / 6.0,
            -0.937_548_254_315_843_8,
            1.989_280_234_298_901,
        ];
        assert_agree(zeta, expected, "zeta");
    }
}
