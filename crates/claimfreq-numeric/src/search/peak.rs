//! The highest point of a curve that may have several peaks, or none inside its range.

use super::brent::{SCORE_TOLERANCE, root_between};
use crate::Error;
use crate::error::require;

/// The most changes of sign that are followed to their roots. A flat curve's rounding makes many.
const MAX_CANDIDATES: usize = 6;

/// The most points added between those of the grid.
const MAX_SPLITS: usize = 40;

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

/// The highest point of a smooth `curve`, which gives its height and its slope at an argument.
///
/// The curve is evaluated on an ascending `grid`, and then at four times the last point for as long
/// as it rises and that point is positive and below `limit`. The range ends early where the curve
/// fails. A peak is found, to twelve digits, if the slopes or the heights at two neighbouring points
/// reveal it, so the grid must be about as fine as the peaks are wide.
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
    let mut tangents = scan(&mut tangent, grid, limit)?;
    split_hidden_peaks(&mut tangent, &mut tangents);
    let (first, last) = (tangents[0], tangents[tangents.len() - 1]);
    let peak = |place, Tangent { at, height, .. }| Peak { place, at, height };

    let mut peaks = Vec::new();
    if first.slope <= 0.0 {
        peaks.push(peak(Place::Start, first));
    }
    let mut brackets: Vec<_> = tangents
        .array_windows()
        .filter(|[left, right]| left.slope > 0.0 && right.slope <= 0.0)
        .collect();
    brackets.sort_by(|a, b| concave_bound(b).total_cmp(&concave_bound(a)));
    for [left, right] in brackets.into_iter().take(MAX_CANDIDATES) {
        let steepest = left.slope.max(-right.slope);
        let ceiling = left.height.max(right.height) + 4.0 * steepest * (right.at - left.at);
        if peaks.iter().any(|found| found.height > ceiling) {
            continue;
        }
        let mut slope = |x| tangent(x).map_or(f64::NAN, |tangent| tangent.slope);
        let ends = [left, right].map(|end| (end.at, end.slope));
        let at = root_between(&mut slope, ends, SCORE_TOLERANCE)?;
        peaks.push(peak(Place::Inside, tangent(at)?));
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

/// Halves each interval whose ends slope one way while its height changes the other way. By the
/// mean value theorem it holds a peak, though its slopes bracket none.
fn split_hidden_peaks<E>(
    tangent: &mut impl FnMut(f64) -> Result<Tangent, E>,
    tangents: &mut Vec<Tangent>,
) {
    let hides_peak = |[left, right]: &[Tangent; 2]| {
        let (rise, rounding) = (right.height - left.height, 1e-10 * left.height.abs());
        match (left.slope > 0.0, right.slope > 0.0) {
            (true, true) => rise < -rounding,
            (false, false) => rise > rounding,
            _ => false,
        }
    };
    for _ in 0..MAX_SPLITS {
        let Some(left) = tangents.array_windows().position(hides_peak) else {
            return;
        };
        let Ok(middle) = tangent(tangents[left].at.midpoint(tangents[left + 1].at)) else {
            return;
        };
        tangents.insert(left + 1, middle);
    }
}

/// The height at which the two tangents cross, which bounds a concave peak between them.
fn concave_bound([left, right]: &[Tangent; 2]) -> f64 {
    let rise = right.height - left.height - right.slope * (right.at - left.at);
    let crossing = left.height + left.slope * rise / (left.slope - right.slope);
    crossing.max(left.height).max(right.height)
}
