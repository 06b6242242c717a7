//! The maximum of a log-likelihood known only by its values, with the checks that it is one.
//!
//! The standard errors need the Hessian anyway, so the search is Newton's. argmin's Newton solvers
//! need a matrix backend, and have no step for a point at which the family gives no law.

use super::derivatives::{Derivatives, Objective, moved};
use crate::Error;
use crate::numeric::matrix::{dot, invert_definite};

const MAX_ITERATIONS: usize = 300;

/// The longest move in one coordinate, and the distance of the other starts from the given one.
const MAX_MOVE: f64 = 2.0;

/// Changes of the log-likelihood as shares of its magnitude: the gain at which a search stops, and
/// the least change that counts as a rise or a fall.
const LEAST_GAIN: f64 = 1e-13;
const LEAST_CHANGE: f64 = 1e-11;

/// Below this share of its diagonal entry, a pivot is within the error of finite differences.
const LEAST_PIVOT: f64 = 1e-6;

#[derive(Debug)]
pub(super) struct Maximum {
    pub(super) point: Vec<f64>,
    pub(super) log_likelihood: f64,
    /// The coordinates that are not at an end of their range.
    pub(super) free: Vec<usize>,
    /// Of the free coordinates.
    pub(super) covariance: Vec<Vec<f64>>,
}

/// How the log-likelihood changes on either side of a point, along one coordinate.
enum Section {
    FallsBothWays,
    /// It falls on one side and has levelled off on the other, as it does towards a limit.
    LevelOneWay,
    RisesTo(Vec<f64>),
    Level,
}

struct Search<'a> {
    objective: Objective<'a>,
    policies: f64,
}

pub(super) fn maximise(
    objective: Objective,
    start: &[f64],
    policies: f64,
) -> Result<Maximum, Error> {
    let search = Search {
        objective,
        policies,
    };
    let all: Vec<_> = (0..start.len()).collect();
    let others = all
        .iter()
        .flat_map(|&i| [-MAX_MOVE, MAX_MOVE].map(|by| moved(start, [(i, by)])));
    let mut point = search.ascend(start.to_vec(), &all);
    for other in others.map(|other| search.ascend(other, &all)) {
        if objective(&other) > objective(&point) + LEAST_CHANGE * search.magnitude(&point) {
            point = other;
        }
    }
    // Towards a limit the unconstrained likelihood is level whether or not the limit is its maximum,
    // so derivatives cannot decide. Values further away do.
    'restart: for _ in 0..20 {
        let mut free = Vec::new();
        for &i in &all {
            match search.section(&point, i) {
                Section::FallsBothWays => free.push(i),
                Section::LevelOneWay => {}
                Section::Level => return Err(Error::Singular),
                Section::RisesTo(higher) => {
                    point = search.ascend(search.ascend(higher, &[i]), &all);
                    continue 'restart;
                }
            }
        }
        return search.verify(search.ascend(point, &free), free);
    }
    Err(Error::NotConverged)
}

impl Search<'_> {
    /// The size to which rounding errors are proportional. Each policy's logarithm has an absolute
    /// error, however near 1 its probability is.
    fn magnitude(&self, point: &[f64]) -> f64 {
        (self.objective)(point).abs() + self.policies
    }

    fn derivatives(&self, point: &[f64], free: &[usize]) -> Option<Derivatives> {
        let magnitude = Some(self.magnitude(point)).filter(|size| size.is_finite())?;
        Derivatives::new(self.objective, point, free, magnitude)
    }

    /// Newton's method with Marquardt's damping, until it gains no more.
    fn ascend(&self, mut point: Vec<f64>, free: &[usize]) -> Vec<f64> {
        for _ in 0..MAX_ITERATIONS {
            let Some(at) = self.derivatives(&point, free) else {
                break;
            };
            let height = (self.objective)(&point);
            let dampings = std::iter::once(0.0).chain((-4..=8).map(|power| 10_f64.powi(power)));
            let higher = dampings
                .filter_map(|damping| damped_step(&at, damping))
                .map(|step| moved(&point, free.iter().copied().zip(step)))
                .map(|trial| ((self.objective)(&trial) - height, trial))
                .find(|(gain, _)| *gain > 0.0);
            let Some((gain, higher)) = higher else {
                break;
            };
            point = higher;
            if gain < LEAST_GAIN * self.magnitude(&point) {
                break;
            }
        }
        point
    }

    /// Looks ever further both ways, until the log-likelihood changes on a side.
    fn section(&self, point: &[f64], coordinate: usize) -> Section {
        let (height, least) = (
            (self.objective)(point),
            LEAST_CHANGE * self.magnitude(point),
        );
        for distance in (1..=60).map(f64::from) {
            let sides = [-distance, distance].map(|by| moved(point, [(coordinate, by)]));
            let changes = sides.each_ref().map(|side| (self.objective)(side) - height);
            if let Some(side) = changes.iter().position(|&change| change > least) {
                return Section::RisesTo(sides[side].clone());
            }
            // Once a side has been level, only rounding to the end of the range can leave it no law.
            let falls =
                |change: &&f64| **change < -least && (distance == 1.0 || change.is_finite());
            match changes.iter().filter(falls).count() {
                0 => {}
                1 => return Section::LevelOneWay,
                _ => return Section::FallsBothWays,
            }
        }
        Section::Level
    }

    /// Accepts a point if the information is positive definite and Newton's step from it is short,
    /// both in standard errors and on the unconstrained scale.
    fn verify(&self, point: Vec<f64>, free: Vec<usize>) -> Result<Maximum, Error> {
        let at = self.derivatives(&point, &free).ok_or(Error::NotConverged)?;
        let covariance = invert_definite(at.information, LEAST_PIVOT).ok_or(Error::Singular)?;
        let step: Vec<_> = covariance.iter().map(|row| dot(row, &at.score)).collect();
        if dot(&step, &at.score) > crate::mle::MAX_SCORE_STATISTIC {
            return Err(Error::NotConverged);
        } else if step.iter().any(|distance| distance.abs() > 1e-2) {
            return Err(Error::Singular);
        }
        Ok(Maximum {
            log_likelihood: (self.objective)(&point),
            point,
            free,
            covariance,
        })
    }
}

/// Newton's step with `damping` times a positive diagonal added to the information.
fn damped_step(at: &Derivatives, damping: f64) -> Option<Vec<f64>> {
    let mut information = at.information.clone();
    for (i, row) in information.iter_mut().enumerate() {
        // The score in the diagonal bounds the step where there is no curvature.
        row[i] += damping * (row[i].abs() + at.score[i].abs()) + f64::MIN_POSITIVE;
    }
    let inverse = invert_definite(information, 0.0)?;
    let step: Vec<_> = inverse.iter().map(|row| dot(row, &at.score)).collect();
    step.iter()
        .all(|distance| distance.abs() <= MAX_MOVE)
        .then_some(step)
}
