//! Round values along an axis, and their text.

use std::ops::Range;

use claimfreq_text::number::tick;

/// At most `most` + 1 labels, a round step of at least `least_step` apart.
pub(super) fn linear_labels(
    range: &Range<f64>,
    most: f64,
    least_step: f64,
    label: impl Fn(f64, f64) -> String,
) -> Vec<(f64, String)> {
    let rough = ((range.end - range.start) / most).max(least_step);
    let unit = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|k| k * unit)
        .find(|step| *step >= rough)
        .unwrap_or(10.0 * unit);
    let (first, last) = (
        (range.start / step).ceil() as i64,
        (range.end / step).floor() as i64,
    );
    (first..=last)
        .map(|k| k as f64 * step)
        .map(|value| (value, label(value, step)))
        .collect()
}

pub(super) fn log_labels(range: &Range<f64>, most: f64) -> Vec<(f64, String)> {
    let decades = range.end - range.start;
    if decades < 0.6 {
        let values = 10_f64.powf(range.start)..10_f64.powf(range.end);
        let labels = linear_labels(&values, most, 0.0, tick).into_iter();
        return labels
            .map(|(value, label)| (value.log10(), label))
            .collect();
    }
    let multiples: &[f64] = match most / decades {
        6.0.. => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
        2.5.. => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let every = (decades / (1.5 * most)).ceil() as i32;
    let powers =
        (range.start.floor() as i32..=range.end.ceil() as i32).filter(|power| power % every == 0);
    let values = powers.flat_map(|power| multiples.iter().map(move |k| (k, 10_f64.powi(power))));
    let labels = values.map(|(k, unit)| {
        let step = if k.fract() == 0.0 { unit } else { unit / 10.0 };
        ((k * unit).log10(), tick(k * unit, step))
    });
    labels.filter(|(place, _)| range.contains(place)).collect()
}
