//! The method of moments.

use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::internal::series::logarithmic_remainder;

use super::matcher::{HEAVIER_THAN_LOGARITHMIC, Matcher, Solution, TIE, solve_falling};
use super::statistics::Value;
use crate::law::{BaseFamily, EXTRA};
use crate::{Boundary, Error};

pub(super) fn solve(matcher: &Matcher) -> Result<Solution, Error> {
    if let Some(point) = matcher.parametrisation.modified {
        return modified(matcher, point as f64);
    }
    if let Some(shape) = matcher.held_shape() {
        return matcher.with_shape(shape);
    }
    let (mean, variance) = (matcher.mean(), matcher.statistics[1]);
    let d = variance / mean - 1.0;
    match matcher.parametrisation.base {
        // Islam and Consul's (3.1).
        BaseFamily::Consul => matcher.consul(1.0 - variance / (mean * mean * (mean - 1.0))),
        BaseFamily::Cluster => {
            matcher.truncated_negbin(|c| BaseFamily::Cluster.mean(d + mean, c) / mean - 1.0)
        }
        BaseFamily::Binomial if d.value < -TIE => matcher.binomial(-mean.value / d.value),
        base if base == BaseFamily::Binomial || d.value <= TIE => {
            matcher.limit(0.0, Boundary::Poisson)
        }
        BaseFamily::NegativeBinomial | BaseFamily::InverseGaussian => matcher.with_shape(d / mean),
        BaseFamily::GeneralizedPoisson => matcher.with_shape(d / ((d + 1.0).sqrt() + 1.0)),
        _ if matcher.parametrisation.free()[EXTRA] => poisson_pascal(matcher, d),
        _ => matcher.with_shape(d),
    }
}

/// The third central moment is `μ (1 + 3d + (1 + c) d²)`.
fn poisson_pascal(matcher: &Matcher, d: Value) -> Result<Solution, Error> {
    let c = (matcher.statistics[2] / matcher.mean() - d * 3.0 - 1.0) / (d * d) - 1.0;
    let solution = matcher.with_shape(d)?;
    if c.value > TIE {
        Ok(solution.with_extra(c))
    } else if c.value > -TIE {
        Ok(solution.at(Boundary::NeymanA))
    } else {
        let reason = "it is less skew than the neyman-a limit";
        Err(Error::NoSolution { reason })
    }
}

/// Counted from the modified point, the ratios of factorial moments do not involve that point's
/// probability. They give the base family, and the mean then gives the probability.
fn modified(matcher: &Matcher, point: f64) -> Result<Solution, Error> {
    let [mean, variance, third] = matcher.statistics;
    let mean = mean - point;
    let d = variance / mean + mean - 1.0;
    let third_ratio = third / mean + variance * 3.0 + mean * mean - d * 3.0 - 1.0;

    let solution = match (matcher.parametrisation.base, matcher.held_shape()) {
        (BaseFamily::NegativeBinomial, Some(shape)) => Solution::new(d * 0.5, shape),
        (BaseFamily::LogarithmicFromTwo, Some(shape)) => Solution::new(
            solve_falling(|odds| d - logarithmic_ratio(odds), d.value)?,
            shape,
        ),
        (_, Some(shape)) => Solution::new(d, shape),
        (_, None) => match third_ratio / (d * d) - 1.0 {
            c if c.value <= TIE => Solution::new(d, Jet::constant(0.0)).at(Boundary::Poisson),
            c if c.value < 1.0 => Solution::new(d, c),
            _ => return Err(HEAVIER_THAN_LOGARITHMIC),
        },
    };
    let [scale, shape, _] = solution.coordinates;
    let offset = matcher.parametrisation.shift as f64 - point;
    let share = 1.0 - mean / (matcher.parametrisation.base.mean(scale, shape) + offset);
    if share.value < 0.0 {
        let reason = "the first class would have a negative probability";
        return Err(Error::NoSolution { reason });
    }
    Ok(solution.with_extra(share))
}

/// `E[(X − 1)(X − 2)] / E[X − 1]` for the logarithmic on 2, 3, ...
fn logarithmic_ratio(odds: Value) -> Value {
    let (first, remainder) = (odds + 1.0, logarithmic_remainder(odds));
    first * first / (first - remainder) - 2.0
}
