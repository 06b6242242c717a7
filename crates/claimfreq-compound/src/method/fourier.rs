//! Kupper's equation (13), `E_W(z) = E_P(E_K(z))`, on the unit circle.
//!
//! The transform gives totals modulo its length, so it need only be as long as the window,
//! wherever that lies. The places that the window leaves over hold nothing but rounding noise,
//! which measures the noise in the rest.

use std::f64::consts::PI;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::noise::Noise;
use super::solution::{Method, Solution, Window, dot, neglected};
use crate::complex::{exp, ln_1p};
use crate::error::Error;
use crate::events::TiltedEvents;
use crate::limits::SHALLOW;
use crate::mass::Mass;
use crate::tilt::Tilted;

/// The most terms that the series of a tabulated event law may have, over all frequencies.
const MAX_TERMS: u64 = 1 << 33;
/// A whole table of probabilities below this adds nothing to a series.
const EMPTY: f64 = 1e-30;
/// A series is summed in blocks that share one table of powers.
const BLOCK: usize = 128;

pub(super) fn solve(law: &Tilted, window: Window) -> Result<Solution, Error> {
    let len = smooth_length(window.len + window.len / 8 + 64);
    let mut spectrum = pgf_less_one(&law.per_event, len);
    match &law.events {
        TiltedEvents::Closed(events) => {
            for value in &mut spectrum {
                *value = exp(events.ln_pgf(*value));
            }
        }
        TiltedEvents::Table(events) => apply_series(events, &mut spectrum)?,
    }
    (spectrum[0].im, spectrum[len / 2].im) = (0.0, 0.0);

    let mut values = vec![0.0; len];
    let inverse = RealFftPlanner::new().plan_fft_inverse(len);
    (inverse.process(&mut spectrum, &mut values)).expect("the buffers fit the plan");
    values.rotate_left((window.first % len as u64) as usize);
    values.iter_mut().for_each(|value| *value /= len as f64);

    let (inside, spare) = values.split_at(window.len);
    let noise = Noise::measured(spare);
    // The rounding error of a tall, narrow peak recurs within the window, and perhaps only there.
    let peak_error = 2.0 * f64::EPSILON * inside.iter().copied().fold(0.0, f64::max);
    values.truncate(window.len);
    Ok(Solution {
        method: Method::Fft,
        mass: Mass::new(window.first, values),
        neglected: neglected(SHALLOW) + peak_error,
        noise,
    })
}

/// The least even length from `len` up with no prime factor above 3.
fn smooth_length(len: usize) -> usize {
    let with = |odd: usize| odd * len.div_ceil(odd).next_power_of_two().max(2);
    [3, 9, 27, 81]
        .into_iter()
        .map(with)
        .fold(with(1), usize::min)
}

/// `E_K(z) − 1` at the roots of unity, as `(z − 1) Σ P(K > j) z^j`. Subtracting 1 afterwards
/// would leave an error that the mean number of events then multiplies.
fn pgf_less_one(per_event: &Mass, len: usize) -> Vec<Complex64> {
    let mut tails = vec![0.0; len];
    let mut tail = 0.0;
    for claims in (per_event.first + 1..=per_event.last()).rev() {
        tail += per_event.at(claims);
        tails[((claims - 1) % len as u64) as usize] += tail;
    }
    // Whole turns of the circle add nothing.
    let certain = (per_event.first % len as u64) as usize;
    tails[..certain].iter_mut().for_each(|tail| *tail += 1.0);

    let forward = RealFftPlanner::new().plan_fft_forward(len);
    let mut spectrum = forward.make_output_vec();
    (forward.process(&mut tails, &mut spectrum)).expect("the buffers fit the plan");
    for (frequency, value) in spectrum.iter_mut().enumerate() {
        let (sin, cos) = (PI * frequency as f64 / len as f64).sin_cos();
        *value *= Complex64::new(sin, cos) * (-2.0 * sin);
    }
    spectrum
}

/// Replaces each `offset` by `Σ P(n) (1 + offset)^n`, stopping where the powers are negligible.
fn apply_series(events: &Mass, spectrum: &mut [Complex64]) -> Result<(), Error> {
    // A zero-modified law can have a long empty stretch after its mass at 0.
    let at_zero = events.at(0);
    let empty = (1..=events.last()).take_while(|&count| events.at(count) < EMPTY);
    let first = events.first.max(1 + empty.count() as u64);
    let rest = &events.probabilities[(first - events.first) as usize..];
    let terms = |ln_base: Complex64| {
        let lasting = (SHALLOW / ln_base.re.abs()) as u64;
        let terms = lasting.saturating_add(1).saturating_sub(first);
        terms.min(rest.len() as u64) as usize
    };
    spectrum.iter_mut().for_each(|value| *value = ln_1p(*value));
    if spectrum.iter().map(|&ln| terms(ln) as u64).sum::<u64>() > MAX_TERMS {
        return Err(Error::limit(MAX_TERMS, "terms of the event law's series"));
    }
    let (mut real, mut imaginary) = ([0.0; BLOCK], [0.0; BLOCK]);
    for value in spectrum {
        let (ln_base, chances) = (*value, &rest[..terms(*value)]);
        let (base, mut power) = (exp(ln_base), Complex64::ONE);
        for index in 0..chances.len().min(BLOCK) {
            (real[index], imaginary[index]) = (power.re, power.im);
            power *= base;
        }
        let blocks = chances.chunks(BLOCK).zip((first..).step_by(BLOCK));
        *value = blocks
            .map(|(block, count)| {
                let sum = Complex64::new(dot(block, &real), dot(block, &imaginary));
                exp(ln_base * count as f64) * sum
            })
            .fold(Complex64::from(at_zero), |sum, block| sum + block);
    }
    Ok(())
}
