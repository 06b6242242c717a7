//! Measures by which fits are compared.

use crate::internal::nb2;
use crate::internal::saddle_point::deviance;

/// Akaike's information criterion, 2k − 2ℓ. `parameters` may be an effective number.
pub fn aic(log_likelihood: f64, parameters: f64) -> f64 {
    2.0 * (parameters - log_likelihood)
}

/// Schwarz's Bayesian information criterion, k ln n − 2ℓ.
pub fn bic(log_likelihood: f64, parameters: f64, observations: f64) -> f64 {
    parameters * observations.ln() - 2.0 * log_likelihood
}

/// One observation's deviance under the NB2 law with variance μ + αμ², the Poisson at `alpha` = 0:
/// 2y ln(y/μ) − 2(y + 1/α) ln((1 + αy)/(1 + αμ)).
///
/// No argument may be negative. The result keeps its relative accuracy as y → μ and as α → 0, and
/// is infinite for a claim where none is expected.
#[inline]
pub fn unit_deviance(claims: f64, expected: f64, alpha: f64) -> f64 {
    let (y, mu) = (claims, expected);
    if y == 0.0 {
        return match alpha * mu {
            ..f64::EPSILON => 2.0 * mu,
            odds => 2.0 * odds.ln_1p() / alpha,
        };
    } else if alpha == 0.0 {
        return 2.0 * deviance(y, mu, y - mu);
    }
    // The sum of two Poisson deviances, so that nothing cancels.
    let (ratio, excess) = (nb2::posterior_mean(y, mu, alpha), nb2::score(y, mu, alpha));
    2.0 * (deviance(y, mu * ratio, excess) + deviance(1.0, ratio, -alpha * excess) / alpha)
}
