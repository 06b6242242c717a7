//! The score and the observed information, by finite differences.

/// A log-likelihood on the unconstrained scale. It is −∞ where there is no law.
pub(super) type Objective<'a> = &'a dyn Fn(&[f64]) -> f64;

/// The longest step, which is taken where the likelihood is nearly flat.
const MAX_STEP: f64 = 0.05;

#[derive(Debug)]
pub(super) struct Derivatives {
    pub(super) score: Vec<f64>,
    /// Minus the Hessian.
    pub(super) information: Vec<Vec<f64>>,
}

/// `point` with each of some coordinates moved by a distance.
pub(super) fn moved(point: &[f64], moves: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
    let mut point = point.to_vec();
    for (coordinate, distance) in moves {
        point[coordinate] += distance;
    }
    point
}

impl Derivatives {
    /// The derivatives in the `free` coordinates, or `None` if the objective is not finite around
    /// `point`. Its rounding errors are in proportion to `magnitude`.
    ///
    /// Central differences at two step lengths are combined by Richardson's extrapolation.
    pub(super) fn new(
        objective: Objective,
        point: &[f64],
        free: &[usize],
        magnitude: f64,
    ) -> Option<Self> {
        let at = |moves: &[(usize, f64)]| objective(&moved(point, moves.iter().copied()));
        let centre = at(&[]);
        let second_difference = |i, h: f64| 2.0 * centre - at(&[(i, h)]) - at(&[(i, -h)]);
        // A second difference of this size keeps about eight digits, whatever the parameter's unit.
        let target = 1e-7 * magnitude;
        let step = |&i: &usize| {
            let mut h = MAX_STEP;
            loop {
                match second_difference(i, h).abs() {
                    size if size <= 8.0 * target => return Some((i, h)),
                    // A step cut short by the end of the laws would measure only rounding.
                    size if h < if size.is_finite() { 1e-14 } else { 1e-4 } => return None,
                    _ => h /= 8.0,
                }
            }
        };
        let steps: Vec<_> = free.iter().map(step).collect::<Option<_>>()?;
        let extrapolated =
            |estimate: &dyn Fn(f64) -> f64| (4.0 * estimate(0.5) - estimate(1.0)) / 3.0;

        let slope = |&(i, h): &(usize, f64)| {
            extrapolated(&|s| (at(&[(i, s * h)]) - at(&[(i, -s * h)])) / (2.0 * s * h))
        };
        let score: Vec<_> = steps.iter().map(slope).collect();
        let mut information = vec![vec![0.0; free.len()]; free.len()];
        for (row, &(i, h)) in steps.iter().enumerate() {
            information[row][row] =
                extrapolated(&|s| second_difference(i, s * h) / (s * h).powi(2));
            for (column, &(j, k)) in steps[..row].iter().enumerate() {
                let corners = |a: f64, b: f64| at(&[(i, a), (j, b)]) + at(&[(i, -a), (j, -b)]);
                let cross = |s: f64| {
                    (corners(s * h, -s * k) - corners(s * h, s * k)) / (4.0 * s * s * h * k)
                };
                information[row][column] = extrapolated(&cross);
                information[column][row] = information[row][column];
            }
        }
        let is_finite = information
            .iter()
            .flatten()
            .chain(&score)
            .all(|x| x.is_finite());
        is_finite.then_some(Self { score, information })
    }
}
