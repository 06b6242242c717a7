//! Poisson, binomial and negative binomial terms at real arguments, in Loader's saddle-point form.
//!
//! A difference of log-gammas loses as many digits as its arguments have. Here each logarithm is
//! a sum of terms of one sign, and keeps its relative accuracy at any size.

use std::f64::consts::TAU;

use super::Wide;

/// ln Γ(x + 1) − ln(√(2πx) (x/e)^x), for x > 0.
#[inline]
fn stirling_error(x: f64) -> f64 {
    const AT_INTEGERS: [f64; 9] = [
        0.08106146679532726,
        0.0413406959554093,
        0.02767792568499834,
        0.020790672103765093,
        0.016644691189821193,
        0.013876128823070748,
        0.01189670994589177,
        0.010411265261972096,
        0.009255462182712733,
    ];
    const SERIES: [f64; 7] = [
        1.0 / 156.0,
        -691.0 / 360_360.0,
        1.0 / 1188.0,
        -1.0 / 1680.0,
        1.0 / 1260.0,
        -1.0 / 360.0,
        1.0 / 12.0,
    ];
    if x >= 10.0 {
        let square = 1.0 / (x * x);
        return SERIES.iter().fold(0.0, |sum, term| sum * square + term) / x;
    }
    let whole = x as usize;
    if whole > 0 && whole as f64 == x {
        AT_INTEGERS[whole - 1]
    } else if x < 1.0 {
        libm::lgamma(1.0 + x) + x - (x + 0.5) * x.ln() - 0.5 * TAU.ln()
    } else {
        stirling_error(x + 1.0) + atanh_excess(1.0 / (2.0 * x + 1.0))
    }
}

/// atanh(v)/v − 1 = v²/3 + v⁴/5 + ..., for |v| ≤ ½.
#[inline]
fn atanh_excess(v: f64) -> f64 {
    let square = v * v;
    let (mut sum, mut power, mut odd) = (0.0, square, 5.0);
    while power > 1e-17 {
        sum += power / odd;
        (power, odd) = (power * square, odd + 2.0);
    }
    square * (1.0 / 3.0 + sum)
}

/// x ln(x/mean) + mean − x, for x > 0. The caller supplies `excess` = x − mean without cancellation.
#[inline]
pub fn deviance(x: f64, mean: f64, excess: f64) -> f64 {
    let v = excess / (x + mean);
    if v.abs() <= 0.5 {
        return v * (excess + 2.0 * x * atanh_excess(v));
    }
    let ratio = x / mean;
    let ln_ratio = if ratio.is_normal() {
        ratio.ln()
    } else {
        x.ln() - mean.ln()
    };
    x * ln_ratio - excess
}

/// ln(e^−mean mean^x / x!).
#[inline]
pub fn ln_poisson(x: Wide, mean: Wide) -> f64 {
    let (excess, x, mean) = ((x - mean).value(), x.value(), mean.value());
    if x == 0.0 {
        return -mean;
    }
    -(stirling_error(x) + 0.5 * (TAU * x).ln() + deviance(x, mean, excess))
}

/// The logarithm of the binomial probability of `x` ≥ 0 successes in more than x − 1 trials.
pub fn ln_binomial(x: Wide, trials: Wide, p: f64) -> f64 {
    let (successes, failures, n) = (x.value(), (trials - x).value(), trials.value());
    if successes == 0.0 {
        return if n == 0.0 { 0.0 } else { n * (-p).ln_1p() };
    } else if failures == 0.0 {
        return n * p.ln();
    } else if failures < 0.0 {
        let ratio = (trials - x + 1.0).value() / ((n + 1.0) * (1.0 - p));
        return ln_binomial(x, trials + 1.0, p) + ratio.ln();
    }
    let excess = (x - trials * p).value();
    let stirling = stirling_error(successes) + stirling_error(failures) - stirling_error(n);
    let deviances = deviance(successes, n * p, excess) + deviance(failures, n * (1.0 - p), -excess);
    0.5 * (n / failures / (TAU * successes)).ln() - stirling - deviances
}

/// The logarithm of the negative binomial probability of `x`.
pub fn ln_negative_binomial(x: Wide, size: f64, mean: Wide) -> f64 {
    let (excess, x, mean) = ((x - mean).value(), x.value(), mean.value());
    let odds = mean / size;
    if x == 0.0 {
        return if odds.abs() < 1e-17 {
            -mean
        } else {
            -size * odds.ln_1p()
        };
    }
    let (p, n) = (size / (size + mean), size + x);
    let stirling = stirling_error(x) + stirling_error(size) - stirling_error(n);
    // The two means are formed so that neither underflows when the odds do.
    let stretch = n / (size + mean);
    let deviances =
        deviance(x, mean * stretch, p * excess) + deviance(size, size * stretch, -p * excess);
    0.5 * (size / n / (TAU * x)).ln() - stirling - deviances
}
