//! Natural cubic splines and B-splines, in the bases of R's `ns` and `bs`, so that coefficients agree.

use serde::{Deserialize, Serialize};

/// The order of a cubic spline, which is its degree plus 1.
const ORDER: usize = 4;

/// A natural cubic spline, as a model saves it.
#[expect(clippy::exhaustive_structs, reason = "not public API")]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spline {
    /// They increase, and the first and the last are the boundary knots.
    pub knots: Vec<f64>,
}

impl Spline {
    /// Puts the knots at equally spaced quantiles. `totals` has the different values, ascending, each
    /// with its frequency. Knots that coincide are merged, which leaves fewer than `df` columns.
    pub fn at_quantiles(totals: &[(f64, f64)], df: usize) -> Self {
        let count: f64 = totals.iter().map(|&(_, frequency)| frequency).sum();
        let (min, max) = (totals[0].0, totals[totals.len() - 1].0);
        let ranked = |rank: f64| {
            let mut seen = 0.0;
            let found = totals.iter().find(|(_, frequency)| {
                seen += frequency;
                seen > rank
            });
            found.map_or(max, |&(value, _)| value)
        };
        let quantile = |k: usize| {
            let rank = (count - 1.0).max(0.0) * k as f64 / df as f64;
            let (below, above) = (ranked(rank.floor()), ranked(rank.ceil()));
            below + rank.fract() * (above - below)
        };
        let mut knots: Vec<f64> = [min]
            .into_iter()
            .chain((1..df).map(quantile))
            .chain([max])
            .collect();
        knots.dedup();
        Self { knots }
    }

    /// The number of its columns.
    #[inline]
    pub fn width(&self) -> usize {
        self.knots.len().saturating_sub(1)
    }
}

/// B-splines, as a model saves them.
#[expect(clippy::exhaustive_structs, reason = "not public API")]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BSpline {
    /// They increase, and the first and the last are the boundary knots.
    pub knots: Vec<f64>,
    /// The degree of the pieces, from 1 to 3.
    pub degree: usize,
}

impl BSpline {
    /// The number of its columns.
    #[inline]
    pub fn width(&self) -> usize {
        (self.knots.len() + self.degree).saturating_sub(2)
    }

    /// The spline with each boundary knot repeated `degree` more times, as the recursion needs.
    pub(crate) fn padded(&self) -> Self {
        let [low, high] = [0, self.knots.len() - 1].map(|end| vec![self.knots[end]; self.degree]);
        Self {
            knots: [&low[..], &self.knots, &high].concat(),
            degree: self.degree,
        }
    }

    /// Appends the columns at `x` of a [`padded`](Self::padded) spline to `numbers`.
    pub(crate) fn push(&self, x: f64, numbers: &mut Vec<f64>) {
        let start = numbers.len();
        numbers.resize(start + self.knots.len() - self.degree - 1, 0.0);
        let evaluate = [b_splines::<2>, b_splines::<3>, b_splines::<4>][self.degree - 1];
        evaluate(&self.knots, x, 0, &mut numbers[start..]);
        // The B-splines sum to 1, so the first is dropped in favour of the intercept.
        numbers.remove(start);
    }
}

/// A natural spline that is ready to be evaluated. Its knots are rescaled to run from 0 to 1, so
/// that the derivatives cannot overflow.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NaturalBasis {
    low: f64,
    range: f64,
    /// The rescaled knots, with each boundary knot `ORDER` times.
    knots: Vec<f64>,
    /// The B-splines' slopes at the lower and the upper boundary.
    slopes: [Vec<f64>; 2],
    /// The QR decomposition of the B-splines' second derivatives at the two boundaries. After these
    /// reflections, all coordinates but the first two have a second derivative of 0 at both.
    reflections: [Reflection; 2],
}

