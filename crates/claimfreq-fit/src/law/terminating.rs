//! The two laws whose probabilities are terminating hypergeometric series.
//!
//! Both have `P(k) = P(0) Σ_{j < k} C_j a^(k − j) b^j`, with `C_0 = 1/k!` and
//! `C_(j+1) / C_j = (k − 1 − j)(k ± j) / (j + 1)`. The terms are positive and log-concave, so only
//! some `√k` of them count.

use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::search::first_count;
use claimfreq_numeric::special::ln_factorial;

use super::interface::Law;

/// `b / a` is at least this, so that the derivatives at the Poisson limit have a term to come from.
const LEAST_RATIO: f64 = 1e-100;

/// A peak this far from both ends has a standard deviation of 18 terms or more. Every eighth term
/// then gives the sum to 40 digits, as the trapezoidal rule does for a normal density.
const WIDE: u64 = 1_000;

#[derive(Clone, Copy, Debug)]
pub(super) enum Series {
    /// The sign is +, and the series is that of the Bessel function `K_(k − ½)`.
    InverseGaussian,
    /// The sign is −, and `k − j` is the number of clusters.
    PolyaAeppli,
}

#[derive(Debug)]
pub(super) struct Terminating<const N: usize> {
    series: Series,
    frequency: Jet<N>,
    shape: Jet<N>,
    ln_zero: Jet<N>,
    a: Jet<N>,
    /// `b / a`.
    ratio: Jet<N>,
    /// `β = αμ`, or `d`.
    dispersion: Jet<N>,
}

impl<const N: usize> Terminating<N> {
    pub(super) fn new(series: Series, frequency: Jet<N>, shape: Jet<N>) -> Self {
        Self::exposed(series, frequency, shape, 1.0)
    }

    fn exposed(series: Series, frequency: Jet<N>, shape: Jet<N>, exposure: f64) -> Self {
        let mean = frequency * exposure;
        let (ln_zero, a, ratio, dispersion) = match series {
            Series::InverseGaussian => {
                let beta = shape * mean;
                let root = (beta * 2.0 + 1.0).sqrt();
                let ln_zero = mean * -2.0 / (root + 1.0);
                (ln_zero, mean / root, shape * 0.5 / root, beta)
            }
            Series::PolyaAeppli => {
                let size = shape * 0.5 + 1.0;
                let clusters = mean / size;
                (-clusters, clusters / size, shape * 0.5 / clusters, shape)
            }
        };
        Self {
            series,
            frequency,
            shape,
            ln_zero,
            a,
            ratio: ratio + LEAST_RATIO,
            dispersion,
        }
    }

    /// `ln b`, in a form that keeps its small derivatives as `b` nears its bound.
    fn ln_b(&self) -> Jet<N> {
        let reciprocal = self.dispersion.recip();
        match self.series {
            Series::InverseGaussian => -(reciprocal * 0.5).ln_1p() - 4_f64.ln(),
            Series::PolyaAeppli => -(reciprocal * 2.0).ln_1p(),
        }
    }

    /// `ln C_j`.
    fn ln_coefficient(&self, k: u64, j: u64) -> f64 {
        let ln_choices = ln_factorial(k - 1) - ln_factorial(k - 1 - j) - ln_factorial(j);
        match self.series {
            Series::InverseGaussian => {
                ln_choices + (ln_factorial(k - 1 + j) - ln_factorial(k - 1) - ln_factorial(k))
            }
            Series::PolyaAeppli => ln_choices - ln_factorial(k - j),
        }
    }
}

impl<const N: usize> Law<N> for Terminating<N> {
    fn expose(&mut self, exposure: f64) {
        *self = Self::exposed(self.series, self.frequency, self.shape, exposure);
    }

    fn ln_pmf(&mut self, claims: u64) -> Jet<N> {
        match claims {
            0 => return self.ln_zero,
            1 => return self.ln_zero + self.a.ln(),
            _ => {}
        }
        let sign = match self.series {
            Series::InverseGaussian => 1.0,
            Series::PolyaAeppli => -1.0,
        };
        let (k, ratio) = (claims as f64, self.ratio.value);
        // Terms j and j + 1 are as these two numbers.
        let pair = |j: f64| [j + 1.0, ratio * (k - 1.0 - j) * (k + sign * j)];
        let falls = |[this, next]: [f64; 2]| next < this;
        let peak = first_count(0..=claims - 1, 0, claims, |j| falls(pair(j as f64)));

        let sums = match peak.min(claims - peak) {
            ..WIDE => moments::<1>(pair, peak as f64),
            _ => moments::<8>(pair, peak as f64),
        };
        let mean = sums[1] / sums[0];
        let ln_sum =
            (self.ratio / ratio).chain([sums[0].ln(), mean, sums[2] / sums[0] - mean * mean]);

        let mut ln_peak = self.a.ln() * (claims - peak) as f64 + self.ln_coefficient(claims, peak);
        if peak > 0 {
            ln_peak += self.ln_b() * peak as f64;
        }
        ln_peak + ln_sum + self.ln_zero
    }
}

/// The sum of the terms over that at the `centre`, and their first two factorial moments about it,
/// from one term in each `STRIDE`.
fn moments<const STRIDE: usize>(pair: impl Fn(f64) -> [f64; 2], centre: f64) -> [f64; 3] {
    let across = |j: f64| {
        let pairs: [_; STRIDE] = std::array::from_fn(|step| pair(j + step as f64));
        (pairs.into_iter()).fold([1.0; 2], |[a, b], [this, next]| [a * this, b * next])
    };
    let (stride, mut sums) = (STRIDE as f64, [1.0, 0.0, 0.0]);
    let (mut above, mut below, mut offset) = (1.0, 1.0, 0.0);
    while above + below > 1e-18 * sums[2] {
        let (up, down) = (across(centre + offset), across(centre - offset - stride));
        above *= up[1] / up[0];
        below *= if offset < centre {
            down[0] / down[1]
        } else {
            0.0
        };
        offset += stride;
        sums[0] += above + below;
        sums[1] += (above - below) * offset;
        sums[2] += (above * (offset - 1.0) + below * (offset + 1.0)) * offset;
    }
    sums.map(|sum| sum * stride)
}
