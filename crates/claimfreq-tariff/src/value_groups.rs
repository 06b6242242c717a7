//! Groups the distinct values of a variable into the rows of a one-way table.

use claimfreq_terms::internal::{Unit, breaks_near_shares, even_shares, totals_by_value};
use claimfreq_terms::{Bands, Value};
use claimfreq_text::sort_naturally;

/// Groups distinct `values`, each with its exposure. It returns the groups' labels in order, and
/// each value's group.
///
/// More than `most` numbers, or dates if those are the `unit`, are cut into bands with round ends.
/// Any other value is a group by itself. Numbers come first, then labels, and a missing value last.
pub(crate) fn group_values(
    values: &[(Value<'_>, f64)],
    most: usize,
    unit: Unit,
) -> (Vec<String>, Vec<u32>) {
    let number = |value: &Value<'_>| match (value, unit) {
        (Value::Number(x), Unit::Number) => Some(x + 0.0),
        (_, Unit::Date) => value.in_years().ok(),
        _ => None,
    };
    let numbers = values
        .iter()
        .filter_map(|(value, exposure)| Some((number(value)?, *exposure)));
    let totals = totals_by_value(numbers);
    let breaks = if totals.len() > most {
        without_small_bands(breaks_near_shares(&totals, &even_shares(most)), &totals)
    } else {
        Vec::new()
    };
    let rank_and_label = |value: &Value<'_>| match number(value) {
        Some(x) if breaks.is_empty() => (totals.partition_point(|&(y, _)| y < x), unit.spell(x)),
        Some(x) => {
            let band = Bands::right_closed(&breaks).of(x);
            (
                band,
                Bands::right_closed(&breaks)
                    .band(band)
                    .label(|end| unit.spell(end)),
            )
        }
        None => (
            totals.len() + usize::from(*value == Value::Missing),
            value.clone().into_label().into_owned(),
        ),
    };
    let mut sorted: Vec<((usize, String), usize)> = values
        .iter()
        .map(|(value, _)| rank_and_label(value))
        .zip(0..)
        .collect();
    sort_naturally(&mut sorted, |((_, label), _)| label);
    sorted.sort_by_key(|((rank, _), _)| *rank);
    let (mut labels, mut groups) = (Vec::new(), vec![0; values.len()]);
    for group in sorted.chunk_by(|(a, _), (b, _)| a == b) {
        for &(_, value) in group {
            groups[value] = labels.len() as u32;
        }
        let ((_, label), _) = &group[0];
        labels.push(label.clone());
    }
    (labels, groups)
}

/// Round ends can fall close together, so a band with under half the exposure of each neighbour is
/// merged into the next.
fn without_small_bands(breaks: Vec<f64>, totals: &[(f64, f64)]) -> Vec<f64> {
    let mut exposure = vec![0.0; breaks.len() + 1];
    for &(x, of_value) in totals {
        exposure[Bands::right_closed(&breaks).of(x)] += of_value;
    }
    let is_small =
        |band: usize| band > 0 && 2.0 * exposure[band] < exposure[band - 1].min(exposure[band + 1]);
    (0..breaks.len())
        .filter(|&band| !is_small(band))
        .map(|band| breaks[band])
        .collect()
}
