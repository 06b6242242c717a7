//! Bands that hold given shares of the exposure, and have round ends.

/// The different values among `exposures`, ascending, each with its total.
pub fn by_value(exposures: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut all: Vec<(f64, f64)> = exposures.map(|(x, exposure)| (x + 0.0, exposure)).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let runs = all.chunk_by(|a, b| a.0 == b.0);
    runs.map(|run| (run[0].0, run.iter().map(|own| own.1).sum()))
        .collect()
}

/// The shares at which so many equal bands part.
pub fn even_shares(bands: usize) -> Vec<f64> {
    (1..bands).map(|k| k as f64 / bands as f64).collect()
}

/// The upper ends of bands that part `totals` near each of the ascending `shares`. `totals` has
/// values, ascending, each with its exposure. No band is empty, so there may be fewer ends.
pub fn round_breaks(totals: &[(f64, f64)], shares: &[f64]) -> Vec<f64> {
    // One value that holds many shares still makes one band, and leaves the others to the rest.
    let widest = (shares.iter().zip(shares.iter().skip(1)))
        .fold(0.0, |widest, (a, b)| f64::max(widest, b - a));
    let mut cap = f64::INFINITY;
    for _ in 0..20 * usize::from(widest * totals.len() as f64 > 1.0) {
        cap = widest * totals.iter().map(|own| own.1.min(cap)).sum::<f64>();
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
            .partition_point(|&own| own < share * sum)
            .min(last_gap)
    };
    let (mut breaks, mut below) = (Vec::new(), 0);
    for (k, &share) in shares.iter().enumerate() {
        // An end may move a third of the way to its neighbours.
        let before = k.checked_sub(1).map_or(0.0, |k| shares[k]);
        let after = shares.get(k + 1).unwrap_or(&1.0);
        let low = position(share - (share - before) / 3.0).max(below);
        let high = position(share + (after - share) / 3.0);
        if low <= high {
            let end = roundest(totals[low].0, totals[high + 1].0);
            below = totals.partition_point(|own| own.0 <= end);
            breaks.push(end);
        }
    }
    breaks
}

/// The number with the fewest digits from `low` up to, but without, `high`. Of several, a multiple
/// of 5 in the last place is preferred.
pub fn roundest(low: f64, high: f64) -> f64 {
    let top = low
        .abs()
        .max(high.abs())
        .log10()
        .ceil()
        .clamp(-280.0, 300.0) as i32;
    let steps = (top - 15..=top)
        .rev()
        .flat_map(|power| [(5.0, power), (1.0, power)]);
    let candidates = steps.filter_map(|(digit, power)| {
        let multiple = (low / (digit * 10_f64.powi(power)) - 1e-9).ceil() * digit;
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
        assert_eq!(round_breaks(&even, &[0.25, 0.5, 0.75]), [20.0, 50.0, 70.0]);
        let lumpy = [(0.0, 90.0), (1.5, 5.0), (2.5, 5.0)];
        assert_eq!(round_breaks(&lumpy, &[0.25, 0.5, 0.75]), [0.0]);
        let spike = [&[(0.0, 1000.0)], &even[..90]].concat();
        assert_eq!(round_breaks(&spike, &[0.25, 0.5, 0.75]), [0.0, 20.0, 50.0]);
    }
}
