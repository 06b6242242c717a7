//! The one family with two shapes: `c` is profiled over the best dispersion at each value.

use std::cell::RefCell;

use claimfreq_numeric::search::{Place, highest_peak};

use super::{FAR, Search};
use crate::law::EXTRA;
use crate::parametrisation::Estimate;
use crate::{Boundary, Error};

/// A `β` this many times the largest count is taken for infinite. One outlier of `k` claims in
/// Poisson data puts the peak near `β = exp(k)`, where no double tells it from the limit.
const STABLE: f64 = 1e7;

/// If Neyman's limit is within this log-likelihood of the peak found, a higher peak may lie near it.
const CLOSE: f64 = 10.0;

/// Two values of `c` that differ by less than this share have the same highest peak in `d`. It is
/// less below 1, where the peaks are many.
fn near(c: f64) -> f64 {
    if c > 1.0 { 0.03 } else { 1e-3 }
}

/// The profile at one `c`.
#[derive(Clone, Copy)]
struct Tried {
    c: f64,
    /// The best dispersion.
    d: f64,
    height: f64,
    slope: f64,
}

impl Search<'_> {
    pub(super) fn poisson_pascal(&self) -> Result<Estimate, Error> {
        let (poisson, rounding) = (self.profile.height(0.0)?, self.likelihood.rounding());
        // Neyman's limit is the first.
        let tried = RefCell::new(Vec::<Tried>::new());
        let curve = |c: f64| {
            let gap = |point: &Tried| (point.c / c - 1.0).abs();
            let nearest = (tried.borrow().iter().copied()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
            if let Some(known) = nearest.filter(|point| point.c == c) {
                return Ok((known.height, known.slope));
            }
            let neighbour = nearest.filter(|point| gap(point) < near(c));
            let d = self.best_dispersion(c, neighbour.map(|point| point.d))?;
            let tangent = (d > 0.0).then(|| self.profile.tangent(d, c, EXTRA));
            let (d, (height, slope)) = match tangent.transpose()? {
                // With very rare clusters, rounding alone makes peaks.
                Some(tangent) if c <= 2.0 || tangent.0 > poisson + rounding => (d, tangent),
                // The profile is flat at the Poisson's height. Only a larger c can improve on that,
                // so the slope is given as positive.
                _ => (0.0, (poisson, 1.0)),
            };
            tried.borrow_mut().push(Tried {
                c,
                d,
                height,
                slope,
            });
            Ok::<_, Error>((height, slope))
        };
        let mut peak = highest_peak(curve, &self.promising_spreads(&curve), FAR)?;
        let neyman = tried.borrow()[0].height;
        if neyman > peak.height - CLOSE
            && let Some(grid) = self.grid.small_cluster_spreads(peak.at)
            && let Ok(other) = highest_peak(curve, &grid, 0.0)
            && other.place == Place::Inside
            && other.height > peak.height
        {
            peak = other;
        }
        let at_peak = tried.take().into_iter().find(|point| point.c == peak.at);
        let Tried { c, d, .. } = at_peak.ok_or(Error::NotConverged)?;
        match (peak.place, d) {
            (_, 0.0) => self.limit(0.0, Boundary::Poisson),
            (Place::Start, _) => Ok(self.over_dispersed()?.at(Boundary::NeymanA)),
            (Place::Inside, f64::INFINITY) => {
                let estimate = self
                    .profile
                    .estimate(f64::INFINITY, c, [true, false, true])?;
                Ok(estimate.at(Boundary::DiscreteStable))
            }
            (Place::Inside, d) => self.profile.estimate(d, c, [true; 3]),
            (Place::End, _) => Err(Error::NoMaximum),
        }
    }

    /// The grid of `c`, up to the first value beyond which the profile cannot regain its height.
    ///
    /// With `c d` and the rate of single claims held, the law at `c` is that at any larger value plus
    /// further clusters, at less than that rate over `c − 1`. The log-likelihood at the larger value
    /// can be higher only by as many of those as the sample expects.
    fn promising_spreads(&self, curve: &dyn Fn(f64) -> Result<(f64, f64), Error>) -> Vec<f64> {
        let (mut grid, mut best) = (self.grid.cluster_spreads(), f64::NEG_INFINITY);
        let singles = self.likelihood.most_single_claims();
        let is_last = |&c: &f64| {
            curve(c).ok().is_none_or(|(height, _)| {
                best = best.max(height);
                c > 1.0 && height + singles / (c - 1.0) < best
            })
        };
        if let Some(last) = grid.iter().position(is_last) {
            grid.truncate(last + 1);
        }
        grid
    }

    /// It is 0 at the Poisson limit, and infinite at the discrete stable one, which needs `r < 0`.
    /// The peak found for a `neighbour` of `c` is followed, if it is still there.
    fn best_dispersion(&self, c: f64, neighbour: Option<f64>) -> Result<f64, Error> {
        let limit = if c > 1.0 {
            STABLE * self.likelihood.max as f64 / c
        } else {
            FAR
        };
        let reach = 1.0 + 7.0 * near(c);
        let followed = neighbour.filter(|&d| d > 0.0).and_then(|d| {
            let (grid, place) = match d.is_finite() {
                true => (vec![d / reach, d * reach], Place::Inside),
                false => (vec![limit], Place::End),
            };
            self.peak(&grid, 0.0, c)
                .ok()
                .filter(|peak| peak.place == place)
        });
        let peak = followed.map_or_else(|| self.peak(&self.grid.dispersions(c), limit, c), Ok)?;
        match peak.place {
            Place::Start => Ok(0.0),
            Place::Inside => Ok(peak.at),
            Place::End if c > 1.0 => Ok(f64::INFINITY),
            Place::End => Err(Error::NoMaximum),
        }
    }
}
