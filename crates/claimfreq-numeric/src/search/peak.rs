//! The highest point of a curve that may have several peaks, or none inside its range.

use super::brent::{SCORE_TOLERANCE, root_between};
use crate::Error;
use crate::error::require;

/// The intervals searched for a peak, beyond which only those are that have an end above every
/// peak found. Rounding on a flat curve makes many changes of sign.
const MAX_CANDIDATES: usize = 6;

/// The most times that one interval is narrowed.
const MAX_STEPS: usize = 40;

/// The highest point that [`highest_peak`] found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// Whether it is a root of the slope or an end of the range.
    pub place: Place,
    /// Its argument.
    pub at: f64,
    /// The curve's value there.
    pub height: f64,
}

/// Where in its range a [`Peak`] lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(
    clippy::exhaustive_enums,
    reason = "a range has two ends and an inside"
)]
pub enum Place {
    /// The first point of the grid, from which the curve falls.
    Start,
    /// A root of the slope.
    Inside,
    /// The last point that could be reached, where the curve still rises.
    End,
}

#[derive(Clone, Copy, Debug)]
struct Tangent {
    at: f64,
    height: f64,
    slope: f64,
}

impl Tangent {
    fn rises(&self) -> bool {
        self.slope > 0.0
    }

    /// Whether the curve is below `height` here by more than rounding.
    fn is_below(&self, height: f64) -> bool {
        self.height < height - 1e-11 * height.abs()
    }
}

/// The highest point of a smooth `curve`, which gives its height and its slope at an argument.
///
/// The curve is evaluated on an ascending `grid`, and then at four times the last point for as long
/// as it rises and that point is positive and below `limit`. The range ends early where the curve
/// fails. A peak is found, to twelve digits, if the slopes or the heights at two neighbouring points
/// reveal it, so the grid must be about as fine as the peaks are wide. The result is no lower than
/// any point of the grid, unless the curve jumps.
///
/// ```
/// use claimfreq_numeric::search::{Place, highest_peak};
///
/// // The curve falls from 0, yet is highest near 2π.
/// let curve = |x: f64| Ok(((x + 0.2).cos() + 0.1 * x, 0.1 - (x + 0.2).sin()));
/// let peak = highest_peak::<claimfreq_numeric::Error>(curve, &[0.0, 2.0, 4.0, 8.0], 8.0)?;
/// assert_eq!(peak.place, Place::Inside);
/// assert!(((peak.at + 0.2).sin() - 0.1).abs() < 1e-11);
/// # Ok::<(), claimfreq_numeric::Error>(())
/// ```
///
/// # Errors
/// Fails if the grid is empty, or if the curve fails at its first point or next to a peak.
pub fn highest_peak<E: From<Error>>(
    mut curve: impl FnMut(f64) -> Result<(f64, f64), E>,
    grid: &[f64],
    limit: f64,
) -> Result<Peak, E> {
    require(!grid.is_empty(), "the grid", "at least one point")?;
    let mut tangent = |at: f64| match curve(at)? {
        (height, slope) if height.is_nan() || slope.is_nan() => Err(Error::Undefined { at }.into()),
        (height, slope) => Ok::<_, E>(Tangent { at, height, slope }),
    };
    let tangents = scan(&mut tangent, grid, limit)?;
    let (first, last) = (tangents[0], tangents[tangents.len() - 1]);
    let peak = |place, Tangent { at, height, .. }| Peak { place, at, height };

    let mut peaks = Vec::new();
    if first.slope <= 0.0 {
        peaks.push(peak(Place::Start, first));
    }
    let mut intervals: Vec<_> = tangents
        .array_windows()
        .filter(|ends| holds_peak(ends))
        .collect();
    intervals.sort_by(|a, b| concave_bound(b).total_cmp(&concave_bound(a)));
    for (rank, &[left, right]) in intervals.into_iter().enumerate() {
        let mut ceiling = left.height.max(right.height);
        if rank < MAX_CANDIDATES {
            ceiling += 4.0 * left.slope.abs().max(right.slope.abs()) * (right.at - left.at);
        }
        if peaks.iter().all(|found| found.height <= ceiling)
            && let Some(top) = peak_between(&mut tangent, left, right)?
        {
            peaks.push(peak(Place::Inside, top));
        }
    }
    if last.slope > 0.0 {
        peaks.push(peak(Place::End, last));
    }
    let higher = |a: Peak, b: Peak| if b.height > a.height { b } else { a };
    Ok(peaks
        .into_iter()
        .reduce(higher)
        .ok_or(Error::NotConverged)?)
}

