//! A first Newton step for every candidate, from one pass over the rows.
//!
//! The pass takes the derivatives, at the current fit, by the coefficients of all sixteen columns
//! at once. A candidate's step is then the maximum of that quadratic over its own columns and the
//! rest of the model, with the current function taken away.
//!
//! The step also bounds what the candidate can reach; see [`excess`].

use claimfreq_terms::internal::dot;
use faer::MatRef;

use super::basis::Form;
use crate::Family;
use crate::design::Design;
use crate::likelihood::{Likelihood, Newton, Point, excess};
use crate::response::Observations;
use crate::symmetric::Symmetric;

/// Where a pivot is below this, too few digits are left to trust the step.
const PRECISE: f64 = 1e-9;

pub(super) struct Screen<'a> {
    /// The rest of the model, the sixteen columns, and the current function's.
    design: Design<'a>,
    /// The number of columns in the rest of the model.
    shared: usize,
    /// Which of those may move.
    free: Vec<bool>,
    family: Family,
    point: Point,
    log_likelihood: f64,
    /// Like `information`, with α last.
    score: Vec<f64>,
    information: Symmetric,
}

pub(super) struct Approximation {
    /// The quadratic's maximum.
    pub(super) log_likelihood: f64,
    /// An upper bound on the true maximum; infinite if the step is too long for the bound to hold.
    pub(super) upper_bound: f64,
    /// How far the step moves any row's linear predictor, at most.
    pub(super) predictor_change: f64,
    /// The coefficients of the rest of the model, and α.
    pub(super) rest: Point,
    /// The coefficients of the form's columns.
    pub(super) own: Vec<f64>,
}

impl<'a> Screen<'a> {
    pub(super) fn new(
        design: Design<'a>,
        observations: &Observations<'_>,
        family: Family,
        point: Point,
        free: Vec<bool>,
    ) -> Self {
        let at = Newton::new(
            Likelihood {
                design: &design,
                observations,
            },
            family,
        )
        .evaluate(&point);
        let p = design.columns();
        let information = Symmetric::from_fn(p + 1, at.information.block(), |a, b| {
            match (a.min(b), a.max(b) == p) {
                (_, false) => at.information.at(a, b),
                (other, true) => at.cross.get(other).copied().unwrap_or(at.alpha_information),
            }
        });
        let score = [at.score, vec![at.alpha_score]].concat();
        Self {
            design,
            shared: free.len(),
            free,
            family,
            point,
            log_likelihood: at.log_likelihood,
            score,
            information,
        }
    }

    pub(super) fn approximation(&self, form: &Form) -> Approximation {
        let (shared, p) = (self.shared, self.design.columns());
        let times_information = |step: &[f64]| -> Vec<f64> {
            let step = MatRef::from_column_major_slice(step, p + 1, 1);
            self.information.times(step).col_as_slice(0).to_vec()
        };
        let moves = |column: usize| match column.checked_sub(shared) {
            None => self.free[column],
            Some(_) if column == p => self.point.alpha > 0.0,
            Some(own) => form.0.contains(&own),
        };

        let mut step = vec![0.0; p + 1];
        (shared..p).for_each(|column| step[column] = -self.point.coefficients[column]);
        let score: Vec<f64> = self
            .score
            .iter()
            .zip(times_information(&step))
            .map(|(score, change)| score - change)
            .collect();
        let factor = self.information.factorise(moves, PRECISE);
        step.iter_mut()
            .zip(factor.solve(&score))
            .for_each(|(step, more)| *step += more);

        let curvature = dot(&step, &times_information(&step));
        let log_likelihood = self.log_likelihood + dot(&self.score, &step) - curvature / 2.0;
        let predictor_change = self.design.predictor_change(&step[..p]);
        let curvature_change = match self.family {
            Family::Poisson => predictor_change,
            _ if self.point.alpha > 0.0 => {
                predictor_change.max(3.0 * step[p].abs() / self.point.alpha)
            }
            _ => f64::INFINITY,
        };
        let has_bound =
            curvature_change < 1.0 && (0..=p).all(|column| factor.keeps(column) == moves(column));
        Approximation {
            log_likelihood,
            upper_bound: if has_bound {
                log_likelihood + excess(curvature_change) * curvature
            } else {
                f64::INFINITY
            },
            predictor_change,
            rest: Point {
                coefficients: (0..shared)
                    .map(|column| self.point.coefficients[column] + step[column])
                    .collect(),
                alpha: (self.point.alpha + step[p])
                    .clamp(self.point.alpha / 2.0, self.point.alpha * 2.0),
            },
            own: form.0.iter().map(|&column| step[shared + column]).collect(),
        }
    }
}
