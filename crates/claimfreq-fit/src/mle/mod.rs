//! Maximum likelihood: the range of shapes for each base family, and the limits at its ends.

mod grid;
mod poisson_pascal;
mod profile;

use std::iter::successors;

use claimfreq_dist::Family;
use claimfreq_numeric::search::{Peak, Place, highest_peak};
use rayon::prelude::*;

use self::grid::{MARGIN, ShapeGrid};
pub(crate) use self::profile::MAX_SCORE_STATISTIC;
use self::profile::Profile;
use crate::law::{BaseFamily, EXTRA, SHAPE};
use crate::likelihood::Likelihood;
use crate::parameters::model_at;
use crate::parametrisation::{Estimate, Parametrisation};
use crate::{Boundary, Error};

/// No shape is followed further than this.
const FAR: f64 = 1e14;

/// From this count on, one evaluation of a recursive law is worth a task of its own.
const LONG: u64 = 200;

/// The points of a grid that one task takes, if each needs a search for its scale.
const RUN: usize = 6;

/// Which coordinates are estimated in a result.
const SCALE_ONLY: [bool; 3] = [true, false, false];
const ONE_SHAPE: [bool; 3] = [true, true, false];

pub(crate) fn estimate(
    parametrisation: &Parametrisation,
    likelihood: &Likelihood,
) -> Result<Estimate, Error> {
    let search = Search::new(likelihood);
    let mut estimate = match (parametrisation.held[SHAPE], parametrisation.base) {
        (Some(shape), _) => search.profile.estimate(shape, 0.0, SCALE_ONLY),
        (None, BaseFamily::Binomial) => search.binomial(),
        (None, BaseFamily::Cluster) => search.truncated_negbin(),
        (None, BaseFamily::Consul) => search.consul(),
        (None, _) if parametrisation.free()[EXTRA] => search.poisson_pascal(),
        (None, _) => search.over_dispersed(),
    }?;
    // The likelihood factorises, so the modified point is estimated on its own.
    if let Some((share, variance)) = likelihood.modified_share() {
        estimate.coordinates[EXTRA] = share;
        estimate.covariance[EXTRA][EXTRA] = variance;
    }
    Ok(estimate)
}

struct Search<'a> {
    likelihood: &'a Likelihood,
    profile: Profile<'a>,
    grid: ShapeGrid,
}

impl<'a> Search<'a> {
    fn new(likelihood: &'a Likelihood) -> Self {
        Self {
            profile: Profile::new(likelihood),
            grid: ShapeGrid::new(likelihood),
            likelihood,
        }
    }

    fn peak(&self, grid: &[f64], limit: f64, extra: f64) -> Result<Peak, Error> {
        let tangent = |profile: &Profile<'_>, shape| profile.tangent(shape, extra, SHAPE);
        // Where the recursions are long, the grid is worked out in parallel. A search for the scale
        // starts from the point before, so it takes a run of them.
        let likelihood = self.likelihood;
        let run = if self.profile.has_formula_for_scale() {
            1
        } else {
            RUN
        };
        let points = |shapes: &[f64]| {
            let profile = Profile::new(likelihood);
            Vec::from_iter(
                shapes
                    .iter()
                    .map(|&shape| (shape, tangent(&profile, shape))),
            )
        };
        let known: Vec<_> = match likelihood.base == BaseFamily::Clustered && likelihood.max >= LONG
        {
            true => grid.par_chunks(run).with_max_len(1).map(points).collect(),
            false => Vec::new(),
        };
        let mut known = known.into_iter().flatten().peekable();
        let curve = |shape| match known.next_if(|point| point.0 == shape) {
            Some((_, found)) => found,
            None => tangent(&self.profile, shape),
        };
        highest_peak(curve, grid, limit)
    }

    fn limit(&self, shape: f64, boundary: Boundary) -> Result<Estimate, Error> {
        Ok(self.profile.estimate(shape, 0.0, SCALE_ONLY)?.at(boundary))
    }

