//! Sums and complements of probabilities that are held as logarithms.

use std::f64::consts::LN_2;

/// ln(a + b) from ln a and ln b.
#[inline]
pub fn ln_add(ln_a: f64, ln_b: f64) -> f64 {
    let (large, small) = if ln_a < ln_b {
        (ln_b, ln_a)
    } else {
        (ln_a, ln_b)
    };
    if small == f64::NEG_INFINITY {
        large
    } else {
        large + (small - large).exp().ln_1p()
    }
}

/// ln(1 − p) from ln p.
#[inline]
pub fn ln_complement(ln_p: f64) -> f64 {
    if ln_p > -LN_2 {
        (-ln_p.exp_m1()).ln()
    } else {
        (-ln_p.exp()).ln_1p()
    }
}
