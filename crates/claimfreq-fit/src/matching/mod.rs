//! Estimators that match a few statistics of the sample.
//!
//! Each is written as a function of jets whose variables are those statistics, so the delta
//! method's Jacobian comes with the estimate.

mod first_frequency;
mod matcher;
mod moments;
mod statistics;

use std::array::from_fn;

use self::matcher::{Matcher, Solution};
use self::statistics::Statistics;
use crate::numeric::matrix::bilinear;
use crate::parametrisation::{Estimate, Parametrisation};
use crate::{Divisor, Error, Method, Sample};

pub(crate) fn estimate(
    parametrisation: &Parametrisation,
    sample: &Sample,
    method: Method,
    divisor: Divisor,
) -> Result<Estimate, Error> {
    let (statistics, solve): (_, fn(&Matcher) -> _) = match method {
        Method::FirstFrequency => (
            Statistics::first_frequency(parametrisation, sample),
            first_frequency::solve,
        ),
        _ => (
            Statistics::moments(parametrisation, sample, divisor),
            moments::solve,
        ),
    };
    let matcher = Matcher {
        parametrisation: *parametrisation,
        statistics: statistics.values,
        max: sample.table().max() as f64,
    };
    let Solution {
        coordinates,
        boundary,
    } = solve(&matcher)?;
    let covariance = |i: usize, j: usize| {
        bilinear(
            &coordinates[i].gradient,
            &statistics.covariance,
            &coordinates[j].gradient,
        )
    };
    Ok(Estimate {
        coordinates: coordinates.map(|jet| jet.value),
        covariance: from_fn(|i| from_fn(|j| covariance(i, j))),
        boundary,
    })
}