    /// A family whose shape runs from the Poisson at 0 without end.
    fn over_dispersed(&self) -> Result<Estimate, Error> {
        let peak = self.peak(&self.grid.dispersions(0.0), FAR, 0.0)?;
        match peak.place {
            Place::Start => self.limit(0.0, Boundary::Poisson),
            Place::Inside => self.profile.estimate(peak.at, 0.0, ONE_SHAPE),
            Place::End => Err(Error::NoMaximum),
        }
    }

    fn truncated_negbin(&self) -> Result<Estimate, Error> {
        let grid = [self.grid.least_alpha(), 0.1, 0.5, 0.9, 1.0 - MARGIN];
        let peak = self.peak(&grid, 0.0, 0.0)?;
        match peak.place {
            Place::Start => self.limit(0.0, Boundary::Poisson),
            Place::Inside => self.profile.estimate(peak.at, 0.0, ONE_SHAPE),
            Place::End if peak.at < 1.0 - MARGIN => Err(Error::NoMaximum),
            Place::End => self.limit(1.0, Boundary::Logarithmic),
        }
    }

    /// Finds the best real `n`, then the best whole number beside it.
    fn binomial(&self) -> Result<Estimate, Error> {
        let fewest = self.likelihood.max as f64;
        let grid = [self.grid.least_alpha(), 0.25 / fewest, 1.0 / fewest];
        let peak = self.peak(&grid, 0.0, 0.0)?;
        if peak.place == Place::Start {
            return self.limit(0.0, Boundary::Poisson);
        }
        let below = peak.at.recip().floor().max(fewest);
        let height = |trials: f64| self.profile.height(trials.recip());
        let trials = if height(below + 1.0)? > height(below)? {
            below + 1.0
        } else {
            below
        };
        self.profile.estimate(trials.recip(), 0.0, SCALE_ONLY)
    }

    /// The scale fixes `mθ` and the shape is `1 − 1/m`, so the search passes through the Borel law,
    /// where `m` is infinite, to negative `m`.
    fn consul(&self) -> Result<Estimate, Error> {
        // With a large mean, the variance doubles between the geometric and the second point.
        let near = (self.likelihood.mean() + 9.0).recip();
        let peak = self.peak(&[self.grid.least_alpha(), near, 0.3, 1.5, 6.0], FAR, 0.0)?;
        match peak.place {
            Place::Start => self
                .extended_consul()
                .map_or_else(|| self.limit(0.0, Boundary::Geometric), Ok),
            Place::Inside if (peak.at - 1.0).abs() < MARGIN => self.limit(1.0, Boundary::Borel),
            Place::Inside => self.profile.estimate(peak.at, 0.0, ONE_SHAPE),
            Place::End => Err(Error::NoMaximum),
        }
    }

    /// The peak with `0 < m < 1`, if there is one and its probabilities make a distribution.
    fn extended_consul(&self) -> Option<Estimate> {
        // In 1/m − 1: the largest count must keep a positive probability, and θ stay below 1.
        let by_count = 2.0 / (self.likelihood.max as f64 - 2.0);
        let end = by_count.min(1.0 / (self.likelihood.mean() - 1.0));
        let start = self.grid.least_alpha();
        if by_count.is_infinite() || end < 2.0 * start {
            return None;
        }
        let gaps = successors(Some(0.5), |gap| Some(gap / 4.0)).take(12);
        let grid: Vec<_> = [start]
            .into_iter()
            .chain(gaps.map(|gap| end * (1.0 - gap)))
            .collect();
        let mirrored = |at: f64| {
            let (height, slope) = self.profile.tangent(-at, 0.0, SHAPE)?;
            Ok::<_, Error>((height, -slope))
        };
        let peak = highest_peak(mirrored, &grid, 0.0)
            .ok()
            .filter(|peak| peak.place == Place::Inside)?;
        let estimate = self.profile.estimate(-peak.at, 0.0, ONE_SHAPE).ok()?;
        model_at(Family::Consul, estimate.coordinates)
            .is_ok()
            .then_some(estimate)
    }
}
