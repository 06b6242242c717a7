//! A compound Poisson law with r < 0, by Cauchy's integral along the path of steepest descent.
//!
//! With a = −r and w = 1 + β(1 − z), the generating function is G(z) = exp{−μ (w^a − 1)/(aβ)}.
//! A probability is (1/2πi) ∮ e^H dz/z, where e^H = G(z) z^−x; for the upper tail it is divided by
//! z − 1, and for the lower by 1 − z. On each ray arg z = θ the imaginary part of H rises through
//! zero exactly once. Along those points e^H is positive, and the probability is (1/π) ∫ e^H dθ
//! from 0 to π, free of cancellation.

use std::f64::consts::PI;

use super::event::Event;
use crate::numeric::Wide;
use crate::numeric::quadrature::ln_integral;
use crate::numeric::search::first_double;

/// The path is followed no further than this in ln |z| from the saddle point.
const MAX_LN_RADIUS: f64 = 50.0;

/// The integrand about its saddle point z₀ on the real axis, in terms of z = z₀ e^(s + iθ).
pub(super) struct Contour {
    event: Event,
    x: f64,
    a: f64,
    /// z₀, and z₀ − 1.
    saddle: f64,
    from_pole: f64,
    /// w/w₀ = 1 − `stretch` (z/z₀ − 1).
    stretch: f64,
    /// μ w₀^a / β.
    amplitude: f64,
    /// ln(G(z₀) z₀^−x), and its slope in ln z.
    ln_peak: f64,
    peak_slope: f64,
}

/// The integrand at one point of a ray.
struct Point {
    /// The logarithm of the ratio of the two parts of Im H, which is zero on the path.
    ln_ratio: f64,
    /// Its derivative in s.
    slope: f64,
    /// Re H − ln(G(z₀) z₀^−x).
    ln_height: f64,
}

impl Contour {
    pub(super) fn new(mean: Wide, a: f64, beta: Wide, event: Event, x: u64) -> Self {
        let ln_w = Wide::from(locate_saddle(
            mean.value(),
            a,
            beta.value(),
            event,
            x as f64,
        ));
        let from_pole = -ln_w.exp_m1() / beta;
        let (saddle, scale) = (from_pole + 1.0, mean / beta);
        // The two terms of H can be 10¹² each, and cancel to within the range of a probability.
        let ln_peak = -scale * ((ln_w * a).exp_m1() / a) - from_pole.ln_1p() * x;
        let (stretch, amplitude) = (beta * saddle / ln_w.exp(), scale * (ln_w * a).exp());
        Self {
            event,
            x: x as f64,
            a,
            saddle: saddle.value(),
            from_pole: from_pole.value(),
            stretch: stretch.value(),
            amplitude: amplitude.value(),
            ln_peak: ln_peak.value(),
            peak_slope: (amplitude * stretch - x).value(),
        }
    }

    pub(super) fn ln_probability(&self) -> f64 {
        // √H″, factored so that it does not overflow.
        let root_curvature =
            (self.amplitude * self.stretch).sqrt() * (1.0 + (1.0 - self.a) * self.stretch).sqrt();
        let (root_curvature, ln_top) = match self.event {
            Event::Exactly => (root_curvature, 0.0),
            _ => (
                root_curvature.hypot(self.saddle.sqrt() / self.from_pole),
                -self.from_pole.abs().ln(),
            ),
        };
        let ln_height = |theta: f64| {
            if theta > 0.0 {
                self.ln_height(theta) - ln_top
            } else {
                0.0
            }
        };
        // Along the branch cut the peak is narrower than its curvature implies.
        let mut width = root_curvature.recip().min(1.0);
        while ln_height(width) < -30.0 {
            width /= 8.0;
        }
        let ln_area = ln_integral(
            |theta| ln_height(theta.value().min(PI)),
            Wide::default(),
            PI.into(),
            2.0 * width,
        );
        self.ln_peak + (ln_top + ln_area - PI.ln())
    }

    /// Finds the path on one ray, by Newton's method within a bracket. The unknown is
    /// y = asinh(s/θ), because a path close to the branch cut can have s/θ of any magnitude.
    fn ln_height(&self, theta: f64) -> f64 {
        let limit = (MAX_LN_RADIUS / theta).asinh();
        let (mut low, mut high, mut y, mut last_step) = (-limit, limit, 0.0_f64, limit);
        loop {
            let point = self.at(theta * y.sinh(), theta);
            *(if point.ln_ratio < 0.0 {
                &mut low
            } else {
                &mut high
            }) = y;
            let step = -point.ln_ratio / (point.slope * theta * y.cosh());
            if step.abs() < 1e-15 || high - low <= 1e-15 * (1.0 + y.abs()) {
                return if y < limit - 1e-6 {
                    point.ln_height
                } else {
                    f64::NEG_INFINITY
                };
            }
            let converges = step.abs() < 0.5 * last_step && (low..high).contains(&(y + step));
            let next = if converges {
                y + step
            } else {
                low.midpoint(high)
            };
            (y, last_step) = (next, (next - y).abs());
            if converges && last_step < 1e-9 {
                return self.at(theta * y.sinh(), theta).ln_height;
            }
        }
    }

