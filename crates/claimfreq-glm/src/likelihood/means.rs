//! Passes that give a number for each row, or the probabilities of each count.

use std::ops::Range;

use pulp::{Simd, WithSimd};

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
        let effects = &self.design.effects(coefficients);
        let work = |rows: Range<usize>| {
            // Independent sums, whose additions overlap.
            let mut sums = [[0.0; N]; 4];
            self.visit(rows, effects, true, &mut |_, tile| {
                let columns =
                    [&tile.weights, &tile.claims, &tile.means].map(|own| own.0.as_chunks::<4>().0);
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

    fn for_each_row(&self, coefficients: &[f64], means: bool) -> Vec<f64> {
        let effects = &self.design.effects(coefficients);
        let mut values = vec![0.0; self.design.rows()];
        chunks::update(&mut values, &|start, values| {
            self.visit(
                start..start + values.len(),
                effects,
                means,
                &mut |rows, tile| {
                    let result = if means { &tile.means } else { &tile.predictor };
                    values[rows.start - start..][..rows.len()]
                        .copy_from_slice(&result.0[..rows.len()]);
                },
            );
        });
        values
    }

    /// Hands on each tile of `rows`, with its means or else with only its Xβ.
    fn visit(
        &self,
        rows: Range<usize>,
        effects: &Effects<'_>,
        means: bool,
        take: &mut dyn FnMut(Range<usize>, &Observed),
    ) {
        let (mut tiles, mut observed) = (self.design.tiles(), Observed::new());
        for rows in chunks::tiles(rows) {
            match means {
                true => self.observations.read(rows.clone(), &mut observed),
                false => observed.predictor = Tile::ZERO,
            }
            self.design
                .read(rows.clone(), effects, &mut tiles, &mut observed.predictor);
            if means {
                // Past the portfolio's end the weights are 0, and must not meet a term that overflows.
                observed.predictor.0[rows.len()..].fill(0.0);
                dispatch(&mut observed);
            }
            take(rows, &observed);
        }
    }

    /// The claims that the model expects, and then the policies that it expects to have 0, 1, …
    /// claims, for the first `classes` counts.
    pub(crate) fn expected(&self, point: &Point, classes: usize) -> (f64, Vec<f64>) {
        let effects = &self.design.effects(&point.coefficients);
        let work = |rows| {
            let mut sums = vec![0.0; 1 + classes];
            self.visit(rows, effects, true, &mut |_, observed| {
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
    observed: &'p Observed,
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
        let (mut policies, mut shrunk) = (observed.means.clone(), observed.means.clone());
        let registers = 0..Tile::registers::<S>();
        if alpha > 0.0 {
            for r in registers.clone() {
                let gamma = Gamma::new(observed.means.get(simd, r), alpha);
                policies.set(r, gamma.hazard);
                shrunk.set(r, gamma.shrunk);
            }
        }
        let mut claims = Lanes::splat(simd, 0.0);
        for r in registers.clone() {
            let weight = observed.weights.get(simd, r);
            claims = weight.mul_add(observed.means.get(simd, r), claims);
            policies.set(r, weight * (policies.get(simd, r) * -1.0).exp());
        }
        sums[0] += claims.sum();
        // NB2's recurrence P(y + 1) / P(y), on whole registers and so not through `pmf`.
        for (count, sum) in sums[1..].iter_mut().enumerate() {
            let ratio = (1.0 + alpha * count as f64) / (count + 1) as f64;
            let mut total = Lanes::splat(simd, 0.0);
            for r in registers.clone() {
                total = total + policies.get(simd, r);
                policies.set(r, policies.get(simd, r) * shrunk.get(simd, r) * ratio);
            }
            *sum += total.sum();
        }
    }
}
