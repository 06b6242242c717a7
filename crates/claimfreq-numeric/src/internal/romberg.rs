//! The sum of a long, smooth run of terms that can be evaluated at whole counts only.
//!
//! The trapezoidal rule with stride h has an error in even powers of h, and at h = 1 it is the sum
//! itself. So the run is sampled at a few strides and extrapolated to 1, as in Romberg's method.

use std::ops::{Add, Mul, Sub};

/// The intervals between the nodes of a run.
pub const INTERVALS: usize = 32;

/// The sum of the `width` terms after the first, from evenly spaced `nodes` that include both ends,
/// and an estimate of its error, of either sign.
pub fn extrapolate<T>(nodes: &[T; INTERVALS + 1], width: u64) -> (T, T)
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
{
    const LEVELS: usize = INTERVALS.ilog2() as usize + 1;
    let (first, last) = (nodes[0], nodes[INTERVALS]);
    let stride = |level: usize| (width >> level) as f64;
    let mut sums: [T; LEVELS] = std::array::from_fn(|level| {
        let rest = nodes.iter().step_by(INTERVALS >> level).skip(1);
        let all = rest.fold(first, |sum, &node| sum + node);
        (all - (first + last) * 0.5) * stride(level)
    });
    // Neville's scheme in the square of the stride.
    let mut correction = first;
    for order in 1..LEVELS {
        for level in (order..LEVELS).rev() {
            let (coarse, fine) = (stride(level - order).powi(2), stride(level).powi(2));
            correction = (sums[level] - sums[level - 1]) * ((fine - 1.0) / (coarse - fine));
            sums[level] = sums[level] + correction;
        }
    }
    // The last correction is the last difference over about `INTERVALS`².
    let error = correction * INTERVALS as f64;
    (sums[LEVELS - 1] + (last - first) * 0.5, error)
}
