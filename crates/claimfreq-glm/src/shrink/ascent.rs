//! The steps on the variances and α.
//!
//! Fisher scoring alone can oscillate or converge slowly, for two reasons. Its information ignores
//! that α and a variance may explain the same variation. And the scores hold the rows' weights
//! fixed, so with few claims they are not the gradient of any function, and the iterates can circle
//! their root. So a step that overshoots is halved, and near the root the last few steps are
//! combined by Anderson's acceleration.

use claimfreq_design::Symmetric;
use claimfreq_numeric::internal::dot;

use super::scoring::FisherScoring;

/// Acceleration starts once the predicted gain is below this, where the scores are usually close to
/// linear.
const NEAR: f64 = 0.1;
/// The most earlier points that are combined.
const MEMORY: usize = 5;
/// The bounds on the multiple of the scoring step that is taken without acceleration.
const LEAST_MULTIPLE: f64 = 1e-3;
const MOST_MULTIPLE: f64 = 10.0;
/// Two scoring steps have the same direction if the cosine of their angle is at least this.
const SAME_DIRECTION: f64 = 0.95;
/// An earlier point whose pivot is below this nearly repeats the later ones. It is left out of the
/// combination, whose coefficients would otherwise be huge.
const DEPENDENT: f64 = 1e-4;

pub(super) struct VarianceSteps {
    /// The points at which the last steps started, the latest first.
    earlier: Vec<FisherScoring>,
    /// The multiple of the scoring step that is taken.
    multiple: f64,
    /// The limit of that multiple. It falls whenever the direction changes and the predicted gain
    /// grows, and it recovers while the direction holds.
    ceiling: f64,
    /// The gain below which points are combined. It falls whenever a combination makes things
    /// worse.
    near: f64,
    was_accelerated: bool,
}

impl VarianceSteps {
    pub(super) fn new() -> Self {
        Self {
            earlier: Vec::new(),
            multiple: 1.0,
            ceiling: MOST_MULTIPLE,
            near: NEAR,
            was_accelerated: false,
        }
    }

    /// The next value of each parameter.
    pub(super) fn next(&mut self, here: &FisherScoring) -> Vec<f64> {
        if let Some(start) = self.earlier.first() {
            let step = difference(&here.values(), &start.values());
            // Compare the slope along the last step at its end with that at its start.
            let slope_ratio = dot(&here.scores, &step) / dot(&start.scores, &step);
            let lengths =
                here.product(&here.step, &here.step) * here.product(&start.step, &start.step);
            let has_turned =
                here.product(&here.step, &start.step) < SAME_DIRECTION * lengths.sqrt();
            if has_turned && here.gain > start.gain {
                self.ceiling = (0.75 * self.ceiling).max(0.2);
            } else if !has_turned && slope_ratio > 0.9 {
                self.ceiling = (1.25 * self.ceiling).min(MOST_MULTIPLE);
            }
            // By the trapezoid rule, such a step has lost marginal likelihood.
            if slope_ratio < -1.0 && here.gain > start.gain && self.multiple > LEAST_MULTIPLE {
                self.multiple = (self.multiple / 2.0).min(1.0);
                let back = here.values().into_iter().zip(step);
                return back.map(|(value, step)| value - step / 2.0).collect();
            }
            if !self.was_accelerated {
                // Rescale the step by a secant estimate of the multiple that would have reached the
                // maximum.
                let factor = match slope_ratio.is_nan() {
                    // The bounds left no room for the last step.
                    true => 2.0,
                    false => (1.0 - slope_ratio).clamp(0.5, 2.0).recip(),
                };
                self.multiple = (self.multiple * factor).min(self.ceiling);
            } else if here.gain > 4.0 * start.gain {
                self.near /= 2.0;
            }
        }
        self.earlier.insert(0, here.clone());
        let is_near = |point: &&FisherScoring| point.gain < self.near;
        let near = self
            .earlier
            .iter()
            .take(MEMORY + 1)
            .take_while(is_near)
            .count();
        self.earlier.truncate(near.max(1));

        // A combination that goes downhill heads for a saddle point, and is not used.
        let accelerated = self
            .accelerated()
            .filter(|step| dot(step, &here.scores) > 0.0);
        self.was_accelerated = accelerated.is_some();
        match accelerated {
            Some(step) => {
                self.multiple = 1.0;
                here.moved(&step, 1.0)
            }
            None => here.moved(&here.step, self.multiple),
        }
    }

    /// Anderson's step: to the combination of the earlier points that has the shortest scoring
    /// step, and then along that scoring step.
    fn accelerated(&self) -> Option<Vec<f64>> {
        let (here, others) = self.earlier.split_first().filter(|all| !all.1.is_empty())?;
        let changes = others
            .iter()
            .map(|other| difference(&here.step, &other.step));
        let changes = Vec::from_iter(changes);
        let gram = Symmetric::from_fn(changes.len(), |i, j| here.product(&changes[i], &changes[j]));
        let products = changes
            .iter()
            .map(|change| here.product(change, &here.step));
        let coefficients = gram
            .factorise(|_| true, DEPENDENT)
            .solve(&Vec::from_iter(products));
        let mut step = here.step.clone();
        for ((other, change), coefficient) in others.iter().zip(&changes).zip(coefficients) {
            let displacement = difference(&here.values(), &other.values());
            (0..step.len()).for_each(|c| step[c] -= coefficient * (displacement[c] + change[c]));
        }
        Some(step)
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}
