//! A variable's values as the lines of a table.

use claimfreq_formula::{Bands, Value};
use claimfreq_text::sort_naturally;

use super::round::{breaks_near_shares, even_shares, totals_by_value};
use super::unit::Unit;

/// A variable's values, grouped for a one-way table. Numbers come first by their value, then
/// labels in their natural order, and a missing value last.
///
/// ```
/// use claimfreq_terms::{Groups, Unit, Value};
///
/// let mut values: Vec<_> = (18..=83).map(|age| (Value::Number(age.into()), 1.0)).collect();
/// values.insert(0, (Value::Missing, 0.5));
///
/// let groups = Groups::new(&values, 3, Unit::Number);
/// assert_eq!(groups.labels, ["<=40", "(40,60]", ">60", "(missing)"]);
/// assert_eq!(groups.codes[..2], [3, 0]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Groups {
    /// Each group's label, in order.
    pub labels: Vec<String>,
    /// Each value's position in `labels`.
    pub codes: Vec<u32>,
}

impl Groups {
    /// Groups pairs of a value and its exposure, such as those of an [`Evaluated`](crate::Evaluated).
    ///
    /// If there are more than `bands` different values of the `unit`, they are cut at
    /// [round breaks](crate::round_breaks) into at most so many bands. `bands` counts as at least 2.
    /// Every other value is a group with the values that have the same label.
    pub fn new(values: &[(Value<'_>, f64)], bands: usize, unit: Unit) -> Self {
        let number = |value: &Value<'_>| match (value, unit) {
            // Adding zero turns −0 into 0.
            (Value::Number(x), Unit::Number) if x.is_finite() => Some(x + 0.0),
            (_, Unit::Date) => value.in_years().ok(),
            _ => None,
        };
        let numbers = values
            .iter()
            .filter_map(|(value, exposure)| Some((number(value)?, *exposure)));
        let (totals, most) = (totals_by_value(numbers), bands.max(2));
        let breaks = if totals.len() > most {
            without_slivers(&breaks_near_shares(&totals, &even_shares(most)), &totals)
        } else {
            Vec::new()
        };
        let bands = Bands::right_closed(&breaks);
        let group = |value: &Value<'_>| match number(value) {
            Some(x) if breaks.is_empty() => Group {
                rank: totals.partition_point(|&(lower, _)| lower < x),
                label: unit.spell(x),
            },
            Some(x) => Group {
                rank: bands.of(x),
                label: bands.band(bands.of(x)).label(|end| unit.spell(end)),
            },
            None => Group {
                rank: totals.len() + usize::from(*value == Value::Missing),
                label: value.clone().into_label().into_owned(),
            },
        };
        let members = values.iter().map(|(value, _)| group(value)).enumerate();
        let mut members: Vec<(usize, Group)> = members.collect();
        sort_naturally(&mut members, |(_, group)| &group.label);
        members.sort_by_key(|(_, group)| group.rank);
        let (mut labels, mut codes) = (Vec::new(), vec![0; values.len()]);
        for run in members.chunk_by(|(_, a), (_, b)| a == b) {
            for &(position, _) in run {
                codes[position] = labels.len() as u32;
            }
            labels.push(run[0].1.label.clone());
        }
        Self { labels, codes }
    }
}

#[derive(PartialEq)]
struct Group {
    /// Groups are listed by this, and those of one rank by their labels.
    rank: usize,
    label: String,
}

/// Round breaks can fall close together. This joins an inner band to the next one if it has under
/// half the exposure of each of its neighbours.
fn without_slivers(breaks: &[f64], totals: &[(f64, f64)]) -> Vec<f64> {
    let mut exposure = vec![0.0; breaks.len() + 1];
    for &(x, total) in totals {
        exposure[Bands::right_closed(breaks).of(x)] += total;
    }
    let is_sliver =
        |band: usize| band > 0 && 2.0 * exposure[band] < exposure[band - 1].min(exposure[band + 1]);
    (0..breaks.len())
        .filter(|&band| !is_sliver(band))
        .map(|band| breaks[band])
        .collect()
}
