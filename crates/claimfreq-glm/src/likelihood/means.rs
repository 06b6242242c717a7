//! Passes that give a number for each row, or the probabilities of each count.

use std::ops::Range;

use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::{Likelihood, Point};
use crate::chunks::{self, CHUNK};
use crate::design::Effects;
use crate::dispatch::dispatch;
use crate::lanes::{Lanes, Tile};
use crate::response::{Gamma, Observed};

impl Likelihood<'_> {
    /// Each row's expected claims.
    pub(crate) fn means(&self, coefficients: &[f64]) -> Vec<f64> {
        self.for_each_row(coefficients, true)
    }

    /// Each row's Xβ, without its offset.
    pub(crate) fn predictors(&self, coefficients: &[f64]) -> Vec<f64> {
        self.for_each_row(coefficients, false)
    }

    /// The weighted sums over the units of `terms`, which is given their claims and expected claims.
    pub(crate) fn sum_over_units<const N: usize>(
        &self,
        coefficients: &[f64],
        terms: impl Fn(u64, f64) -> [f64; N] + Sync,
    ) -> [f64; N] {
        let add = |mut sums: [f64; N], (weight, claims, mean): (f64, u64, f64)| {
            chunks::add(&mut sums, &terms(claims, mean).map(|term| weight * term));
            sums
        };
        let observations = self.observations;
        if let Some(panel) = &observations.panel {
            let means = self.means(coefficients);
            let policy = |k: usize| (panel.weights[k], panel.claims[k], panel.total(k, &means));
            return (0..panel.claims.len()).map(policy).fold([0.0; N], add);
        }
        let effects = &self.design.effects(coefficients);
        let work = |rows: Range<usize>| {
            let mut means = vec![0.0; rows.len()];
            dispatch(Fill {
                likelihood: self,
                effects,
                start: rows.start,
                values: &mut means,
                means: true,
            });
            let unit = |(row, mean)| (observations.weight(row), observations.claims.get(row), mean);
            rows.zip(means).map(unit).fold([0.0; N], add)
        };
        let merge = |sums: &mut [f64; N], more: [f64; N]| chunks::add(sums, &more);
        chunks::reduce(0..self.design.rows(), CHUNK, &work, &merge)
    }

    fn for_each_row(&self, coefficients: &[f64], means: bool) -> Vec<f64> {
        let effects = &self.design.effects(coefficients);
        let mut values = vec![0.0; self.design.rows()];
        values
            .par_chunks_mut(CHUNK)
            .enumerate()
            .for_each(|(chunk, values)| {
                dispatch(Fill {
                    likelihood: self,
                    effects,
                    start: chunk * CHUNK,
                    values,
                    means,
                });
            });
        values
    }

    /// How many policies the model expects to have 0, 1, … claims, for the first `classes` counts.
    pub(crate) fn expected_policies(&self, point: &Point, classes: usize) -> Vec<f64> {
        let effects = &self.design.effects(&point.coefficients);
        let work = |rows| {
            dispatch(Classes {
                likelihood: self,
                effects,
                rows,
                alpha: point.alpha,
                classes,
            })
        };
        chunks::reduce(
            0..self.design.rows(),
            CHUNK,
            &work,
            &|sums: &mut Vec<f64>, more| chunks::add(sums, &more),
        )
    }
}

struct Fill<'p> {
    likelihood: &'p Likelihood<'p>,
    effects: &'p Effects<'p>,
    start: usize,
    values: &'p mut [f64],
    means: bool,
}

impl WithSimd for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Likelihood {
            design,
            observations,
        } = self.likelihood;
        let (mut tiles, mut observed) = (design.tiles(), Observed::new());
        for rows in chunks::tiles(self.start..self.start + self.values.len()) {
            if self.means {
                observations.read(rows.clone(), &mut observed);
            } else {
                observed.predictor = Tile::ZERO;
            }
            design.read(
                rows.clone(),
                self.effects,
                &mut tiles,
                &mut observed.predictor,
            );
            let result = if self.means {
                observed.exponentiate(simd);
                &observed.means
            } else {
                &observed.predictor
            };
            self.values[rows.start - self.start..][..rows.len()]
                .copy_from_slice(&result.0[..rows.len()]);
        }
    }
}

struct Classes<'p> {
    likelihood: &'p Likelihood<'p>,
    effects: &'p Effects<'p>,
    rows: Range<usize>,
    alpha: f64,
    classes: usize,
}

impl WithSimd for Classes<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let Likelihood {
            design,
            observations,
        } = self.likelihood;
        let (mut tiles, mut observed) = (design.tiles(), Observed::new());
        let (mut policies, mut shrunk) = (Tile::ZERO, Tile::ZERO);
        let mut sums = vec![0.0; self.classes];
        for rows in chunks::tiles(self.rows) {
            observations.read(rows.clone(), &mut observed);
            design.read(
                rows,
                self.effects,
                &mut tiles,
                &mut observed.predictor,
            );
            observed.exponentiate(simd);
            for r in 0..Tile::registers::<S>() {
                let gamma = Gamma::new(observed.means.get(simd, r), self.alpha);
                policies.set(
                    r,
                    observed.weights.get(simd, r) * (gamma.hazard * -1.0).exp(),
                );
                shrunk.set(r, gamma.shrunk);
            }
            // NB2's recurrence P(y + 1) / P(y), on whole registers and so not through `pmf`.
            for (count, sum) in sums.iter_mut().enumerate() {
                let ratio = (1.0 + self.alpha * count as f64) / (count + 1) as f64;
                let mut total = Lanes::splat(simd, 0.0);
                for r in 0..Tile::registers::<S>() {
                    total = total + policies.get(simd, r);
                    policies.set(r, policies.get(simd, r) * shrunk.get(simd, r) * ratio);
                }
                *sum += total.sum();
            }
        }
        sums
    }
}
