//! The density of a risk level's logarithm, in a form suited to numerical integration.

use claimfreq_numeric::quadrature;

use crate::Error;

/// A density is zero, in doubles, once its logarithm is this far below its peak.
const UNDERFLOW: f64 = -750.0;

/// The density of x = ln(level / `mode`), up to a constant: exp(−`right`·g(x) − `left`·g(−x)),
/// where g(x) = eˣ − 1 − x.
///
/// The gamma (`left` = 0) and the generalized inverse Gaussian both take this form. It is smooth
/// and log-concave with its peak, of height 1, at 0, even where the density of the level itself
/// has a pole, as the gamma's has for shapes below 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LogLevel {
    pub(crate) mode: f64,
    pub(crate) right: f64,
    pub(crate) left: f64,
}

impl LogLevel {
    pub(crate) fn ln_density(&self, x: f64) -> f64 {
        let left = if self.left > 0.0 {
            self.left * exp_remainder(-x)
        } else {
            0.0
        };
        -self.right * exp_remainder(x) - left
    }

    /// A distance over which the density changes smoothly near its peak.
    pub(crate) fn width(&self) -> f64 {
        (self.right + self.left).sqrt().recip().min(1.0)
    }

    /// Ends of panels for a mixture of copies whose peaks lie from 0 to `span`. They are evenly
    /// spaced among the peaks, and ever wider outside until the density vanishes.
    pub(crate) fn breaks(&self, span: f64) -> Vec<f64> {
        let tail = |direction: f64| {
            let further = |&x: &f64| (self.ln_density(x) > UNDERFLOW).then_some(2.0 * x);
            std::iter::successors(Some(direction * self.width()), further).collect::<Vec<_>>()
        };
        let steps = (span / self.width()).ceil();
        let middle = (1..=steps as u32).map(|step| span * f64::from(step) / steps);
        let upper = tail(1.0).into_iter().map(|x| span + x);
        tail(-1.0)
            .into_iter()
            .rev()
            .chain([0.0])
            .chain(middle)
            .chain(upper)
            .collect()
    }

    /// The risk level below which the share `level` lies.
    pub(crate) fn quantile(&self, level: f64) -> Result<f64, Error> {
        let density = |x| self.ln_density(x).exp();
        let x = quadrature::quantile(&self.breaks(0.0), density, level);
        Ok(self.mode * x.map_err(|_| Error::NotConverged)?.exp())
    }
}

/// eˣ − 1 − x, without cancellation near 0.
fn exp_remainder(x: f64) -> f64 {
    if x.abs() < 0.01 {
        let series = [7.0, 6.0, 5.0, 4.0, 3.0]
            .iter()
            .fold(1.0, |sum, n| 1.0 + sum * x / n);
        x * x / 2.0 * series
    } else {
        x.exp_m1() - x
    }
}
