//! The tails of the gamma law, at any shape.

use super::saddle_point::ln_poisson;
use super::{Tails, Wide, ln_integral, ln_sum};

/// The regularised incomplete gamma functions, at a positive and finite `x`.
pub fn incomplete_gamma(shape: f64, x: Wide) -> Tails {
    let (start, infinity) = (Wide::from(shape), Wide::from(f64::INFINITY));
    let ln_density = |t: Wide| ln_poisson(start, t) + (shape.ln() - t.value().ln());
    let scale = x.value() / (shape.sqrt() + (x.value() - shape).abs() + 1.0);
    Tails::choose(
        x.value() < shape + 1.0,
        || ln_sum(|k| ln_poisson(k, x), start, infinity),
        || ln_integral(ln_density, x, infinity, scale),
    )
}
