//! Confidence intervals.

use claimfreq_numeric::special::normal_quantile;
use claimfreq_terms::Error;
use serde::Serialize;

/// A Wald interval, symmetric on the logarithmic scale.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

impl Interval {
    pub(crate) fn around(logarithm: f64, half_width: f64) -> Self {
        Self {
            lower: (logarithm - half_width).exp(),
            upper: (logarithm + half_width).exp(),
        }
    }
}

/// How many standard errors an interval reaches to each side.
#[doc(hidden)]
pub fn critical_value(confidence: f64) -> Result<f64, Error> {
    check_probability("confidence", confidence)?;
    Ok(-normal_quantile((1.0 - confidence) / 2.0))
}

/// Checks that an option is strictly between 0 and 1.
#[doc(hidden)]
pub fn check_probability(name: &str, value: f64) -> Result<(), Error> {
    if value > 0.0 && value < 1.0 {
        return Ok(());
    }
    Err(Error::parameter(format!(
        "{name} is {value}; it must be between 0 and 1"
    )))
}
