//! Complex functions that keep their digits near 0.

use realfft::num_complex::Complex64;

use crate::limits::SHALLOW;

/// `ln(1 + z)`, precise for small `z` and finite at −1.
pub(crate) fn ln_1p(z: Complex64) -> Complex64 {
    let ln_modulus = match z.re * (2.0 + z.re) + z.im * z.im {
        excess @ -0.5..=1.0 => 0.5 * excess.ln_1p(),
        _ => (1.0 + z.re).hypot(z.im).max(f64::MIN_POSITIVE).ln(),
    };
    Complex64::new(ln_modulus, z.im.atan2(1.0 + z.re))
}

/// `exp(z)`, without the sine and cosine where the modulus is negligible.
pub(crate) fn exp(z: Complex64) -> Complex64 {
    if z.re < -2.0 * SHALLOW {
        Complex64::ZERO
    } else {
        z.exp()
    }
}

/// `exp(z) − 1`.
pub(crate) fn exp_m1(z: Complex64) -> Complex64 {
    let (sin, cos) = (z.im / 2.0).sin_cos();
    let turn = Complex64::new(-sin, cos) * (2.0 * sin);
    turn * z.re.exp() + z.re.exp_m1()
}