impl NaturalBasis {
    pub(crate) fn new(spline: &Spline) -> Self {
        let (low, high) = (spline.knots[0], spline.knots[spline.width()]);
        let padded = [&[low; ORDER - 1][..], &spline.knots, &[high; ORDER - 1]].concat();
        let range = high - low;
        let knots: Vec<f64> = padded.into_iter().map(|x| (x - low) / range).collect();
        // The B-splines sum to 1, so the first is dropped in favour of the intercept.
        let splines = |x, derivative| {
            let mut values = vec![0.0; knots.len() - ORDER];
            b_splines::<ORDER>(&knots, x, derivative, &mut values);
            values.split_off(1)
        };
        let first = Reflection::onto_first_axis(&splines(0.0, 2));
        let mut other = splines(1.0, 2);
        first.apply(&mut other);
        Self {
            low,
            range,
            slopes: [splines(0.0, 1), splines(1.0, 1)],
            reflections: [first, Reflection::onto_first_axis(&other[1..])],
            knots,
        }
    }

    /// Appends the columns at `x` to `numbers`. They are linear beyond the boundary knots.
    pub(crate) fn push(&self, x: f64, numbers: &mut Vec<f64>) {
        let x = (x - self.low) / self.range;
        let inside = x.clamp(0.0, 1.0);
        let start = numbers.len();
        numbers.resize(start + self.knots.len() - ORDER, 0.0);
        b_splines::<ORDER>(&self.knots, inside, 0, &mut numbers[start..]);
        let row = &mut numbers[start + 1..];
        if x != inside {
            for (value, slope) in row.iter_mut().zip(&self.slopes[usize::from(x > 1.0)]) {
                *value += slope * (x - inside);
            }
        }
        self.reflections[0].apply(row);
        self.reflections[1].apply(&mut row[1..]);
        // Drop the first B-spline, and the two coordinates that are curved at the boundaries.
        numbers.drain(start..start + 3);
    }
}

/// Writes the B-splines on `knots`, or a derivative of them, into the zeros of `values`. Only
/// `ORDER` of them are not 0 at `x`, and the Cox-de Boor recursion runs on those alone. Beyond the
/// knots it continues the outer pieces.
#[inline(always)]
fn b_splines<const ORDER: usize>(knots: &[f64], x: f64, derivative: usize, values: &mut [f64]) {
    let first = knots
        .partition_point(|&knot| knot <= x)
        .clamp(ORDER, knots.len() - ORDER)
        - ORDER;
    let knots = &knots[first..][..2 * ORDER];
    let mut local = [0.0; ORDER];
    local[ORDER - 1] = 1.0;
    for degree in 1..ORDER {
        // `left` and `right` are two B-splines of the degree below, each divided by the length of
        // its support.
        let mut left = 0.0;
        for i in ORDER - 1 - degree..ORDER {
            let right = match local.get(i + 1) {
                Some(&value) if value != 0.0 => value / (knots[i + degree + 1] - knots[i + 1]),
                _ => 0.0,
            };
            local[i] = if degree + derivative < ORDER {
                (x - knots[i]) * left + (knots[i + degree + 1] - x) * right
            } else {
                degree as f64 * (left - right)
            };
            left = right;
        }
    }
    values[first..][..ORDER].copy_from_slice(&local);
}

/// A Householder reflection, with LINPACK's choice of sign.
#[derive(Clone, Debug, PartialEq)]
struct Reflection(Vec<f64>);

impl Reflection {
    /// The reflection that takes `vector` to a multiple of the first unit vector.
    fn onto_first_axis(vector: &[f64]) -> Self {
        let length = vector.iter().map(|value| value * value).sum::<f64>().sqrt()
            * if vector[0] < 0.0 { -1.0 } else { 1.0 };
        let mut normal: Vec<f64> = vector.iter().map(|value| value / length).collect();
        normal[0] += 1.0;
        Self(normal)
    }

    fn apply(&self, vector: &mut [f64]) {
        let products = self
            .0
            .iter()
            .zip(&*vector)
            .map(|(normal, value)| normal * value);
        let along = products.sum::<f64>() / self.0[0];
        vector
            .iter_mut()
            .zip(&self.0)
            .for_each(|(value, normal)| *value -= along * normal);
    }
}