    fn at(&self, s: f64, theta: f64) -> Point {
        let Self {
            a,
            x,
            amplitude,
            stretch,
            ..
        } = *self;
        let (shift, imaginary_shift) = complex_exp_m1(s, theta);
        // w/w₀ = e^(ℓ − iφ)
        let (real, imaginary) = (-stretch * shift, stretch * imaginary_shift);
        let ell = if real.abs() + imaginary < 0.5 {
            0.5 * (real * (2.0 + real) + imaginary * imaginary).ln_1p()
        } else {
            imaginary.hypot(1.0 + real).ln()
        };
        let phi = imaginary.atan2(1.0 + real);
        let (power_m1, mut imaginary_power) = complex_exp_m1(a * ell, a * phi);
        if a * phi > 2.0 {
            // Close to π, the sine needs the supplement of the angle.
            let supplement = (1.0 - a) * PI + a * imaginary.atan2(-1.0 - real);
            imaginary_power = (a * ell).exp() * supplement.sin();
        }
        // Im H = positive − negative
        let (mut positive, mut negative) = (amplitude * (imaginary_power / a), x * theta);
        let (mut ln_height, mut phase) = (-amplitude * (power_m1 / a) - x * s, positive - negative);
        if (s.abs() + theta) * stretch.max(1.0) < 0.1 {
            // Near the saddle point the two cancel, so their linear parts are taken out.
            let exponential = series_tail((s, theta), |k| 1.0 / (k + 1.0));
            let power = series_tail((-real, imaginary), |k| (k - a) / (k + 1.0));
            ln_height = self.peak_slope * s + amplitude * (stretch * exponential.0 + power.0);
            phase = self.peak_slope * theta + amplitude * (stretch * exponential.1 + power.1);
        }
        let derivative = amplitude * stretch * (s + (a - 1.0) * ell).exp();
        let (mut positive_slope, mut negative_slope) =
            (derivative * (theta + (1.0 - a) * phi).sin(), 0.0);
        if self.event != Event::Exactly {
            let (real, imaginary) = (
                self.from_pole + self.saddle * shift,
                self.saddle * imaginary_shift,
            );
            let distance = real.hypot(imaginary);
            let angle_slope = imaginary / distance / distance;
            if self.event == Event::Above {
                let angle = imaginary.atan2(real);
                (negative, phase, negative_slope) = (negative + angle, phase - angle, -angle_slope);
            } else {
                let angle = imaginary.atan2(-real);
                (positive, phase, positive_slope) = (
                    positive + angle,
                    phase + angle,
                    positive_slope + angle_slope,
                );
            }
            ln_height -= distance.ln();
        }
        let ln_ratio = if phase.abs() < 0.5 * negative {
            (phase / negative).ln_1p()
        } else {
            (positive / negative).ln()
        };
        Point {
            ln_ratio,
            slope: positive_slope / positive - negative_slope / negative,
            ln_height,
        }
    }
}

/// ln w₀, where H′ = 0. It is kept a small distance from the branch point, which changes no digit.
fn locate_saddle(mean: f64, a: f64, beta: f64, event: Event, x: f64) -> f64 {
    let nearest = (((1.0 + beta) / (x + 1.0)).ln().min(0.0) - 40.0 / a).max(-575.0);
    let (low, high) = match event {
        Event::Exactly => (nearest, beta.ln_1p()),
        Event::AtMost => (f64::MIN_POSITIVE, beta.ln_1p()),
        Event::Above => (nearest, -f64::MIN_POSITIVE),
    };
    first_double(low, high, |ln_w| {
        let from_pole = -ln_w.exp_m1() / beta;
        let pole = if event == Event::Exactly {
            0.0
        } else {
            from_pole.recip()
        };
        (1.0 + from_pole) * (mean * ((a - 1.0) * ln_w).exp() - pole) <= x
    })
}

/// The real and imaginary parts of e^(`real` + i `angle`) − 1.
fn complex_exp_m1(real: f64, angle: f64) -> (f64, f64) {
    let (sine, cosine) = (0.5 * angle).sin_cos();
    let modulus = real.exp();
    (
        real.exp_m1() - 2.0 * modulus * sine * sine,
        2.0 * modulus * sine * cosine,
    )
}

/// The series u + c₂u² + c₃u³ + ... without its first term, for a small complex u.
/// `ratio(k)` is cₖ₊₁/cₖ.
fn series_tail(u: (f64, f64), ratio: impl Fn(f64) -> f64) -> (f64, f64) {
    let (mut sum, mut term, mut bound, mut k) = ((0.0, 0.0), u, 1.0, 1.0);
    while bound > 1e-17 {
        let factor = ratio(k);
        term = (
            factor * (term.0 * u.0 - term.1 * u.1),
            factor * (term.0 * u.1 + term.1 * u.0),
        );
        sum = (sum.0 + term.0, sum.1 + term.1);
        (bound, k) = (bound * (u.0.abs() + u.1.abs()), k + 1.0);
    }
    sum
}
