//! A first Newton step for every candidate, from one pass over the rows.
//!
//! The pass takes the derivatives, at the current fit, by the coefficients of all sixteen columns
//! at once. A candidate's step is then the maximum of that quadratic over its columns and the
//! rest of the model, with the current function taken away.
//!
//! The step also bounds what the candidate can reach; see [`excess_gain`]. Where it is too long for
//! that, only a share t of the current function is taken away. Every point of the candidate is 1/t
//! times as far as some point of that model, so by concavity it gains at most 1/t times as much.

use claimfreq_design::Symmetric;
use claimfreq_design::internal::chunks;
use claimfreq_numeric::internal::dot;

use super::basis::{Form, PowerColumns};
use crate::design::Design;
use crate::law::CountLaw;
use crate::likelihood::{Derivatives, Likelihood, Newton, Point, excess_gain};
use crate::response::Observations;

/// Where a pivot is below this, too few digits are left to trust the step.
const PRECISE: f64 = 1e-9;

/// The shares of the current function whose removal is tried for a bound.
const SHARES: [f64; 4] = [1.0, 0.6, 0.35, 0.2];

pub(super) struct Screen<'a> {
    /// The rest of the model, the sixteen columns, and the current function's.
    design: Design<'a>,
    /// The number of columns in the rest of the model.
    shared: usize,
    /// Which of those columns may move.
    free: Vec<bool>,
    law: CountLaw,
    point: Point,
    log_likelihood: f64,
    /// The score and the information have α last.
    score: Vec<f64>,
    information: Symmetric,
}

/// What the quadratic predicts of a candidate.
pub(super) struct Approximation {
    /// The quadratic's maximum.
    pub(super) log_likelihood: f64,
    /// How far the step moves any row's linear predictor, at most.
    pub(super) predictor_change: f64,
    /// The coefficients of the rest of the model, and α.
    pub(super) rest: Point,
    /// The coefficients of the form's columns.
    pub(super) form_coefficients: Vec<f64>,
}

/// The maximum of the quadratic over a candidate's columns and the rest of the model.
struct Move {
    /// The change of each coefficient, and then of α.
    step: Vec<f64>,
    gain: f64,
    /// A bound on the true gain; infinite if the step is too long for the bound to hold.
    gain_bound: f64,
    predictor_change: f64,
}

impl<'a> Screen<'a> {
    pub(super) fn new(
        design: Design<'a>,
        observations: &Observations<'_>,
        law: CountLaw,
        point: Point,
        free: Vec<bool>,
    ) -> Self {
        let at = Newton::new(
            Likelihood {
                design: &design,
                observations,
            },
            law,
        )
        .evaluate(&point);
        let p = design.columns();
        let information =
            Symmetric::with_diagonal_block(p + 1, at.information.diagonal_block(), |a, b| {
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
            law,
            point,
            log_likelihood: at.log_likelihood,
            score,
            information,
        }
    }

    /// The derivatives of the current model, which are among those taken.
    pub(super) fn current(&self) -> (Point, Derivatives) {
        let p = self.design.columns();
        let columns =
            Vec::from_iter((0..self.shared).chain(self.shared + PowerColumns::COLUMNS..p));
        let pick = |value: &dyn Fn(usize) -> f64| columns.iter().map(|&j| value(j)).collect();
        let information = &self.information;
        let point = Point {
            coefficients: pick(&|j| self.point.coefficients[j]),
            alpha: self.point.alpha,
        };
        let at = Derivatives {
            log_likelihood: self.log_likelihood,
            score: pick(&|j| self.score[j]),
            information: Symmetric::with_diagonal_block(
                columns.len(),
                information.diagonal_block(),
                |a, b| information.at(columns[a], columns[b]),
            ),
            alpha_score: self.score[p],
            alpha_information: information.at(p, p),
            cross: pick(&|j| information.at(j, p)),
        };
        (point, at)
    }

    pub(super) fn approximation(&self, form: &Form) -> Approximation {
        let (
            Move {
                step,
                gain,
                predictor_change,
                ..
            },
            shared,
        ) = (self.moves(form)(1.0), self.shared);
        let alpha = self.point.alpha;
        Approximation {
            log_likelihood: self.log_likelihood + gain,
            predictor_change,
            rest: Point {
                coefficients: (0..shared)
                    .map(|column| self.point.coefficients[column] + step[column])
                    .collect(),
                alpha: (alpha + step[step.len() - 1]).clamp(alpha / 2.0, alpha * 2.0),
            },
            form_coefficients: form.0.iter().map(|&column| step[shared + column]).collect(),
        }
    }

    /// Whether the candidate's maximum is sure to be below `threshold`.
    pub(super) fn rules_out(&self, form: &Form, threshold: f64) -> bool {
        let moves = self.moves(form);
        let is_below =
            |share: f64| self.log_likelihood + moves(share).gain_bound / share < threshold;
        SHARES.into_iter().any(is_below)
    }

    /// A candidate's move for each share of the current function that is taken away.
    fn moves(&self, form: &Form) -> impl Fn(f64) -> Move {
        let (shared, p) = (self.shared, self.design.columns());
        let is_free = |column: usize| match column.checked_sub(shared) {
            None => self.free[column],
            Some(_) if column == p => self.point.alpha > 0.0,
            Some(position) => form.0.contains(&position),
        };
        let factor = self.information.factorise(is_free, PRECISE);
        let is_precise = (0..=p).all(|column| factor.keeps(column) == is_free(column));

        move |share| {
            let mut step = vec![0.0; p + 1];
            (shared..p).for_each(|column| step[column] = -share * self.point.coefficients[column]);
            let changes = self.score.iter().zip(self.information.times(&step));
            let score: Vec<f64> = changes.map(|(score, change)| score - change).collect();
            chunks::add(&mut step, &factor.solve(&score));

            let curvature = dot(&step, &self.information.times(&step));
            let gain = dot(&self.score, &step) - curvature / 2.0;
            let predictor_change = self.design.matrix.predictor_bound(&step[..p]);
            // The likelihood is concave in α only near its peak, so α's whole move must be short.
            let in_alpha = 3.0 * step[p].abs() / self.point.alpha;
            let curvature_change = match self.law {
                _ if !is_precise => f64::INFINITY,
                CountLaw::Poisson => predictor_change,
                CountLaw::NegativeBinomial if in_alpha < share => predictor_change.max(in_alpha),
                CountLaw::NegativeBinomial => f64::INFINITY,
            };
            Move {
                step,
                gain,
                gain_bound: gain + excess_gain(curvature_change) * curvature.abs(),
                predictor_change,
            }
        }
    }
}
