//! The shapes at which the score is evaluated, spaced so that every peak is bracketed.

use std::iter::successors;

use crate::law::BaseFamily;
use crate::likelihood::Likelihood;
use crate::sample::total;

/// The score at a limit is taken this far inside it, so that a tie, such as a variance equal to
/// the mean, counts as the limit whichever way rounding falls. A peak any closer would add less
/// than 1e-18 per policy to the log-likelihood.
pub(super) const MARGIN: f64 = 1e-9;

#[derive(Debug)]
pub(super) struct ShapeGrid {
    base: BaseFamily,
    claims: f64,
    mean: f64,
    max: f64,
    /// The sample's variance over its mean, less one.
    dispersion: f64,
    /// The range of `α` for a mixed law on very unequal exposures.
    wide_range: Option<(f64, f64)>,
}

impl ShapeGrid {
    pub(super) fn new(likelihood: &Likelihood) -> Self {
        let (claims, frequency) = (likelihood.claims(), likelihood.frequency());
        let squares = total(&likelihood.cells, |y, t| (y - frequency * t).powi(2));
        Self {
            base: likelihood.base,
            claims,
            mean: likelihood.mean(),
            max: likelihood.max as f64,
            dispersion: squares / claims - 1.0,
            wide_range: wide_range(likelihood),
        }
    }

    /// The margin for a shape that acts through its product with the mean.
    pub(super) fn least_alpha(&self) -> f64 {
        MARGIN / self.mean.clamp(1.0, 1e4)
    }

    /// Shapes from the Poisson limit to past the sample's dispersion. `c` is the Poisson-Pascal's.
    ///
    /// For a mixed law on very unequal exposures, `α` doubles from each point to the next, across
    /// the range in which the largest and the smallest policies respond to it: see [`wide_range`].
    pub(super) fn dispersions(&self, c: f64) -> Vec<f64> {
        if let Some((lowest, highest)) = self.wide_range {
            let steps = successors(Some(lowest), |&alpha| {
                (alpha < highest).then_some(2.0 * alpha)
            });
            return [self.least_alpha().min(lowest / 2.0)]
                .into_iter()
                .chain(steps)
                .collect();
        }
        let is_clustered = self.base == BaseFamily::Clustered;
        let lowest = self.mean.min(1.0) / 8.0 / c.max(1.0);
        let highest = if is_clustered {
            self.max * (4.0 / c).min(1.0)
        } else {
            4.0 * self.dispersion.max(1.0)
        };
        let ratio = |d: f64| {
            if is_clustered {
                self.cluster_ratio(d, c)
            } else {
                4.0
            }
        };
        let steps = successors(Some(lowest), |&d| (d < highest).then(|| d * ratio(d)));

        let (least, unit) = if self.base.is_compound() {
            (8.0 * MARGIN * lowest, 1.0)
        } else {
            (self.least_alpha(), self.mean)
        };
        let steps = steps.map(|d| d / unit).filter(|&shape| shape > least);
        [least].into_iter().chain(steps).collect()
    }

    /// Clusters of nearly one size `d` give a peak wherever a count is a multiple `j d`. Those peaks
    /// lie `1/j` apart, and merge once the spread of `j` clusters nears the size of one.
    fn cluster_ratio(&self, d: f64, c: f64) -> f64 {
        let multiples = (self.max / d).min(0.5 / (1.0 / d + c));
        if multiples < 0.5 {
            4.0
        } else {
            1.0 + 0.25 / multiples
        }
    }

    /// Values of `c`, from Neyman's limit until clusters are too rare for the sample to hold one.
    /// They include the Pólya-Aeppli, the negative binomial and the Poisson-inverse Gaussian, so the
    /// peak found is no lower than any of those.
    pub(super) fn cluster_spreads(&self) -> Vec<f64> {
        let rare = successors(Some(10.0), |&c| (c < self.claims).then_some(c * 16.0));
        let regular = [MARGIN / self.max, 0.5, 1.0, 2.0];
        regular.into_iter().chain(rare).collect()
    }

    /// The small values of `c`, at which large clusters are regular enough to give several peaks.
    /// A `known` peak among them is one too, so that it is not searched for again.
    pub(super) fn small_cluster_spreads(&self, known: f64) -> Option<Vec<f64>> {
        let mut grid = vec![MARGIN / self.max, 0.01, 0.025, 0.05, 0.1, 0.17, 0.3, 0.5];
        if let Err(place @ 1..8) = grid.binary_search_by(|c| c.total_cmp(&known)) {
            grid.insert(place, known);
        }
        (self.max >= 10.0).then_some(grid)
    }
}

/// A policy with mean `m` responds to `α` from about `1/m` on, so fleets and small policies can
/// each make a peak. The range runs from below the largest policy's `1/m` to beyond the `α` that
/// would explain all the claim-free policies. `None` if no policy is large, beside the others or in
/// its expected claims.
fn wide_range(likelihood: &Likelihood) -> Option<(f64, f64)> {
    if !likelihood.has_exposure || likelihood.base.is_compound() {
        return None;
    }
    let cells = &likelihood.cells;
    let largest_mean = likelihood.frequency() * cells.last()?.exposure;
    if largest_mean < (4.0 * likelihood.mean()).min(2.0) {
        return None;
    }
    let claiming_share = total(cells, |claims, _| claims.min(1.0)) / total(cells, |_, _| 1.0);
    Some((
        0.125 / largest_mean.max(likelihood.max as f64),
        16.0 / claiming_share,
    ))
}
