//! Each row's part of the likelihood and of its derivatives, a vector register at a time.
//!
//! The log-likelihoods here lack the parts that depend on the count alone, which are left to
//! [`Counts`](super::counts::Counts).

use std::ops::Range;

use claimfreq_design::DesignMatrix;
use claimfreq_design::internal::dispatch::dispatch;
use claimfreq_design::internal::{Kernel, RowTerms, Sums, Tile};
use pulp::{Simd, WithSimd};

use super::observations::{Observations, ObservedTile};
use crate::lanes::{Lanes, Registers, registers};
use crate::nb2::{self, Nb2};

/// What a pass over the rows sums.
#[derive(Clone, Copy)]
pub(crate) enum Pass<'p> {
    /// The Poisson's score and information. The totals are the log-likelihood, and the score and
    /// expected information of α at 0.
    Poisson,
    /// NB2's score and observed information at this α. The totals are the log-likelihood, and the
    /// score and observed information of α.
    NegativeBinomial(f64),
    /// The expected information at this α. The totals are the log-likelihood, Pearson's χ², and
    /// the observed information of α if α is above 0.
    Expected(f64),
    /// X′WX with the squared scores at this α as weights, which is the meat of the sandwich.
    SquaredScores(f64),
    /// Each row's score, cross derivative and weight, as worked out elsewhere.
    Given(&'p [[f64; 3]]),
}

impl Pass<'_> {
    /// Sums over all rows at these coefficients.
    pub(crate) fn run(
        self,
        matrix: &DesignMatrix<'_>,
        observations: &Observations<'_>,
        coefficients: &[f64],
    ) -> Sums {
        matrix.sums(coefficients, &|| {
            Box::new(RowLikelihood {
                pass: self,
                observations,
                tile: ObservedTile::new(),
            })
        })
    }
}

struct RowLikelihood<'r> {
    pass: Pass<'r>,
    observations: &'r Observations<'r>,
    tile: ObservedTile,
}

impl Kernel for RowLikelihood<'_> {
    fn offsets(&mut self, rows: Range<usize>) -> &mut Tile {
        self.observations.read(rows, &mut self.tile);
        &mut self.tile.predictor
    }

    fn evaluate(&mut self, rows: Range<usize>, terms: RowTerms<'_>) -> [f64; 3] {
        dispatch(Evaluate {
            pass: self.pass,
            rows,
            tile: &mut self.tile,
            terms,
        })
    }
}

struct Evaluate<'e> {
    pass: Pass<'e>,
    rows: Range<usize>,
    tile: &'e mut ObservedTile,
    terms: RowTerms<'e>,
}

impl WithSimd for Evaluate<'_> {
    type Output = [f64; 3];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; 3] {
        let Self {
            pass,
            rows,
            tile,
            terms,
        } = self;
        let zero = Lanes::splat(simd, 0.0);
        let mut totals = [zero; 3];
        // Separate loops for `exp` and `ln` keep each chain of dependent operations short. The
        // logarithms wait in the tile of weights.
        WithSimd::with_simd(&mut *tile, simd);
        let ObservedTile {
            claims,
            weights,
            predictor,
            means,
            ..
        } = &*tile;
        if let Pass::NegativeBinomial(alpha) | Pass::Expected(alpha) = pass
            && alpha > 0.0
        {
            for r in registers::<S>() {
                terms
                    .weight
                    .set(r, Nb2::rounded_ln(means.get(simd, r), alpha));
            }
        }
        macro_rules! each {
            (|$r:ident, $y:ident, $w:ident, $mean:ident| $body:block) => {
                for $r in registers::<S>() {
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
        match pass {
            Pass::Poisson => each!(|r, y, w, mean| {
                let residual = y - mean;
                terms.score.set(r, w * residual);
                terms.weight.set(r, w * mean);
                [
                    y * predictor.get(simd, r) - mean,
                    (residual * residual - y) * 0.5,
                    mean * mean * 0.5,
                ]
            }),
            Pass::NegativeBinomial(alpha) => each!(|r, y, w, mean| {
                let nb2 = Nb2::with_ln(mean, alpha, terms.weight.get(simd, r));
                let [score, cross, information] = nb2.by_predictor(y, w);
                terms.score.set(r, score);
                terms.cross.set(r, cross);
                terms.weight.set(r, information);
                nb2.row_terms(y, predictor.get(simd, r))
            }),
            Pass::Expected(0.0) => each!(|r, y, w, mean| {
                terms.weight.set(r, w * mean);
                let pearson = (y - mean) * (y - mean) / mean.at_least(f64::MIN_POSITIVE);
                [y * predictor.get(simd, r) - mean, pearson, zero]
            }),
            Pass::Expected(alpha) => each!(|r, y, w, mean| {
                let nb2 = Nb2::with_ln(mean, alpha, terms.weight.get(simd, r));
                terms.weight.set(r, w * nb2.working_weight);
                let [value, _, curvature] = nb2.row_terms(y, predictor.get(simd, r));
                [value, nb2.squared_residual(y), curvature]
            }),
            Pass::SquaredScores(alpha) => each!(|r, y, w, mean| {
                let score = nb2::scores(y, mean, alpha);
                terms.weight.set(r, w * score * score);
                [zero; 3]
            }),
            Pass::Given(given) => {
                for (k, tile) in [terms.score, terms.cross, terms.weight]
                    .into_iter()
                    .enumerate()
                {
                    tile.load(given[rows.clone()].iter().map(|row| row[k]));
                }
            }
        }
        [totals[0].sum(), totals[1].sum(), totals[2].sum()]
    }
}
