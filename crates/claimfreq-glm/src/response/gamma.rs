//! The gamma mixing of a Poisson count, in forms that hold at α = 0.

use pulp::Simd;

use crate::lanes::Lanes;

/// Means are capped at the exponential of this, so that their cubes do not overflow.
pub(crate) const MAX_PREDICTOR: f64 = 200.0;

/// The parts of the likelihood that come from mixing a Poisson of some mean over a gamma.
#[derive(Clone, Copy)]
pub(crate) struct Gamma<S: Simd> {
    alpha: f64,
    /// 1 / (1 + αμ).
    pub(crate) shrink: Lanes<S>,
    /// m = μ / (1 + αμ).
    pub(crate) shrunk: Lanes<S>,
    /// With q = αm, (ln(1 + αμ) − q − q²/2) / α³. It is μ³/3 at α = 0.
    pub(super) remainder: Lanes<S>,
    /// ln(1 + αμ) / α: minus the log of the probability of no claim.
    pub(crate) hazard: Lanes<S>,
}

impl<S: Simd> Gamma<S> {
    #[inline(always)]
    pub(crate) fn new(mean: Lanes<S>, alpha: f64) -> Self {
        Self::with_ln(mean, alpha, Self::rounded_ln(mean, alpha))
    }

    /// The logarithm of 1 + αμ as that is rounded.
    #[inline(always)]
    pub(super) fn rounded_ln(mean: Lanes<S>, alpha: f64) -> Lanes<S> {
        (mean * alpha + 1.0).ln()
    }

    /// From [`rounded_ln`](Self::rounded_ln), which is not used at α = 0.
    #[inline(always)]
    pub(super) fn with_ln(mean: Lanes<S>, alpha: f64, rounded_ln: Lanes<S>) -> Self {
        const SERIES: [[f64; 2]; 4] = [
            [1.0 / 3.0, 1.0 / 4.0],
            [1.0 / 5.0, 1.0 / 6.0],
            [1.0 / 7.0, 1.0 / 8.0],
            [1.0 / 9.0, 1.0 / 10.0],
        ];
        const SMALL: f64 = 1.0 / 64.0;
        let z = mean * alpha;
        let rounded = z + 1.0;
        let shrink = z.constant(1.0) / rounded;
        let m = mean * shrink;
        let q = m * alpha;
        let ln = (z - (rounded - 1.0)).mul_add(shrink, rounded_ln);
        let series = m * m * m * q.polynomial(SERIES);
        let size = alpha.recip();
        Self {
            alpha,
            shrink,
            shrunk: m,
            remainder: q.choose(SMALL, series, (ln - q - q * q * 0.5) * (size * size * size)),
            hazard: q.choose(SMALL, m + (m * m * 0.5 + series * alpha) * alpha, ln * size),
        }
    }

    /// −(y + 1/α) ln(1 + αμ), its derivative by α, and minus its second derivative.
    #[inline(always)]
    pub(crate) fn terms(&self, claims: Lanes<S>) -> [Lanes<S>; 3] {
        let (m, remainder) = (self.shrunk, self.remainder);
        [
            (claims * -self.alpha - 1.0) * self.hazard,
            m * (m * 0.5 - claims) + remainder * self.alpha,
            remainder * 2.0 - claims * m * m,
        ]
    }

    /// Those terms with yη added. Beyond the cap on the mean they are linear in η, as the exact
    /// terms are. NB2's log-likelihood falls only as −η/α there, so a maximum can lie beyond the cap.
    #[inline(always)]
    pub(super) fn row_terms(&self, claims: Lanes<S>, predictor: Lanes<S>) -> [Lanes<S>; 3] {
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
