//! Estimators that match a few statistics of the sample.
//!
//! Each is written as a function of jets whose variables are those statistics, so the delta
//! method's Jacobian comes with the estimate.

mod first_frequency;
mod moments;
mod statistics;

use std::array::from_fn;

use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::search::{falling_root, root};

use self::statistics::Statistics;
use crate::law::{BaseFamily, EXTRA, SHAPE};
use crate::numeric::matrix::bilinear;
use crate::parametrisation::{Estimate, Parametrisation};
use crate::{Boundary, Divisor, Error, Method, Sample};

/// A function of three statistics. The fourth variable is the unknown of an equation.
type Value = Jet<4>;
const UNKNOWN: usize = 3;

/// A shape within this of a limit is at the limit: the statistics carry that much rounding.
const TIE: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
struct Solution {
    coordinates: [Value; 3],
    boundary: Option<Boundary>,
}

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

/// What both methods work from.
#[derive(Debug)]
struct Matcher {
    parametrisation: Parametrisation,
    /// The mean, then the variance and third central moment, or the first class's share.
    statistics: [Value; 3],
    max: f64,
}

impl Matcher {
    /// The mean in the base family's own counts, when no point is modified.
    fn mean(&self) -> Value {
        self.statistics[0] - self.parametrisation.shift as f64
    }

    /// The member of the base family with this mean and shape.
    fn with_mean(&self, mean: Value, shape: Value) -> Result<Solution, Error> {
        let base = self.parametrisation.base;
        let scale = match base.scale_for(mean, shape) {
            Some(scale) => scale,
            None => {
                // The zeta's mean is finite only while its scale is below 1.
                let scale = |x: Value| {
                    if base == BaseFamily::Zeta {
                        x / (x + 1.0)
                    } else {
                        x
                    }
                };
                scale(solve_falling(|x| mean - base.mean(scale(x), shape), 1.0)?)
            }
        };
        Ok(Solution::new(scale, shape))
    }

    fn with_shape(&self, shape: Value) -> Result<Solution, Error> {
        self.with_mean(self.mean(), shape)
    }

    fn limit(&self, shape: f64, boundary: Boundary) -> Result<Solution, Error> {
        Ok(self.with_shape(Jet::constant(shape))?.at(boundary))
    }

    /// The binomial with the whole number of trials nearest `trials` that allows every count.
    fn binomial(&self, trials: f64) -> Result<Solution, Error> {
        self.with_shape(Jet::constant(trials.round().max(self.max).recip()))
    }

    fn consul(&self, theta: Value) -> Result<Solution, Error> {
        let reciprocal_m = theta / (1.0 - self.mean().recip());
        if reciprocal_m.value.abs() < TIE {
            return self.limit(1.0, Boundary::Borel);
        }
        if (reciprocal_m.value - 1.0).abs() < TIE {
            return self.limit(0.0, Boundary::Geometric);
        }
        self.with_shape(1.0 - reciprocal_m)
    }

    /// The truncated negative binomial whose `c` is the root of a falling `excess`.
    fn truncated_negbin(&self, excess: impl Fn(Value) -> Value) -> Result<Solution, Error> {
        let at = |c: f64| excess(Jet::constant(c)).value;
        let (poisson, logarithmic) = (at(0.0), at(1.0));
        if poisson <= TIE {
            self.limit(0.0, Boundary::Poisson)
        } else if logarithmic >= 0.0 {
            Err(HEAVIER_THAN_LOGARITHMIC)
        } else {
            let c = root(at, 0.0, 1.0)?;
            self.with_shape(differentiate_root(excess, c))
        }
    }

    fn held_shape(&self) -> Option<Value> {
        self.parametrisation.held[SHAPE].map(Jet::constant)
    }
}

const HEAVIER_THAN_LOGARITHMIC: Error = Error::NoSolution {
    reason: "its tail is heavier than that of the logarithmic limit",
};

impl Solution {
    fn new(scale: Value, shape: Value) -> Self {
        Self {
            coordinates: [scale, shape, Jet::constant(0.0)],
            boundary: None,
        }
    }

    fn with_extra(mut self, extra: Value) -> Self {
        self.coordinates[EXTRA] = extra;
        self
    }

    fn at(self, boundary: Boundary) -> Self {
        let boundary = Some(boundary);
        Self { boundary, ..self }
    }
}

/// The positive root of a falling function, as a function of the statistics.
fn solve_falling(residual: impl Fn(Value) -> Value, start: f64) -> Result<Value, Error> {
    let at = |x| residual(Jet::constant(x)).value;
    let reason = "the equation has no root";
    let root = falling_root(at, start).map_err(|_| Error::NoSolution { reason })?;
    Ok(differentiate_root(residual, root))
}

/// The implicit function theorem. Only the first derivatives of the result are kept.
fn differentiate_root(residual: impl Fn(Value) -> Value, root: f64) -> Value {
    let slopes = residual(Jet::variable(root, UNKNOWN)).gradient;
    Jet {
        gradient: from_fn(|i| {
            if i == UNKNOWN {
                0.0
            } else {
                -slopes[i] / slopes[UNKNOWN]
            }
        }),
        ..Jet::constant(root)
    }
}
