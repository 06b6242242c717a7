//! The formulas of NB2, in forms that lose no digits as α → 0 and hold at α = 0.
//!
//! With μ = eᵑ, the log-likelihood of y claims is
//!
//! Σⱼ ln(1 + αj) − ln y! + yη − (y + 1/α) ln(1 + αμ), summed over j < y.
//!
//! The first two parts depend on the count alone, and the first is made of [`rising_terms`]. The
//! rest is [`Nb2`]'s, which takes a vector register of rows at a time. The formulas for single
//! numbers are shared with other crates, and are re-exported here.

pub(crate) use claimfreq_numeric::internal::nb2::{
    dispersion, inverse_dispersion, pearson_residual, posterior_mean, posterior_mean_from,
    probability_ratio, score, variance, working_weight,
};
use pulp::Simd;

use crate::lanes::Lanes;

/// Means are capped at the exponential of this, so that their cubes do not overflow.
pub(crate) const MAX_PREDICTOR: f64 = 200.0;

/// The parts of the likelihood that depend on the mean μ and on α.
#[derive(Clone, Copy)]
pub(crate) struct Nb2<S: Simd> {
    mean: Lanes<S>,
    alpha: f64,
    /// 1 / (1 + αμ).
    pub(crate) inverse_dispersion: Lanes<S>,
    /// m = μ / (1 + αμ), the expected information on η.
    pub(crate) working_weight: Lanes<S>,
    /// With q = αm, this is (ln(1 + αμ) − q − q²/2) / α³. It is μ³/3 at α = 0.
    remainder: Lanes<S>,
    /// ln(1 + αμ) / α, which is minus the logarithm of the probability of no claim.
    pub(crate) neg_ln_p0: Lanes<S>,
}

impl<S: Simd> Nb2<S> {
    #[inline(always)]
    pub(crate) fn new(mean: Lanes<S>, alpha: f64) -> Self {
        Self::with_ln(mean, alpha, Self::rounded_ln(mean, alpha))
    }

    /// ln(1 + αμ), without a correction for the rounding of the sum.
    #[inline(always)]
    pub(crate) fn rounded_ln(mean: Lanes<S>, alpha: f64) -> Lanes<S> {
        (mean * alpha + 1.0).ln()
    }

    /// Takes the result of [`rounded_ln`](Self::rounded_ln), which is not used at α = 0.
    #[inline(always)]
    pub(crate) fn with_ln(mean: Lanes<S>, alpha: f64, rounded_ln: Lanes<S>) -> Self {
        /// The coefficients of (−ln(1 − q) − q − q²/2) / q³.
        const SERIES: [[f64; 2]; 4] = [
            [1.0 / 3.0, 1.0 / 4.0],
            [1.0 / 5.0, 1.0 / 6.0],
            [1.0 / 7.0, 1.0 / 8.0],
            [1.0 / 9.0, 1.0 / 10.0],
        ];
        /// Below this q the difference would cancel, and the series is good to about 10⁻¹⁵.
        const SMALL: f64 = 1.0 / 64.0;
        let z = mean * alpha;
        let rounded = z + 1.0;
        let inverse_dispersion = z.constant(1.0) / rounded;
        let m = mean * inverse_dispersion;
        let q = m * alpha;
        let ln = (z - (rounded - 1.0)).mul_add(inverse_dispersion, rounded_ln);
        let series = m * m * m * q.polynomial(SERIES);
        let size = alpha.recip();
        Self {
            mean,
            alpha,
            inverse_dispersion,
            working_weight: m,
            remainder: q.choose(SMALL, series, (ln - q - q * q * 0.5) * (size * size * size)),
            neg_ln_p0: q.choose(SMALL, m + (m * m * 0.5 + series * alpha) * alpha, ln * size),
        }
    }

    /// For rows of this frequency `weight`: the score for η, minus its derivative by α, and the
    /// observed information on η.
    #[inline(always)]
    pub(crate) fn by_predictor(&self, claims: Lanes<S>, weight: Lanes<S>) -> [Lanes<S>; 3] {
        let (m, inverse_dispersion) = (self.working_weight, self.inverse_dispersion);
        let score = weight * (claims - self.mean) * inverse_dispersion;
        let information = weight * m * inverse_dispersion * (claims * self.alpha + 1.0);
        [score, score * m, information]
    }

