//! What is reported of the fitted tables.

use claimfreq_formula::internal::Shrunk;
use claimfreq_numeric::internal::dot;
use claimfreq_tariff::internal::Lookup;
use faer::Mat;
use serde::{Deserialize, Serialize};

use super::block::Block;
use super::matrix::invert;
use super::solver::PosteriorFit;
use super::table::Table;

/// The table of a `cred()` or `s()` term, or one that `auto()` chose.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShrunkTerm {
    /// As a formula writes it, such as `cred(town)` or `s(age, power)`.
    pub term: String,
    /// Its effective degrees of freedom. At 0 it has dropped out.
    pub edf: f64,
    /// The prior standard deviation of a `cred` term's log relativities.
    pub sd: Option<f64>,
    /// The standard deviation of its log relativities over the exposure.
    pub importance: f64,
    /// What it adds to the log marginal likelihood, at the other terms' spreads.
    pub gain: f64,
    /// Its cells, with the last variable changing fastest.
    pub cells: Vec<ShrunkCell>,
}

/// One cell of a [`ShrunkTerm`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShrunkCell {
    /// A level, a value or a band of each variable.
    pub levels: Vec<String>,
    /// The factor on the frequency.
    pub relativity: f64,
    /// The lower end of its interval, relative to the table's mean.
    pub lower: f64,
    /// The upper end of that interval.
    pub upper: f64,
    /// The share of its prior variance that the data remove, from 0 to 1.
    pub credibility: f64,
    /// The exposure that it was fitted on.
    pub exposure: f64,
}

impl PosteriorFit {
    /// What a block adds to the log marginal likelihood. By Savage and Dickey's ratio, that is the
    /// logarithm of the prior density at no effect over the posterior density there.
    pub(super) fn gain(&self, k: usize, block: &Block) -> f64 {
        let scaled = block.effects.iter().zip(block.scales());
        let z: Vec<f64> = scaled
            .map(|(effect, sd)| if sd > 0.0 { effect / sd } else { 0.0 })
            .collect();
        let Some(places) = self.information.places(k) else {
            let of_level = |(z, credibility): (&f64, &f64)| {
                z * z / (1.0 - credibility) + (-credibility).ln_1p()
            };
            return z
                .iter()
                .zip(&self.posterior.credibility[k])
                .map(of_level)
                .sum::<f64>()
                / 2.0;
        };
        let is_zero = |j: usize| self.posterior.scales[places.start + j] == 0.0;
        let covariance = Mat::from_fn(z.len(), z.len(), |i, j| match is_zero(i) || is_zero(j) {
            true => f64::from(i == j),
            false => self.posterior.covariance[(places.start + i, places.start + j)],
        });
        invert(covariance).map_or(0.0, |(precision, ln_determinant)| {
            let form: f64 = (0..z.len())
                .map(|j| z[j] * dot(precision.col_as_slice(j), &z))
                .sum();
            (form + ln_determinant) / 2.0
        })
    }

    /// Each cell's prior and posterior variance about the table's mean.
    fn variances(&self, k: usize, block: &Block) -> [Vec<f64>; 2] {
        let Some(places) = self.information.places(k) else {
            // With this many levels, the variance of their mean is negligible.
            let variance = block.components[0].variance;
            let posterior = self.posterior.credibility[k]
                .iter()
                .map(|credibility| variance * (1.0 - credibility));
            return [vec![variance; block.cells], posterior.collect()];
        };
        let (scales, weights) = (block.scales(), &self.information.diagonals[k]);
        let total: f64 = weights.iter().sum();
        let prior = Mat::from_fn(scales.len(), scales.len(), |i, j| {
            f64::from(i == j) * scales[i].powi(2)
        });
        [prior, self.posterior.between(&places, &places)].map(|covariance| {
            let cells = block.expand(covariance, block);
            let with_mean: Vec<f64> = (0..block.cells)
                .map(|j| dot(cells.col_as_slice(j), weights) / total)
                .collect();
            let of_mean = dot(&with_mean, weights) / total;
            (0..block.cells)
                .map(|j| (cells[(j, j)] - 2.0 * with_mean[j] + of_mean).max(0.0))
                .collect()
        })
    }

    /// The table of block `k`, in the form that scores policies and in the form that is reported.
    pub(super) fn describe(
        &self,
        k: usize,
        block: &Block,
        table: Table,
        critical_value: f64,
    ) -> (Lookup, ShrunkTerm) {
        let mut effects = block.to_cells(&block.effects);
        if let Some((sign, cells)) = block.monotone {
            // An active bound holds only to rounding error, so make it exact.
            (1..cells).for_each(|cell| {
                effects[cell] = sign * (sign * effects[cell]).max(sign * effects[cell - 1])
            });
        }
        let (lookup, term) = table.report(effects, self.variances(k, block), critical_value);
        let term = ShrunkTerm {
            edf: self
                .posterior
                .edf(&self.information, k, 0..block.width())
                .max(0.0),
            sd: term.sd.map(|_| block.components[0].variance.sqrt()),
            gain: self.gain(k, block),
            ..term
        };
        (lookup, term)
    }
}

impl Table {
    /// The report of a table that did not enter the fit, which is that of one whose spread ends at 0.
    pub(super) fn without_effect(self, critical_value: f64) -> (Lookup, ShrunkTerm) {
        let zeros = || vec![0.0; self.exposure.len()];
        let (effects, variances) = (zeros(), [zeros(), zeros()]);
        self.report(effects, variances, critical_value)
    }

    /// The report of these cells, with 0 for the figures that need the fit.
    fn report(
        self,
        effects: Vec<f64>,
        [prior, variances]: [Vec<f64>; 2],
        critical_value: f64,
    ) -> (Lookup, ShrunkTerm) {
        let lookup = Lookup {
            term: self.term.to_string(),
            keys: self.keys,
            effects,
            variances,
            exposure: self.exposure,
        };
        let Lookup {
            effects,
            variances,
            exposure,
            ..
        } = &lookup;
        let total: f64 = exposure.iter().sum();
        let mean = dot(effects, exposure) / total;
        let squares: f64 = effects
            .iter()
            .zip(exposure)
            .map(|(x, weight)| weight * (x - mean).powi(2))
            .sum();

        let cells = lookup.table(critical_value).cells.into_iter().enumerate();
        // The cell for levels that the fit has not seen is not reported.
        let is_new = |cell: usize, levels: &[claimfreq_tariff::Level]| {
            exposure[cell] == 0.0
                && levels
                    .iter()
                    .any(|level| level.kind == claimfreq_tariff::LevelKind::Other)
        };
        let cells = cells
            .filter(|(cell, rated)| !is_new(*cell, &rated.levels))
            .map(|(cell, rated)| ShrunkCell {
                levels: rated.levels.into_iter().map(|level| level.label).collect(),
                relativity: rated.relativity,
                lower: rated.lower.unwrap_or(rated.relativity),
                upper: rated.upper.unwrap_or(rated.relativity),
                credibility: if prior[cell] > 0.0 {
                    (1.0 - variances[cell] / prior[cell]).clamp(0.0, 1.0)
                } else {
                    0.0
                },
                exposure: exposure[cell],
            });
        let term = ShrunkTerm {
            term: lookup.term.clone(),
            edf: 0.0,
            sd: matches!(self.term, Shrunk::Cred { .. }).then_some(0.0),
            importance: (squares / total).sqrt(),
            gain: 0.0,
            cells: cells.collect(),
        };
        (lookup, term)
    }
}
