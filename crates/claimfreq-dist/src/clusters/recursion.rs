//! Panjer's recursion, x P(x) = Σ c(j) P(x − j), in numbers that cannot underflow.
//!
//! c(j) is j times the expected number of clusters of j claims.
//!
//! `claimfreq-compound` has the recursion for a table of claims on a fixed window, in plain doubles.
//! This one yields terms without end, each with its own exponent, from weights that have a formula.

use std::collections::VecDeque;

use super::cluster::Cluster;
use crate::numeric::{Scaled, Wide};

/// A convolution of more terms than this costs more than evaluating each count by itself.
const LONGEST: usize = 1 << 14;

/// Yields P(x)/P(0) for x = 0, 1, 2, ..., and ends if the convolution grows too long.
pub(super) struct Recursion {
    count: f64,
    /// The term last yielded.
    last: Scaled,
    /// c(1).
    first_weight: Scaled,
    step: Step,
}

enum Step {
    /// r = −½ has a recurrence of three terms.
    InverseGaussian {
        before: Scaled,
        ratio: f64,
    },
    /// For r = 1, c(j) ∝ j q^(j−1), and two running sums replace the convolution.
    Geometric {
        plain: Scaled,
        weighted: Scaled,
        ratio: f64,
    },
    General(Convolution),
}

impl Recursion {
    pub(super) fn new(mean: Wide, cluster: Cluster) -> Self {
        let (ln_single, step) = match cluster {
            Cluster::Poisson(phi) => (Wide::from(-phi), Step::General(Convolution::new(phi, 0.0))),
            Cluster::Pascal { r, beta } => {
                let (ratio, one) = ((beta / (beta + 1.0)).value(), Scaled::ONE);
                let step = match r {
                    -0.5 => Step::InverseGaussian { before: one, ratio },
                    1.0 => Step::Geometric {
                        plain: one,
                        weighted: one,
                        ratio,
                    },
                    _ => Step::General(Convolution::new((r + 1.0) * ratio, ratio)),
                };
                (-beta.ln_1p() * (Wide::ONE + r), step)
            }
        };
        let first_weight = Scaled::from_ln(ln_single) * mean.value();
        Self {
            count: -1.0,
            last: Scaled::ONE,
            first_weight,
            step,
        }
    }
}

impl Iterator for Recursion {
    type Item = Scaled;

    fn next(&mut self) -> Option<Scaled> {
        self.count += 1.0;
        let (x, last, first) = (self.count, self.last, self.first_weight);
        self.last = match &mut self.step {
            _ if x == 0.0 => Scaled::ONE,
            Step::General(convolution) => first * convolution.extend(last)? * x.recip(),
            _ if x == 1.0 => first,
            Step::InverseGaussian { before, ratio } => {
                let earlier = std::mem::replace(before, last);
                (last * (*ratio * (x - 1.5)) + first * first * earlier * (x - 1.0).recip())
                    * x.recip()
            }
            Step::Geometric {
                plain,
                weighted,
                ratio,
            } => {
                *plain = last + *plain * *ratio;
                *weighted = *plain + *weighted * *ratio;
                first * *weighted * x.recip()
            }
        };
        Some(self.last)
    }
}

struct Convolution {
    /// c(j + 1)/c(j) = (`second` + (j − 1) `limit`)/j.
    second: f64,
    limit: f64,
    /// c(j)/c(1) from j = 1.
    weights: Vec<Scaled>,
    /// The latest terms, newest first.
    history: VecDeque<Scaled>,
    largest: i64,
}

impl Convolution {
    fn new(second: f64, limit: f64) -> Self {
        let history = VecDeque::new();
        Self {
            second,
            limit,
            weights: vec![Scaled::ONE],
            history,
            largest: 0,
        }
    }

    /// Takes in P(x − 1) and gives Σ c(j)/c(1) P(x − j), stopping where the rest is negligible.
    fn extend(&mut self, term: Scaled) -> Option<Scaled> {
        if let (Some(&weight), 1..LONGEST) = (self.weights.last(), self.history.len()) {
            let j = self.history.len() as f64;
            self.weights
                .push(weight * ((self.second + (j - 1.0) * self.limit) / j));
        }
        self.history.truncate(LONGEST - 1);
        self.history.push_front(term);
        self.largest = self.largest.max(term.magnitude());
        let mut sum = term;
        for (&weight, &earlier) in self.weights.iter().zip(&self.history).skip(1) {
            // The weights rise from 1 and then fall, so one this small is past their peak.
            if weight.magnitude() < (sum.magnitude() - self.largest).min(0) - 70 {
                return Some(sum);
            }
            sum = sum + weight * earlier;
        }
        (self.history.len() < LONGEST).then_some(sum)
    }
}