    /// The squared Pearson residual, which is 0 for a row of mean 0 without claims.
    #[inline(always)]
    pub(crate) fn squared_residual(&self, claims: Lanes<S>) -> Lanes<S> {
        let residual = claims - self.mean;
        residual * residual * self.inverse_dispersion / self.mean.at_least(f64::MIN_POSITIVE)
    }

    /// −(y + 1/α) ln(1 + αμ), its derivative by α, and minus its second derivative.
    #[inline(always)]
    pub(crate) fn terms(&self, claims: Lanes<S>) -> [Lanes<S>; 3] {
        let (m, remainder) = (self.working_weight, self.remainder);
        [
            (claims * -self.alpha - 1.0) * self.neg_ln_p0,
            m * (m * 0.5 - claims) + remainder * self.alpha,
            remainder * 2.0 - claims * m * m,
        ]
    }

    /// The [`terms`](Self::terms) with yη added. Beyond the cap on the mean they are linear in η,
    /// as the exact terms are. The log-likelihood falls only as −η/α there, so a maximum can lie
    /// beyond the cap.
    #[inline(always)]
    pub(crate) fn row_terms(&self, claims: Lanes<S>, predictor: Lanes<S>) -> [Lanes<S>; 3] {
        let [value, slope, curvature] = self.terms(claims);
        let capped = predictor.at_most(MAX_PREDICTOR);
        let (excess, size) = (predictor - capped, self.alpha.max(1e-50).recip());
        [
            excess.mul_add(excess.constant(-size), claims.mul_add(capped, value)),
            excess.mul_add(excess.constant(size * size), slope),
            excess.mul_add(excess.constant(2.0 * size * size * size), curvature),
        ]
    }
}

/// The [`score`] of a register of rows, where nothing else of [`Nb2`] is needed.
#[inline(always)]
pub(crate) fn scores<S: Simd>(claims: Lanes<S>, mean: Lanes<S>, alpha: f64) -> Lanes<S> {
    (claims - mean) / (mean * alpha + 1.0)
}

/// The [`probability_ratio`] P(y + 1) / P(y) over the working weight. It is the same for all rows.
#[inline(always)]
pub(crate) fn probability_ratio_factor(claims: usize, alpha: f64) -> f64 {
    (1.0 + alpha * claims as f64) / (claims + 1) as f64
}

/// y ln μ − (y + 1/α) ln(1 + αμ) at μ = y, where it is greatest.
pub(crate) fn saturated(claims: f64, alpha: f64) -> f64 {
    match (claims, alpha) {
        (0.0, _) => 0.0,
        (y, 0.0) => y * y.ln() - y,
        (y, alpha) => y * y.ln() - (y + alpha.recip()) * (alpha * y).ln_1p(),
    }
}

/// ln(1 + αj), its derivative by α, and minus its second derivative.
pub(crate) fn rising_terms(j: f64, alpha: f64) -> [f64; 3] {
    let m = working_weight(j, alpha);
    [(alpha * j).ln_1p(), m, m * m]
}

/// For each f of the [`rising_terms`], the Euler-Maclaurin function ∫f − f/2 + f′/12 at `y`.
pub(crate) fn rising_antiderivatives(y: f64, alpha: f64) -> [f64; 3] {
    let law = Nb2::new(Lanes::one(y), alpha);
    let (inverse, remainder) = (law.inverse_dispersion.sum(), law.remainder.sum());
    let [ln, m, square] = rising_terms(y, alpha);
    let middle = y * m - square / 2.0 - alpha * remainder;
    [
        y * ln - alpha * middle - ln / 2.0 + alpha * inverse / 12.0,
        middle - m / 2.0 + inverse * inverse / 12.0,
        y * square - 2.0 * remainder - square / 2.0 + m * inverse * inverse / 6.0,
    ]
}
