//! The special functions behind likelihoods, p-values and intervals.
//!
//! As with the functions of `f64`, an argument outside the domain gives NaN. A function comes from
//! statrs wherever that keeps twelve digits; the crate's tests show where it does and does not.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use statrs::function::{erf, factorial, gamma};

use crate::internal::saddle_point::ln_negative_binomial;
use crate::internal::{Jet, Tails, Wide, incomplete_gamma, ln_sum, series};
pub use crate::logarithms::{ln_add, ln_complement};

/// ln(n!).
pub fn ln_factorial(n: u64) -> f64 {
    match n {
        // statrs casts to `usize`, which has 32 bits on some targets.
        ..=0xFFFF_FFFF => factorial::ln_factorial(n),
        _ => gamma::ln_gamma(n as f64 + 1.0),
    }
}

/// Σ ln(1 + jα) over j < `count`, and its first and second derivatives in α, in constant time.
///
/// This is the ratio ln(Γ(count + 1/α) α^count / Γ(1/α)) of the negative binomial likelihood, without
/// the cancellation of that form as α → 0. It is −∞ if a negative α makes a factor vanish.
pub fn ln_rising(count: u64, alpha: f64) -> [f64; 3] {
    let jet = series::ln_rising(count, Jet::<1>::variable(alpha, 0));
    [jet.value, jet.gradient[0], jet.hessian[0][0]]
}

/// ln Σ k^−s over k = `from`, `from` + 1, ..., for a finite s > 1 and `from` > 0.
pub fn ln_hurwitz_zeta(s: f64, from: f64) -> f64 {
    if !(s > 1.0 && s.is_finite() && from > 0.0) {
        return f64::NAN;
    }
    series::ln_hurwitz_zeta(Jet::<0>::constant(s - 1.0), from).value
}

/// The chance that a chi-square variable with `df` > 0 degrees of freedom exceeds `x`.
pub fn chi_square_sf(x: f64, df: f64) -> f64 {
    let (shape, x) = (df / 2.0, x / 2.0);
    if x.is_nan() || !(1e-100..=1e30).contains(&shape) {
        return f64::NAN;
    }
    match (df, x) {
        (_, ..=0.0) => 1.0,
        (_, 1e300..) => 0.0,
        (1.0..=500.0, ..700.0) => gamma::gamma_ur(shape, x),
        // statrs takes 1 − cdf at small shapes, loses a digit for each of a large one, and flushes
        // the last tails to zero.
        _ => incomplete_gamma(shape, x.into()).sf(),
    }
}

/// The chance that an F variable with `df1` and `df2` degrees of freedom exceeds `x`.
/// Both are from 10⁻³ to 10²⁰.
pub fn f_sf(x: f64, df1: f64, df2: f64) -> f64 {
    if x.is_nan() || ![df1, df2].iter().all(|df| (1e-3..=1e20).contains(df)) {
        return f64::NAN;
    } else if x <= 1e-280 {
        return 1.0;
    } else if x >= 1e280 {
        return 0.0;
    }
    // statrs's incomplete beta function loses digits at the `df2` of a portfolio. Either tail of it
    // is the upper tail of a negative binomial law.
    let (a, b) = (df1 / 2.0, df2 / 2.0);
    let ln_tail = |from: f64, size: f64, mean: Wide| {
        let ln_term = |k| ln_negative_binomial(k, size, mean);
        ln_sum(ln_term, from.into(), f64::INFINITY.into()).min(0.0)
    };
    let lower = || ln_tail(a, b, Wide::from(a) * x);
    Tails::choose(x < 1.0, lower, || ln_tail(b, a, Wide::from(b) / x)).sf()
}

/// The chance that a standard normal variable exceeds `z`.
pub fn normal_sf(z: f64) -> f64 {
    // statrs's `erfc` has ten digits, and libm's sixteen.
    0.5 * libm::erfc(z * FRAC_1_SQRT_2)
}

/// The point below which a standard normal variable lies with probability `level`.
pub fn normal_quantile(level: f64) -> f64 {
    match level {
        0.0..=1.0 => 0.0 - SQRT_2 * erf::erfc_inv(2.0 * level),
        _ => f64::NAN,
    }
}
