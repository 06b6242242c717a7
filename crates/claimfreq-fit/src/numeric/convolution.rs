//! The latest term in the convolution of two growing sequences, whatever their range.
//!
//! The sequences are kept as logarithms, which cannot underflow, and beside them as plain numbers,
//! which can be multiplied ten times faster. Multiplying term `i` of both by `exp(tilt · i)` keeps
//! the plain numbers in range far into a tail. Where even that fails, the logarithms are summed.

use claimfreq_numeric::internal::Jet;
use pulp::Arch;

use super::planes::{Planes, WAYS};

/// A sequence is rescaled when a term is this far above its unit, in logarithms.
const HEADROOM: f64 = 20.0;
/// A term this far below the unit is held as 0, so that no product is subnormal.
const FLOOR: f64 = -340.0;
/// A sum above this has lost nothing to the floor.
const LEAST_SUM: f64 = 1e-110;
/// The products are taken in runs of at least this many, and a new tilt is tried as seldom.
const RUN: usize = 32;

#[derive(Debug, Default)]
pub(crate) struct Convolution<const N: usize> {
    /// Log-concave or log-convex.
    kernel: Sequence<N>,
    signal: Sequence<N>,
    tilt: f64,
    slow_sums: usize,
}

impl<const N: usize> Convolution<N> {
    pub(crate) fn ln_kernel(&self) -> &[Jet<N>] {
        &self.kernel.logs
    }

    pub(crate) fn ln_signal(&self) -> &[Jet<N>] {
        &self.signal.logs
    }

    pub(crate) fn push_kernel(&mut self, ln: Jet<N>) {
        self.kernel.push(ln, self.tilt);
    }

    pub(crate) fn push_signal(&mut self, ln: Jet<N>) {
        self.signal.push(ln, self.tilt);
    }

    pub(crate) fn clear_signal(&mut self) {
        self.signal.logs.clear();
        self.signal.plain.clear();
        self.signal.planes.clear();
        if self.tilt != 0.0 {
            self.tilt = 0.0;
            self.kernel.rescale(0.0);
        }
    }

    /// `ln Σ_j kernel[j] signal[last − j]`. The kernel must be as long as the signal.
    pub(crate) fn ln_latest(&mut self) -> Jet<N> {
        let last = self.signal.logs.len() - 1;
        let sum = self.plain_sum();
        if sum.value > LEAST_SUM {
            return sum.ln() + (self.kernel.unit + self.signal.unit - self.tilt * last as f64);
        }
        if self.slow_sums.is_multiple_of(RUN)
            && let Some(tilt) = self.better_tilt()
        {
            self.tilt = tilt;
            self.kernel.rescale(tilt);
            self.signal.rescale(tilt);
        }
        self.slow_sums += 1;
        let pairs = self.kernel.logs.iter().zip(self.signal.logs.iter().rev());
        Jet::ln_sum_exp(pairs.map(|(&kernel, &signal)| kernel + signal))
    }

    /// A tilt that levels the signal, from its highest term to its latest or at its end.
    fn better_tilt(&self) -> Option<f64> {
        let (kernel, signal) = (&self.kernel.logs, &self.signal.logs);
        let (peak, last) = (self.signal.peak, signal.len() - 1);
        let fall = |from: usize| (signal[from].value - signal[last].value) / (last - from) as f64;
        // A falling kernel makes no waves, so the slope at the end will last.
        let is_smooth = last > 0 && kernel[1].value < kernel[0].value;
        match (peak < last, is_smooth) {
            (true, true) => Some(fall(peak).max(fall(last - 1))),
            (true, false) => Some(fall(peak)),
            // The signal has come to fall more slowly, and the last tilt is too steep.
            (false, true) => Some(fall(last - 1)),
            (false, false) => None,
        }
    }