fn scan<E>(
    tangent: &mut impl FnMut(f64) -> Result<Tangent, E>,
    grid: &[f64],
    limit: f64,
) -> Result<Vec<Tangent>, E> {
    let mut tangents = vec![tangent(grid[0])?];
    tangents.extend(grid[1..].iter().map_while(|&x| tangent(x).ok()));
    if tangents.len() < grid.len() {
        return Ok(tangents);
    }
    while let [.., before, last] = tangents[..]
        && last.slope > 0.0
        && last.height != before.height
        && (f64::MIN_POSITIVE..limit).contains(&last.at)
        && let Ok(next) = tangent(4.0 * last.at)
    {
        tangents.push(next);
    }
    Ok(tangents)
}

/// Whether an interval must have a peak inside: its slopes point inwards, or one points inwards
/// from the higher end.
fn holds_peak([left, right]: &[Tangent; 2]) -> bool {
    match (left.rises(), right.rises()) {
        (true, false) => true,
        (true, true) => right.is_below(left.height),
        (false, false) => left.is_below(right.height),
        (false, true) => false,
    }
}

/// A peak at least as high as both ends of an interval that holds one.
///
/// A root of the slope may be a lesser peak or a trough, so the interval is narrowed until the root
/// is high enough. If the heights are too noisy for that, the first root stands, if there is one.
fn peak_between<E: From<Error>>(
    tangent: &mut impl FnMut(f64) -> Result<Tangent, E>,
    mut left: Tangent,
    mut right: Tangent,
) -> Result<Option<Tangent>, E> {
    let mut roots: Vec<Tangent> = Vec::new();
    for _ in 0..MAX_STEPS {
        let higher_end = left.height.max(right.height);
        let ends_at_root = roots
            .last()
            .is_some_and(|root| [left.at, right.at].contains(&root.at));
        let inside = if left.rises() && !right.rises() && !ends_at_root {
            let root = stationary_point(tangent, left, right)?;
            if !root.is_below(higher_end) {
                return Ok(Some(root));
            }
            roots.push(root);
            root
        } else if let Ok(middle) = tangent(left.at.midpoint(right.at)) {
            middle
        } else {
            break;
        };
        // Keep the highest of the three points, and the side on which the curve rises from it.
        let keeps_left = match inside.height > higher_end {
            true => !inside.rises(),
            false => left.height >= right.height,
        };
        *(if keeps_left { &mut right } else { &mut left }) = inside;
    }
    Ok(roots.first().copied())
}

fn stationary_point<E: From<Error>>(
    tangent: &mut impl FnMut(f64) -> Result<Tangent, E>,
    left: Tangent,
    right: Tangent,
) -> Result<Tangent, E> {
    let mut evaluated = vec![left, right];
    let mut slope = |x| {
        let point = tangent(x).inspect(|&point| evaluated.push(point));
        point.map_or(f64::NAN, |point| point.slope)
    };
    let ends = [left, right].map(|end| (end.at, end.slope));
    let at = root_between(&mut slope, ends, SCORE_TOLERANCE)?;
    let known = evaluated.into_iter().rfind(|point| point.at == at);
    known.map_or_else(|| tangent(at), Ok)
}

/// The height at which the two tangents cross, which bounds a concave peak between them.
fn concave_bound([left, right]: &[Tangent; 2]) -> f64 {
    if left.rises() == right.rises() {
        return left.height.max(right.height);
    }
    let rise = right.height - left.height - right.slope * (right.at - left.at);
    let crossing = left.height + left.slope * rise / (left.slope - right.slope);
    crossing.max(left.height).max(right.height)
}
