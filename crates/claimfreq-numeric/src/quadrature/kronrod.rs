//! Adaptive Gauss–Kronrod integration of many non-negative functions at once.

use crate::Error;
use crate::error::require;

/// The non-negative nodes of the 15-point Kronrod rule on [−1, 1], each with its weight and its
/// weight in the embedded 7-point Gauss rule.
const RULE: [(f64, f64, f64); 8] = [
    (0.0, 0.209_482_141_084_727_82, 0.417_959_183_673_469_4),
    (0.207_784_955_007_898_48, 0.204_432_940_075_298_89, 0.0),
    (
        0.405_845_151_377_397_2,
        0.190_350_578_064_785_42,
        0.381_830_050_505_118_9,
    ),
    (0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
    (
        0.741_531_185_599_394_5,
        0.140_653_259_715_525_92,
        0.279_705_391_489_276_64,
    ),
    (0.864_864_423_359_769_1, 0.104_790_010_322_250_19, 0.0),
    (
        0.949_107_912_342_758_5,
        0.063_092_092_629_978_56,
        0.129_484_966_168_869_7,
    ),
    (0.991_455_371_120_812_6, 0.022_935_322_010_529_224, 0.0),
];

/// The most by which the two rules may differ on a panel, as a share of the whole integral. This
/// bounds the error of the Gauss rule; that of the Kronrod rule, which is kept, is far smaller.
const TOLERANCE: f64 = 1e-9;

/// An integral below this has lost digits to underflow in its integrand.
pub const NEGLIGIBLE: f64 = 1e-280;

const MAX_PANELS: usize = 4000;

/// The integrals, from the first of the ascending `breaks` to the last, of several non-negative
/// functions whose values `integrand` gives together.
///
/// Each integral has nine digits at the least, however small it is beside the others, down to
/// [`NEGLIGIBLE`]. The breaks must be close enough for 15 points between two to notice every peak.
///
/// ```
/// let moments = claimfreq_numeric::quadrature::integrate(&[0.0, 1.0], |x| vec![x, x * x])?;
/// assert!((moments[1] - 1.0 / 3.0).abs() < 1e-15);
/// # Ok::<(), claimfreq_numeric::Error>(())
/// ```
///
/// # Errors
/// Fails unless there are two ascending breaks or more, or if 4,000 panels do not reach the tolerance,
/// as when a function is NaN.
pub fn integrate(
    breaks: &[f64],
    integrand: impl FnMut(f64) -> Vec<f64>,
) -> Result<Vec<f64>, Error> {
    Ok(totals(&subdivide(breaks, integrand)?))
}

/// The point below which lies the share `level` of a `density` that need not be normalised.
///
/// # Errors
/// Fails unless `level` is from 0 to 1, and as [`integrate`] does.
#[cfg(feature = "argmin")]
pub fn quantile(
    breaks: &[f64],
    mut density: impl FnMut(f64) -> f64,
    level: f64,
) -> Result<f64, Error> {
    require((0.0..=1.0).contains(&level), "the level", "from 0 to 1")?;
    let mut density = |x| vec![density(x)];
    let panels = subdivide(breaks, &mut density)?;
    let mut wanted = level * totals(&panels)[0];
    for panel in &panels {
        if wanted <= panel.values[0] {
            let excess = |x| Panel::new(panel.start, x, &mut density).values[0] - wanted;
            return crate::search::root(excess, panel.start, panel.end);
        }
        wanted -= panel.values[0];
    }
    // Only rounding is left of the share wanted.
    Ok(breaks[breaks.len() - 1])
}

/// The integrals over one interval.
#[derive(Debug)]
struct Panel {
    start: f64,
    end: f64,
    values: Vec<f64>,
    errors: Vec<f64>,
}

impl Panel {
    fn new(start: f64, end: f64, integrand: &mut impl FnMut(f64) -> Vec<f64>) -> Self {
        let (centre, radius) = (start.midpoint(end), (end - start) / 2.0);
        let (mut values, mut errors) = (Vec::new(), Vec::new());
        for (node, kronrod, gauss) in RULE {
            let sides: &[f64] = if node == 0.0 { &[1.0] } else { &[-1.0, 1.0] };
            for side in sides {
                let heights = integrand(centre + side * radius * node);
                add_scaled(&mut values, radius * kronrod, &heights);
                add_scaled(&mut errors, radius * (kronrod - gauss), &heights);
            }
        }
        Self {
            start,
            end,
            values,
            errors,
        }
    }

    fn has_converged(&self, totals: &[f64]) -> bool {
        let is_small =
            |(error, total): (&f64, &f64)| error.abs() <= TOLERANCE * total.max(NEGLIGIBLE);
        self.errors.iter().zip(totals).all(is_small)
    }
}

/// Halves the intervals between `breaks` until every integral, however small beside the others,
/// meets the tolerance. The panels are in ascending order.
fn subdivide(
    breaks: &[f64],
    mut integrand: impl FnMut(f64) -> Vec<f64>,
) -> Result<Vec<Panel>, Error> {
    require(
        breaks.len() > 1 && breaks.is_sorted(),
        "the breaks",
        "two or more, ascending",
    )?;
    let mut panel = |start, end| Panel::new(start, end, &mut integrand);
    let mut panels: Vec<Panel> = breaks
        .windows(2)
        .map(|ends| panel(ends[0], ends[1]))
        .collect();
    while panels.len() <= MAX_PANELS {
        let (totals, count) = (totals(&panels), panels.len());
        for old in std::mem::take(&mut panels) {
            if old.has_converged(&totals) {
                panels.push(old);
            } else {
                let middle = old.start.midpoint(old.end);
                panels.extend([panel(old.start, middle), panel(middle, old.end)]);
            }
        }
        if panels.len() == count {
            return Ok(panels);
        }
    }
    Err(Error::NotConverged)
}

fn totals(panels: &[Panel]) -> Vec<f64> {
    let mut totals = Vec::new();
    for panel in panels {
        add_scaled(&mut totals, 1.0, &panel.values);
    }
    totals
}

/// Adds `factor × terms` to `sums`, which may start empty.
fn add_scaled(sums: &mut Vec<f64>, factor: f64, terms: &[f64]) {
    sums.resize(terms.len(), 0.0);
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rules_are_exact_to_their_degrees() {
        let panel = Panel::new(0.0, 1.0, &mut |x| {
            (0..=22).map(|power| x.powi(power)).collect()
        });
        for (power, value) in (0..).zip(&panel.values) {
            assert!(
                (value * f64::from(power + 1) - 1.0).abs() < 2e-15,
                "x^{power}"
            );
        }
        assert!(panel.errors[..=13].iter().all(|error| error.abs() < 1e-15));
    }

    #[test]
    fn a_tiny_narrow_integrand_is_resolved_beside_a_large_one() {
        let spike = |x: f64| 1e-200 / (1.0 + (1e4 * (x - 0.3)).powi(2));
        let found = integrate(&[0.0, 1.0], |x| vec![1.0, spike(x)]).unwrap();
        let exact = 1e-204 * (7000_f64.atan() + 3000_f64.atan());
        assert!((found[1] / exact - 1.0).abs() < 1e-12);
    }

    #[test]
    fn an_undefined_integrand_is_an_error() {
        let result = integrate(&[0.0, 1.0], |_| vec![f64::NAN]);
        assert_eq!(result.unwrap_err(), Error::NotConverged);
    }
}
