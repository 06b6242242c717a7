//! Polynomials by a three-term recurrence: the orthonormal ones of R's `poly`, or plain powers.

use serde::{Deserialize, Serialize};

/// A polynomial is taken for rounding error if, after it is made orthogonal to those of lower
/// degree, its norm is below this share of the values' range.
const NEGLIGIBLE: f64 = 1e-9;

/// The coefficients of the recurrence that gives one column for each degree.
#[expect(clippy::exhaustive_structs, reason = "not public API")]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Polynomial {
    /// The polynomial of degree 0. It has no column, because the intercept covers it.
    pub constant: f64,
    /// For each degree the (a, b, c) of pₖ₊₁ = ((x − a) pₖ − b pₖ₋₁) / c.
    pub steps: Vec<[f64; 3]>,
}

impl Polynomial {
    /// The plain powers x, x², and so on.
    pub fn raw(degree: usize) -> Self {
        Self {
            constant: 1.0,
            steps: vec![[0.0, 0.0, 1.0]; degree],
        }
    }

    /// The orthonormal polynomials, by Stieltjes's procedure. `totals` has the different values,
    /// ascending, each with its frequency. If they are too few, it stops short of `degree`.
    pub fn orthonormal(totals: &[(f64, f64)], degree: usize) -> Self {
        let sum = |term: &dyn Fn(usize) -> f64| -> f64 {
            (0..totals.len()).map(|k| totals[k].1 * term(k)).sum()
        };
        let constant = sum(&|_| 1.0).sqrt().recip();
        let range = totals[totals.len() - 1].0 - totals[0].0;
        let (mut before, mut last) = (vec![0.0; totals.len()], vec![constant; totals.len()]);
        let (mut steps, mut b) = (Vec::new(), 0.0);
        while steps.len() < degree.min(totals.len() - 1) {
            let a = sum(&|k| totals[k].0 * last[k] * last[k]);
            let next = |k: usize| (totals[k].0 - a) * last[k] - b * before[k];
            let c = sum(&|k| next(k).powi(2)).sqrt();
            if !(NEGLIGIBLE * range..f64::INFINITY).contains(&c) {
                break;
            }
            let next = (0..totals.len()).map(|k| next(k) / c).collect();
            before = std::mem::replace(&mut last, next);
            steps.push([a, std::mem::replace(&mut b, c), c]);
        }
        Self { constant, steps }
    }

    /// Appends the columns at `x` to `numbers`.
    pub(super) fn push(&self, x: f64, numbers: &mut Vec<f64>) {
        let (mut before, mut last) = (0.0, self.constant);
        for &[a, b, c] in &self.steps {
            (before, last) = (last, ((x - a) * last - b * before) / c);
            numbers.push(last);
        }
    }
}
