//! Matching the mean and the first frequency: Islam and Consul's MFF, and Kupper's F'.

use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::internal::series::{exp_ratio, ln_ratio};

use super::matcher::{Matcher, Solution, TIE, solve_falling};
use super::statistics::Value;
use crate::law::{BaseFamily, EXTRA};
use crate::{Boundary, Error};

pub(super) fn solve(matcher: &Matcher) -> Result<Solution, Error> {
    let (parametrisation, [mean, share, _]) = (matcher.parametrisation, matcher.statistics);
    match (parametrisation.modified, matcher.held_shape()) {
        (None, Some(shape)) => matcher.with_shape(shape),
        (Some(point), Some(shape)) => {
            let others =
                (mean - share * point as f64) / (1.0 - share) - parametrisation.shift as f64;
            Ok(matcher.with_mean(others, shape)?.with_extra(share))
        }
        (None, None) if !parametrisation.free()[EXTRA] => two_parameters(matcher, share),
        _ => Err(Error::Unavailable {
            reason: "the mean and the first frequency cannot fix three parameters",
        }),
    }
}

fn two_parameters(matcher: &Matcher, share: Value) -> Result<Solution, Error> {
    if share.value == 0.0 {
        let reason = "its first class is empty";
        return Err(Error::NoSolution { reason });
    }
    let (base, mean, ln_share) = (matcher.parametrisation.base, matcher.mean(), share.ln());
    let beyond_poisson = ln_share.value / mean.value + 1.0;
    match base {
        // Islam and Consul's (3.3), divided by θ to remove the false root at 0.
        BaseFamily::Consul => {
            let a = 1.0 - mean.recip();
            let rest = solve_falling(|rest| a * ln_ratio(rest - 1.0) + ln_share, 1.0)?;
            matcher.consul(1.0 - rest)
        }
        // P(1) / mean = (1 + cd)^(−1/c), which gives d for any c.
        BaseFamily::Cluster => {
            let y = mean.ln() - ln_share;
            matcher.truncated_negbin(|c| 1.0 - base.mean(y * exp_ratio(-c * y), c) / mean)
        }
        // With odds w = p / (1 − p), ln P(0) = −mean (1 + w) ln(1 + w) / w.
        BaseFamily::Binomial if beyond_poisson < -TIE => {
            let excess = |w: Value| -ln_share - mean * (w + 1.0) * ln_ratio(w);
            let odds = solve_falling(excess, 1.0)?.value;
            matcher.binomial(mean.value * (1.0 + odds) / odds)
        }
        _ if base == BaseFamily::Binomial || beyond_poisson <= TIE => {
            matcher.limit(0.0, Boundary::Poisson)
        }
        _ => {
            let ln_zero = |shape| base.law([mean, shape, Jet::constant(0.0)]).ln_pmf(0);
            matcher.with_shape(solve_falling(|shape| ln_share - ln_zero(shape), 1.0)?)
        }
    }
}
