//! Passes that give a number for each row, or the probabilities of each count.

use std::ops::Range;

use claimfreq_design::internal::Predictor;
use claimfreq_design::internal::chunks::{self, CHUNK};
use claimfreq_design::internal::dispatch::dispatch;
use pulp::{Simd, WithSimd};

use super::{Likelihood, Point};
use crate::lanes::{Lanes, Registers, registers};
use crate::nb2::{self, Nb2};
use crate::response::ObservedTile;

impl Likelihood<'_> {
    /// Each row's expected claims.
    pub(crate) fn means(&self, coefficients: &[f64]) -> Vec<f64> {
        let predictor = &Predictor::new(&self.design.matrix, coefficients);
        let mut means = vec![0.0; self.design.rows()];
        chunks::update(&mut means, &|start, means| {
            self.for_each_tile(start..start + means.len(), predictor, &mut |rows, tile| {
                means[rows.start - start..][..rows.len()]
                    .copy_from_slice(&tile.means.0[..rows.len()]);
            });
        });
        means
    }

    /// The weighted sums over the units of `terms`, which is given their claims and expected
    /// claims.
    pub(crate) fn sum_over_units<const N: usize>(
        &self,
        coefficients: &[f64],
        terms: impl Fn(f64, f64) -> [f64; N] + Sync,
    ) -> [f64; N] {
        let add = |sums: &mut [f64; N], weight: f64, claims: f64, mean: f64| {
            chunks::add(sums, &terms(claims, mean).map(|term| weight * term));
        };
        let mut total = [0.0; N];
        if let Some(panel) = self.observations.repeating_panel() {
            let means = self.means(coefficients);
            for (k, (&weight, &claims)) in panel.weights.iter().zip(&panel.claims).enumerate() {
                add(&mut total, weight, claims as f64, panel.total(k, &means));
            }
            return total;
        }
        let predictor = &Predictor::new(&self.design.matrix, coefficients);
        let work = |rows: Range<usize>| {
            // Four independent sums let the additions overlap.
            let mut sums = [[0.0; N]; 4];
            self.for_each_tile(rows, predictor, &mut |_, tile| {
                let columns = [&tile.weights, &tile.claims, &tile.means]
                    .map(|column| column.0.as_chunks::<4>().0);
                for ((weights, claims), means) in columns[0].iter().zip(columns[1]).zip(columns[2])
                {
                    for (way, sums) in sums.iter_mut().enumerate() {
                        add(sums, weights[way], claims[way], means[way]);
                    }
                }
            });
            sums.iter().fold(total, |mut total, more| {
                chunks::add(&mut total, more);
                total
            })
        };
        let merge = |sums: &mut [f64; N], more: [f64; N]| chunks::add(sums, &more);
        chunks::reduce(0..self.design.rows(), CHUNK, &work, &merge)
    }

    /// Calls `take` on each tile of `rows`, with its means filled in.
    fn for_each_tile(
        &self,
        rows: Range<usize>,
        predictor: &Predictor<'_>,
        take: &mut dyn FnMut(Range<usize>, &ObservedTile),
    ) {
        let (mut tiles, mut observed) = (predictor.tiles(), ObservedTile::new());
        for rows in chunks::tiles(rows) {
            self.observations.read(rows.clone(), &mut observed);
            predictor.add_to(&mut observed.predictor, rows.clone(), &mut tiles);
            // Past the portfolio's end the weights are 0, and must not meet a term that overflows.
            observed.predictor.0[rows.len()..].fill(0.0);
            dispatch(&mut observed);
            take(rows, &observed);
        }
    }

    /// The claims that the model expects, and then the policies that it expects to have 0, 1, …
    /// claims, for the first `classes` counts.
    pub(crate) fn expected(&self, point: &Point, classes: usize) -> (f64, Vec<f64>) {
        let predictor = &Predictor::new(&self.design.matrix, &point.coefficients);
        let work = |rows| {
            let mut sums = vec![0.0; 1 + classes];
            self.for_each_tile(rows, predictor, &mut |_, observed| {
                let (alpha, sums) = (point.alpha, &mut sums[..]);
                dispatch(Classes {
                    observed,
                    alpha,
                    sums,
                });
            });
            sums
        };
        let merge = |sums: &mut Vec<f64>, more: Vec<f64>| chunks::add(sums, &more);
        let mut sums = chunks::reduce(0..self.design.rows(), CHUNK, &work, &merge);
        (sums.remove(0), sums)
    }
}

/// Adds a tile's expected claims, and its expected policies with each count, to `sums`.
struct Classes<'p> {
    observed: &'p ObservedTile,
    alpha: f64,
    sums: &'p mut [f64],
}

impl WithSimd for Classes<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self {
            observed,
            alpha,
            sums,
        } = self;
        let (mut policies, mut working_weights) = (observed.means.clone(), observed.means.clone());
        if alpha > 0.0 {
            for r in registers::<S>() {
                let nb2 = Nb2::new(observed.means.get(simd, r), alpha);
                policies.set(r, nb2.neg_ln_p0);
                working_weights.set(r, nb2.working_weight);
            }
        }
        let mut claims = Lanes::splat(simd, 0.0);
        for r in registers::<S>() {
            let weight = observed.weights.get(simd, r);
            claims = weight.mul_add(observed.means.get(simd, r), claims);
            policies.set(r, weight * (policies.get(simd, r) * -1.0).exp());
        }
        sums[0] += claims.sum();
        // Each probability follows from the one before, for a whole register of rows at once.
        for (count, sum) in sums[1..].iter_mut().enumerate() {
            let ratio = nb2::probability_ratio_factor(count, alpha);
            let mut total = Lanes::splat(simd, 0.0);
            for r in registers::<S>() {
                total = total + policies.get(simd, r);
                policies.set(
                    r,
                    policies.get(simd, r) * working_weights.get(simd, r) * ratio,
                );
            }
            *sum += total.sum();
        }
    }
}