    fn plain_sum(&mut self) -> Jet<N> {
        let signal = &self.signal.plain;
        let (kernel, terms) = (&self.kernel.plain[..signal.len()], signal.len());
        // Searches take their derivatives in one variable, and nearly all the time.
        let is_vectorised = N == 1 && terms >= 2 * RUN;
        if is_vectorised {
            self.kernel.planes.catch_up(&self.kernel.plain);
            self.signal.planes.catch_up(signal);
        }
        // Far below rounding, since near a limit a tiny term can have a large derivative.
        let reach = 1e24 * signal[self.signal.peak].value * terms as f64;
        let (mut sum, mut start) = (Jet::constant(0.0), 0);
        while start < terms {
            // Past its peak, no term of the kernel exceeds both this one and the last.
            let largest_left = kernel[start].value.max(kernel[terms - 1].value);
            if start > self.kernel.peak && largest_left * reach < sum.value {
                break;
            }
            let run = (terms - start).min(RUN + 4 * start) / WAYS * WAYS;
            if is_vectorised && run > 0 {
                let [value, first, second] =
                    self.kernel
                        .planes
                        .convolve(&self.signal.planes, start, run, Arch::new());
                sum += Jet {
                    value,
                    gradient: [first; N],
                    hessian: [[second; N]; N],
                };
                start += run;
                continue;
            }
            let pairs = kernel[start..]
                .iter()
                .zip(signal[..terms - start].iter().rev());
            pairs.take(RUN).for_each(|(&a, &b)| sum += a * b);
            start += RUN;
        }
        sum
    }
}

#[derive(Debug, Default)]
struct Sequence<const N: usize> {
    logs: Vec<Jet<N>>,
    /// `exp(logs[i] + tilt · i − unit)`.
    plain: Vec<Jet<N>>,
    /// The first of `plain`, laid out for vector instructions.
    planes: Planes,
    unit: f64,
    /// Where `plain` is highest.
    peak: usize,
}

impl<const N: usize> Sequence<N> {
    fn push(&mut self, ln: Jet<N>, tilt: f64) {
        let at = self.logs.len();
        self.logs.push(ln);
        if at == 0 || self.height(at, tilt) > self.unit + HEADROOM {
            return self.rescale(tilt);
        }
        self.plain.push(self.scaled(at, tilt));
        if self.plain[at].value > self.plain[self.peak].value {
            self.peak = at;
        }
    }

    fn rescale(&mut self, tilt: f64) {
        let places = 0..self.logs.len();
        let by_height =
            |&a: &usize, &b: &usize| self.height(a, tilt).total_cmp(&self.height(b, tilt));
        self.peak = places.clone().max_by(by_height).unwrap_or(0);
        self.unit = self.height(self.peak, tilt);
        self.plain.clear();
        self.planes.clear();
        for at in places {
            self.plain.push(self.scaled(at, tilt));
        }
    }

    fn height(&self, at: usize, tilt: f64) -> f64 {
        self.logs[at].value + tilt * at as f64
    }

    fn scaled(&self, at: usize, tilt: f64) -> Jet<N> {
        let ln = self.logs[at] + (tilt * at as f64 - self.unit);
        if ln.value < FLOOR {
            Jet::constant(0.0)
        } else {
            ln.exp()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rising, falling and wavy signals that span far more than a double does.
    #[test]
    fn agrees_with_the_sum_in_logarithms() {
        let shapes: [fn(f64) -> f64; 4] = [
            |i| -2.0 * i - i.ln_1p(),
            |i| -0.02 * (i - 250.0).powi(2),
            |i| -i * i.ln_1p(),
            |i| 500.0 * (i / 20.0).cos() - i,
        ];
        for (kernel, signal) in shapes[..3]
            .iter()
            .flat_map(|kernel| shapes.map(|signal| (kernel, signal)))
        {
            let mut convolution = Convolution::<1>::default();
            for i in (0..600).map(f64::from) {
                let x = Jet::variable(0.0, 0);
                convolution.push_kernel(x * i + kernel(i));
                convolution.push_signal(x * -i.sqrt() + signal(i));
                let pairs = convolution
                    .ln_kernel()
                    .iter()
                    .zip(convolution.ln_signal().iter().rev());
                let expected = Jet::ln_sum_exp(pairs.map(|(&a, &b)| a + b));
                let got = convolution.ln_latest();
                assert!(
                    (got.value - expected.value).abs() < 1e-11,
                    "{i}: {got:?} {expected:?}"
                );
                assert!((got.gradient[0] - expected.gradient[0]).abs() < 1e-9, "{i}");
            }
        }
    }
}
