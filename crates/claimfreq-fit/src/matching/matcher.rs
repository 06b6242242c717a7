//! The steps that both methods take from a sample's statistics to a member of the family.

use std::array::from_fn;

use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::search::{falling_root, root};

use super::statistics::{UNKNOWN, Value};
use crate::law::{BaseFamily, EXTRA, SHAPE};
use crate::parametrisation::Parametrisation;
use crate::{Boundary, Error};

/// A shape within this of a limit is at the limit: the statistics carry that much rounding.
pub(super) const TIE: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub(super) struct Solution {
    pub(super) coordinates: [Value; 3],
    pub(super) boundary: Option<Boundary>,
}

/// What both methods work from.
#[derive(Debug)]
pub(super) struct Matcher {
    pub(super) parametrisation: Parametrisation,
    /// The mean, then the variance and third central moment, or the first class's share.
    pub(super) statistics: [Value; 3],
    pub(super) max: f64,
}

impl Matcher {
    /// The mean in the base family's own counts, when no point is modified.
    pub(super) fn mean(&self) -> Value {
        self.statistics[0] - self.parametrisation.shift as f64
    }

    /// The member of the base family with this mean and shape.
    pub(super) fn with_mean(&self, mean: Value, shape: Value) -> Result<Solution, Error> {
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

    pub(super) fn with_shape(&self, shape: Value) -> Result<Solution, Error> {
        self.with_mean(self.mean(), shape)
    }

    pub(super) fn limit(&self, shape: f64, boundary: Boundary) -> Result<Solution, Error> {
        Ok(self.with_shape(Jet::constant(shape))?.at(boundary))
    }

    /// The binomial with the whole number of trials nearest `trials` that allows every count.
    pub(super) fn binomial(&self, trials: f64) -> Result<Solution, Error> {
        self.with_shape(Jet::constant(trials.round().max(self.max).recip()))
    }

    pub(super) fn consul(&self, theta: Value) -> Result<Solution, Error> {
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
    pub(super) fn truncated_negbin(
        &self,
        excess: impl Fn(Value) -> Value,
    ) -> Result<Solution, Error> {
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

    pub(super) fn held_shape(&self) -> Option<Value> {
        self.parametrisation.held[SHAPE].map(Jet::constant)
    }
}

pub(super) const HEAVIER_THAN_LOGARITHMIC: Error = Error::NoSolution {
    reason: "its tail is heavier than that of the logarithmic limit",
};

impl Solution {
    pub(super) fn new(scale: Value, shape: Value) -> Self {
        Self {
            coordinates: [scale, shape, Jet::constant(0.0)],
            boundary: None,
        }
    }

    pub(super) fn with_extra(mut self, extra: Value) -> Self {
        self.coordinates[EXTRA] = extra;
        self
    }

    pub(super) fn at(self, boundary: Boundary) -> Self {
        let boundary = Some(boundary);
        Self { boundary, ..self }
    }
}

/// The positive root of a falling function, as a function of the statistics.
pub(super) fn solve_falling(residual: impl Fn(Value) -> Value, start: f64) -> Result<Value, Error> {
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
