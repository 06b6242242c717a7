//! Checks that a variable's bands follow each other, and finds where each one starts.

use claimfreq_terms::internal::Scale;
use claimfreq_terms::{Band, Error};

use crate::level::{LevelKind, LevelWithLine};

/// A step within this many units of the last decimal place from one unit is one unit, since
/// decimals are not exact in binary.
const STEP_TOLERANCE: f64 = 1e-3;

/// Sorts `levels` and returns their scale. It fails unless they are bands without a gap or an
/// overlap.
pub(crate) fn band_scale(name: &str, levels: &mut [LevelWithLine<'_>]) -> Result<Scale, Error> {
    let refuse = |(level, line): LevelWithLine<'_>, trouble: &str| {
        Error::table(line, format!("{name} {} {trouble}", level.label))
    };
    let with_band = |&level: &LevelWithLine<'_>| match level.0.kind {
        LevelKind::Band(_) if levels.len() == 1 => Err(refuse(level, "is the only band")),
        LevelKind::Band(band) if band.extremes().is_sorted() => Ok(band),
        _ => Err(refuse(level, "is no band")),
    };
    let bands: Vec<Band> = levels.iter().map(with_band).collect::<Result<_, _>>()?;
    let mut sorted: Vec<_> = bands.into_iter().zip(levels.iter().copied()).collect();
    sorted.sort_by(|a, b| a.0.extremes()[0].total_cmp(&b.0.extremes()[0]));
    let bands: Vec<Band> = sorted.iter().map(|pair| pair.0).collect();
    (levels.iter_mut().zip(sorted)).for_each(|(level, pair)| *level = pair.1);

    // Among bands such as 0-1.4 and 1.5-2, a step from 2 to 3 is a gap.
    let steps = || {
        bands
            .array_windows()
            .map(|&[below, above]| step(below, above))
    };
    let has_decimal_step = steps().flatten().any(|decimals| decimals > 0);
    for (at, step) in steps().enumerate() {
        let (end_below, start) = (
            bands[at].extremes()[1].next_up(),
            bands[at + 1].extremes()[0],
        );
        if end_below != start && step.is_none_or(|decimals| decimals == 0 && has_decimal_step) {
            let (earlier, line) = levels[at];
            let relation = if end_below < start {
                "leaves a gap after"
            } else {
                "overlaps"
            };
            let place = line
                .map(|line| format!(", in line {line}"))
                .unwrap_or_default();
            return Err(refuse(
                levels[at + 1],
                &format!("{relation} {}{place}", earlier.label),
            ));
        }
    }

    let left_closed = bands[1..].iter().all(|band| band.includes_low);
    let start = |band: &Band| match band.includes_low && !left_closed {
        true => band.low.next_down(),
        false => band.low,
    };
    let (least, greatest) = (bands[0].low, bands[bands.len() - 1].high);
    let means = levels.iter().map(|(level, _)| level.value);
    let labels = levels.iter().map(|(level, _)| level.label.clone());
    Ok(Scale::Bands {
        breaks: bands[1..].iter().map(start).collect(),
        left_closed,
        means: if means.clone().any(|mean| mean.is_some()) {
            means.collect()
        } else {
            Vec::new()
        },
        range: (least.is_finite() || greatest.is_finite())
            .then(|| [least.max(f64::MIN), greatest.min(f64::MAX)]),
        labels: Some(Vec::from_iter(labels).into()),
    })
}

/// Recognises bands that adjoin only at the precision to which they are written, such as `18-24`
/// and `25-64`, or `0-1.4` and `1.5-2`. It returns that number of decimal places. The lower band is
/// then taken to reach up to the upper one.
fn step(below: Band, above: Band) -> Option<usize> {
    let places = |end: f64| {
        end.to_string()
            .split_once('.')
            .map_or(0, |(_, digits)| digits.len())
    };
    let decimals = places(below.high).max(places(above.low));
    let units = (above.low - below.high) * 10_f64.powi(decimals as i32);
    (below.includes_high && above.includes_low && (units - 1.0).abs() < STEP_TOLERANCE)
        .then_some(decimals)
}
