//! The rounding noise of a transform, measured where the true values are negligible.

/// How far the noise elsewhere is taken to exceed that measured.
const MARGIN: f64 = 8.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Noise {
    /// The largest value.
    peak: f64,
    /// The largest running sum, and the number of values that it ran over.
    drift: f64,
    len: f64,
}

impl Noise {
    pub(super) fn measured(values: &[f64]) -> Self {
        let (mut noise, mut sum) = (Self::default(), 0.0);
        for value in values {
            sum += value;
            noise.peak = noise.peak.max(value.abs());
            noise.drift = noise.drift.max(sum.abs());
            noise.len += 1.0;
        }
        noise
    }

    /// The noise in a sum of so many neighbouring values. It adds up in full where few frequencies
    /// carry the law, and largely cancels where many do; the drift tells which.
    pub(crate) fn in_sum(self, terms: f64) -> f64 {
        let stretches = 1.0 + terms / self.len.max(1.0);
        MARGIN * (self.peak * terms).min(2.0 * self.drift * stretches)
    }
}
