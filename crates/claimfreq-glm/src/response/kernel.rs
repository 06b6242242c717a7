//! Each row's share of the likelihood and its derivatives, a vector register at a time.
//!
//! With μ = eᵑ, a row's NB2 log-likelihood is
//! Σⱼ ln(1 + αj) − ln y! + yη − (y + 1/α) ln(1 + αμ), summed over j < y. The first two parts depend
//! on the count alone and are left to [`Counts`](super::counts::Counts). The rest is written so that it
//! loses no digits as α → 0 and holds at α = 0, where it is the Poisson's.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::gamma::{Gamma, MAX_PREDICTOR};
use super::observations::Observed;
use crate::lanes::{Lanes, Tile};

/// What a kernel works out for each row of a tile.
pub(crate) struct Weights<'t> {
    /// The derivative of the log-likelihood by the linear predictor.
    pub(crate) score: &'t mut Tile,
    /// Minus its derivative by α.
    pub(crate) cross: &'t mut Tile,
    /// The diagonal of W.
    pub(crate) weight: &'t mut Tile,
}

/// What a pass sums. Each kind lists its three totals.
#[derive(Clone, Copy)]
pub(crate) enum Kernel<'k> {
    /// The log-likelihood, and the score and expected information of α at 0.
    Poisson,
    /// At this α: the log-likelihood, and the score and observed information of α.
    NegativeBinomial(f64),
    /// The expected information at this α. Its totals are the log-likelihood, Pearson's χ², and
    /// the observed information of α if that is above 0.
    Expected(f64),
    /// The squared scores at this α as weights: the meat of the sandwich estimator.
    SquaredScores(f64),
    /// Each row's score, cross derivative and weight, worked out elsewhere.
    Given(&'k [[f64; 3]]),
    /// A weight of 1 for every row.
    AllRows,
    /// A weight of 1 for every row outside the levels without claims.
    PositiveMeanRows,
}

impl Kernel<'_> {
    /// Fills `out` for a tile, and returns the tile's totals.
    #[inline(always)]
    pub(crate) fn run<S: Simd>(
        self,
        simd: S,
        rows: Range<usize>,
        observed: &mut Observed,
        out: Weights<'_>,
    ) -> [f64; 3] {
        let zero = Lanes::splat(simd, 0.0);
        let registers = 0..Tile::registers::<S>();
        let mut totals = [zero; 3];
        // Loops of their own for `exp` and `ln` keep each chain of dependent operations short.
        WithSimd::with_simd(&mut *observed, simd);
        let Observed {
            claims,
            weights,
            predictor,
            means,
            ..
        } = &*observed;
        if let Self::NegativeBinomial(alpha) | Self::Expected(alpha) = self
            && alpha > 0.0
        {
            for r in registers.clone() {
                out.weight
                    .set(r, Gamma::rounded_ln(means.get(simd, r), alpha));
            }
        }
        macro_rules! each {
            (|$r:ident, $y:ident, $w:ident, $mean:ident| $body:block) => {
                for $r in registers {
                    let ($y, $w, $mean) = (
                        claims.get(simd, $r),
                        weights.get(simd, $r),
                        means.get(simd, $r),
                    );
                    let [a, b, c]: [Lanes<S>; 3] = $body;
                    totals = [
                        $w.mul_add(a, totals[0]),
                        $w.mul_add(b, totals[1]),
                        $w.mul_add(c, totals[2]),
                    ];
                }
            };
        }
        match self {
            Self::Poisson => each!(|r, y, w, mean| {
                let residual = y - mean;
                out.score.set(r, w * residual);
                out.weight.set(r, w * mean);
                [
                    y * predictor.get(simd, r) - mean,
                    (residual * residual - y) * 0.5,
                    mean * mean * 0.5,
                ]
            }),
            Self::NegativeBinomial(alpha) => each!(|r, y, w, mean| {
                let gamma = Gamma::with_ln(mean, alpha, out.weight.get(simd, r));
                let score = w * (y - mean) * gamma.shrink;
                out.score.set(r, score);
                out.cross.set(r, score * gamma.shrunk);
                out.weight
                    .set(r, w * gamma.shrunk * gamma.shrink * (y * alpha + 1.0));
                gamma.row_terms(y, predictor.get(simd, r))
            }),
            Self::Expected(0.0) => each!(|r, y, w, mean| {
                out.weight.set(r, w * mean);
                let pearson = (y - mean) * (y - mean) / mean.at_least(f64::MIN_POSITIVE);
                [y * predictor.get(simd, r) - mean, pearson, zero]
            }),
            Self::Expected(alpha) => each!(|r, y, w, mean| {
                let gamma = Gamma::with_ln(mean, alpha, out.weight.get(simd, r));
                out.weight.set(r, w * gamma.shrunk);
                let pearson =
                    (y - mean) * (y - mean) * gamma.shrink / mean.at_least(f64::MIN_POSITIVE);
                let [value, _, curvature] = gamma.row_terms(y, predictor.get(simd, r));
                [value, pearson, curvature]
            }),
            Self::SquaredScores(alpha) => each!(|r, y, w, mean| {
                let score = (y - mean) / (mean * alpha + 1.0);
                out.weight.set(r, w * score * score);
                [zero; 3]
            }),
            Self::Given(given) => {
                for (k, tile) in [out.score, out.cross, out.weight].into_iter().enumerate() {
                    tile.load(given[rows.clone()].iter().map(|row| row[k]));
                }
            }
            Self::AllRows => out.weight.load(rows.map(|_| 1.0)),
            Self::PositiveMeanRows => out
                .weight
                .load(observed.has_positive_mean(rows.len()).map(f64::from)),
        }
        [totals[0].sum(), totals[1].sum(), totals[2].sum()]
    }
}

/// Sets the means from the linear predictor.
impl WithSimd for &mut Observed {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.means
            .set_exp(simd, &self.predictor, MAX_PREDICTOR, &mut self.scratch);
    }
}
