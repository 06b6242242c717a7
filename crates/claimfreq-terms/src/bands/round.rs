//! Bands that hold given shares of the exposure, and have round ends.

use crate::error::Error;

/// In search of a round number, a break may move from its share by the distance to the next share
/// divided by this. With a divisor above 2, neighbouring breaks cannot cross.
const LEEWAY_DIVISOR: f64 = 3.0;

/// The number of fixed-point iterations for the cap on one value's exposure.
const CAP_ITERATIONS: usize = 20;

/// The breaks of at most `bands` [bands](crate::Bands::right_closed) that have similar exposures and
/// round ends. `values` has pairs of a value and its exposure, in any order.
///
/// No band is empty, so there are fewer bands where the different values are few.
///
/// ```
/// use claimfreq_terms::{Bands, round_breaks};
///
/// let ages = (18..=83).map(|age| (f64::from(age), 1.0));
/// let breaks = round_breaks(ages, 3)?;
/// assert_eq!(breaks, [40.0, 60.0]);
/// assert_eq!(Bands::right_closed(&breaks).label(1), "(40,60]");
/// # Ok::<(), claimfreq_terms::Error>(())
/// ```
///
/// # Errors
/// Fails unless every value is finite, and every exposure is finite and not negative.
pub fn round_breaks(
    values: impl IntoIterator<Item = (f64, f64)>,
    bands: usize,
) -> Result<Vec<f64>, Error> {
    let values: Vec<(f64, f64)> = values.into_iter().collect();
    for (row, &(value, exposure)) in values.iter().enumerate() {
        if !value.is_finite() {
            return Err(Error::not_finite(row, "the value", value));
        }
        if !(0.0..f64::INFINITY).contains(&exposure) {
            let rule = "it must be finite and not negative";
            return Err(Error::value(row, "exposure", exposure, rule));
        }
    }
    let totals = totals_by_value(values.into_iter());
    let shares = even_shares(bands.min(totals.len()));
    Ok(breaks_near_shares(&totals, &shares))
}

/// The different values among pairs of a value and an exposure, ascending, each with its total.
pub fn totals_by_value(exposures: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    // Adding zero turns −0 into 0.
    let mut all: Vec<(f64, f64)> = exposures.map(|(x, exposure)| (x + 0.0, exposure)).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let runs = all.chunk_by(|a, b| a.0 == b.0);
    runs.map(|run| (run[0].0, run.iter().map(|(_, exposure)| exposure).sum()))
        .collect()
}

/// The cumulative shares at the breaks between so many equal bands.
pub fn even_shares(bands: usize) -> Vec<f64> {
    (1..bands).map(|k| k as f64 / bands as f64).collect()
}

/// Round breaks near the ascending cumulative `shares` of the exposure. `totals` has the different
/// values, ascending, each with its exposure. No band is empty, so there may be fewer breaks.
pub fn breaks_near_shares(totals: &[(f64, f64)], shares: &[f64]) -> Vec<f64> {
    // A value with more exposure than a band still fills only one. So each value's exposure is capped
    // at the widest band's share of the capped total, and the other values share the other bands.
    let widest = (shares.iter().zip(shares.iter().skip(1)))
        .fold(0.0, |widest, (a, b)| f64::max(widest, b - a));
    let mut cap = f64::INFINITY;
    for _ in 0..CAP_ITERATIONS * usize::from(widest * totals.len() as f64 > 1.0) {
        cap = widest
            * totals
                .iter()
                .map(|(_, exposure)| exposure.min(cap))
                .sum::<f64>();
    }
    let mut sum = 0.0;
    let cumulative: Vec<f64> = (totals.iter())
        .map(|(_, exposure)| {
            sum += exposure.min(cap);
            sum
        })
        .collect();
    let Some(last_gap) = totals.len().checked_sub(2) else {
        return Vec::new();
    };
    let position = |share: f64| {
        cumulative
            .partition_point(|&total| total < share * sum)
            .min(last_gap)
    };
    let (mut breaks, mut below) = (Vec::new(), 0);
    for (k, &share) in shares.iter().enumerate() {
        let before = k.checked_sub(1).map_or(0.0, |k| shares[k]);
        let after = shares.get(k + 1).unwrap_or(&1.0);
        let low = position(share - (share - before) / LEEWAY_DIVISOR).max(below);
        let high = position(share + (after - share) / LEEWAY_DIVISOR);
        if low <= high {
            let end = roundest(totals[low].0, totals[high + 1].0);
            below = totals.partition_point(|&(value, _)| value <= end);
            breaks.push(end);
        }
    }
    breaks
}

/// The number with the fewest digits that is at least `low` and below `high`. Among several, one
/// whose last digit is 5 is preferred.
pub fn roundest(low: f64, high: f64) -> f64 {
    /// The significant digits that a float is sure to hold.
    const DIGITS: i32 = 15;
    /// The share of a step by which a quotient may exceed a whole number through rounding alone.
    const TOLERANCE: f64 = 1e-9;
    // The limits on the exponent keep every step that is tried a normal, finite float.
    let top = low
        .abs()
        .max(high.abs())
        .log10()
        .ceil()
        .clamp(-280.0, 300.0) as i32;
    let steps = (top - DIGITS..=top)
        .rev()
        .flat_map(|power| [(5.0, power), (1.0, power)]);
    let candidates = steps.filter_map(|(digit, power)| {
        let multiple = (low / (digit * 10_f64.powi(power)) - TOLERANCE).ceil() * digit;
        format!("{multiple}e{power}").parse::<f64>().ok()
    });
    let mut candidates = candidates.filter(|end| (low..high).contains(end));
    candidates.next().unwrap_or(low) + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_are_as_round_as_their_room_allows() {
        assert_eq!(roundest(23.0, 27.0), 25.0);
        assert_eq!(roundest(0.3, 0.31), 0.3);
        assert_eq!(roundest(-0.4, 7.0), 0.0);
        assert_eq!(roundest(-1270.0, -1130.0), -1200.0);
        let even: Vec<_> = (1..=103).map(|x| (f64::from(x), 1.0)).collect();
        assert_eq!(
            breaks_near_shares(&even, &[0.25, 0.5, 0.75]),
            [20.0, 50.0, 70.0]
        );
        let lumpy = [(0.0, 90.0), (1.5, 5.0), (2.5, 5.0)];
        assert_eq!(breaks_near_shares(&lumpy, &[0.25, 0.5, 0.75]), [0.0]);
        let spike = [&[(0.0, 1000.0)], &even[..90]].concat();
        assert_eq!(
            breaks_near_shares(&spike, &[0.25, 0.5, 0.75]),
            [0.0, 20.0, 50.0]
        );
    }
}
