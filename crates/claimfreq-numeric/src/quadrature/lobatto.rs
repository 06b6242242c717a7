//! Gauss-Lobatto rules for sums.

use std::f64::consts::PI;
use std::sync::OnceLock;

const NODES: usize = 14;

/// The Gauss-Lobatto rule of the discrete Chebyshev polynomials.
///
/// It gives the mean of a polynomial of degree 25 over N consecutive integers exactly, from 14
/// values between them, and becomes the usual rule for integrals as N grows. Both ends are nodes,
/// so that no step can hide between a panel's last node and its edge.
pub(super) struct Lobatto([(f64, f64); NODES / 2]);

impl Lobatto {
    /// The rule for a number of points that is a power of two from 64, or infinite.
    pub(super) fn of(points: f64) -> &'static Self {
        // From 2⁶³ points on, the rules agree to the last digit.
        static RULES: [OnceLock<Lobatto>; 64] = [const { OnceLock::new() }; 64];
        let level = (points as u64).ilog2();
        RULES[level as usize].get_or_init(|| Self::compute((1_u64 << level) as f64))
    }

    /// For each symmetric pair of nodes: its distance in from the ends over N, and its weight.
    pub(super) fn pairs(&self) -> &[(f64, f64)] {
        &self.0
    }

    /// Follows Golub: changing the last coefficient of the recurrence puts a zero at each end.
    fn compute(points: f64) -> Self {
        let end = 0.5 - 0.5 / points;
        let mut couplings: [f64; NODES + 1] = std::array::from_fn(|k| {
            let square = (k * k) as f64;
            (square * (1.0 - square / (points * points)) / (16.0 * square - 4.0))
                .abs()
                .sqrt()
        });
        let ([before, last], ..) = orthonormal(&couplings[..NODES], end);
        couplings[NODES - 1] = (end * couplings[NODES - 1] * last / before).sqrt();
        Self(std::array::from_fn(|index| {
            let mut node = end;
            if index > 0 {
                node *= (PI * (index as f64 + 0.25) / (NODES as f64 - 0.5)).cos();
                for _ in 0..10 {
                    let ([_, value], slope, _) = orthonormal(&couplings, node);
                    node -= value / slope;
                }
            }
            (end - node, 1.0 / orthonormal(&couplings, node).2)
        }))
    }
}

/// Runs a three-term recurrence: the last two values, the last slope, and the sum of the squares
/// of all values but the last.
fn orthonormal(couplings: &[f64], x: f64) -> ([f64; 2], f64, f64) {
    let (mut values, mut slopes, mut squares) = ([0.0, 1.0], [0.0, 0.0], 0.0);
    for pair in couplings.windows(2) {
        squares += values[1] * values[1];
        slopes = [
            slopes[1],
            (values[1] + x * slopes[1] - pair[0] * slopes[0]) / pair[1],
        ];
        values = [values[1], (x * values[1] - pair[0] * values[0]) / pair[1]];
    }
    (values, slopes[1], squares)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_sums_the_highest_power_exactly() {
        for points in [64.0, 128.0, 4096.0] {
            let power = |x: f64| (x - 0.5 + 0.5 / points).powi(2 * NODES as i32 - 4);
            let exact: f64 = (0..points as u32)
                .map(|k| power(f64::from(k) / points))
                .sum();
            let pairs = Lobatto::of(points).pairs().iter();
            let rule: f64 = pairs
                .map(|&(inset, weight)| 2.0 * weight * power(inset))
                .sum();
            assert!(
                (rule * points / exact - 1.0).abs() < 1e-14,
                "{points} points"
            );
        }
    }
}
