//! Numbers as the lines of a table.

use claimfreq_terms::internal::{
    Unit, Value, band_of, by_value, even_shares, right_closed, round_breaks,
};
use claimfreq_text::sort_naturally;

/// The lines for some different values, each with its exposure: their labels in order, and each
/// value's line. Numbers, and dates if they are the `unit`, are banded at round ends if they are
/// over `most`. A missing value is last.
pub fn lines(values: &[(Value<'_>, f64)], most: usize, unit: Unit) -> (Vec<String>, Vec<u32>) {
    let number = |value: &Value<'_>| match (value, unit) {
        (Value::Number(x), Unit::Number) => Some(x + 0.0),
        (_, Unit::Date) => value.in_years().ok(),
        _ => None,
    };
    let numbers = values
        .iter()
        .filter_map(|(value, exposure)| Some((number(value)?, *exposure)));
    let totals = by_value(numbers);
    let breaks = if totals.len() > most {
        without_slivers(round_breaks(&totals, &even_shares(most)), &totals)
    } else {
        Vec::new()
    };
    // Numbers come first, by their value.
    let line = |value: &Value<'_>| match number(value) {
        Some(x) if breaks.is_empty() => (totals.partition_point(|own| own.0 < x), unit.spell(x)),
        Some(x) => (
            band_of(&breaks, x),
            right_closed(&breaks)
                .band(band_of(&breaks, x))
                .label(|end| unit.spell(end)),
        ),
        None => (
            totals.len() + usize::from(*value == Value::Missing),
            value.clone().into_label().into_owned(),
        ),
    };
    let mut all: Vec<((usize, String), usize)> =
        values.iter().map(|own| line(&own.0)).zip(0..).collect();
    sort_naturally(&mut all, |own| &own.0.1);
    all.sort_by_key(|own| own.0.0);
    let (mut labels, mut codes) = (Vec::new(), vec![0; values.len()]);
    for run in all.chunk_by(|a, b| a.0 == b.0) {
        run.iter()
            .for_each(|own| codes[own.1] = labels.len() as u32);
        labels.push(run[0].0.1.clone());
    }
    (labels, codes)
}

/// Round ends can fall close together. A band of under half its neighbours' exposure joins the next.
fn without_slivers(breaks: Vec<f64>, totals: &[(f64, f64)]) -> Vec<f64> {
    let mut exposure = vec![0.0; breaks.len() + 1];
    totals
        .iter()
        .for_each(|(x, own)| exposure[band_of(&breaks, *x)] += own);
    let is_sliver =
        |band: usize| band > 0 && 2.0 * exposure[band] < exposure[band - 1].min(exposure[band + 1]);
    (0..breaks.len())
        .filter(|&band| !is_sliver(band))
        .map(|band| breaks[band])
        .collect()
}
