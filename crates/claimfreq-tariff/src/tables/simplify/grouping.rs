//! One variable's bands or groups.

use claimfreq_terms::internal::{Bands, Scale, Value, roundest};
use claimfreq_text::number::tidy;

use super::partition::partition;
use super::variable::{Atom, Variable, sum};
use crate::tables::{Level, LevelKind};

/// A variable's new levels. Several may stand for one group.
pub(super) struct Grouping {
    /// Each with its group and its exposure.
    pub(super) levels: Vec<(Level, usize, f64)>,
    pub(super) groups: Vec<Vec<Atom>>,
}

/// Also gives the number of bands or groups, and the expected deviance that they lose for each claim.
pub(super) fn group(variable: Variable<'_>, most: usize) -> (Grouping, usize, f64) {
    let Variable {
        key,
        is_number,
        atoms,
        ..
    } = variable;
    let claims = sum(&atoms, |own| own.whole);
    let (mut atoms, apart): (Vec<Atom>, Vec<Atom>) = atoms
        .into_iter()
        .partition(|own| own.cell < key.ordinary() && own.exposure > 0.0);
    let place = |own: &Atom| {
        if is_number {
            key.unit.number(&own.value).unwrap_or_default()
        } else {
            own.whole
        }
    };
    atoms.sort_by(|a, b| place(a).total_cmp(&place(b)));
    let end = |[last, next]: &[Atom; 2]| match &key.scale {
        Scale::Bands { breaks, .. } => breaks[last.cell],
        _ => roundest(place(last), place(next)),
    };
    let ends: Vec<f64> = atoms
        .array_windows()
        .filter(|_| is_number)
        .map(end)
        .collect();
    let cells: Vec<_> = atoms.iter().map(|own| (own.exposure, own.whole)).collect();
    let (starts, loss) = partition(&cells, most, |start| {
        !is_number || is_round(ends[start - 1])
    });
    let mut groups: Vec<Vec<Atom>> = starts
        .iter()
        .rev()
        .map(|&start| atoms.split_off(start))
        .collect();
    groups.reverse();

    let (count, mut levels) = (groups.len(), Vec::new());
    let own_level = |atom: &Atom, group| (atom.cell, (atom.level.clone(), group, atom.exposure));
    if is_number {
        let breaks: Vec<f64> = starts[1..].iter().map(|start| ends[start - 1]).collect();
        let bands = Bands {
            breaks: &breaks,
            left_closed: key.bands().is_some_and(|bands| bands.left_closed),
        };
        let lacks_mean = |atom: &Atom| {
            matches!(atom.level.kind, LevelKind::Band(_)) && atom.level.value.is_none()
        };
        for (band, atoms) in groups.iter().enumerate() {
            let exposure = sum(atoms, |_| 1.0);
            let mean = (!atoms.iter().any(lacks_mean)).then(|| tidy(sum(atoms, place) / exposure));
            let level = Level::of_band(bands.band(band), mean).in_unit(key.unit);
            levels.push((0, (level, band, exposure)));
        }
    } else {
        levels.extend(
            (0..count)
                .flat_map(|group| groups[group].iter().map(move |atom| (atom, group)))
                .map(|(atom, group)| own_level(atom, group)),
        );
    }
    // The bands already hold every number, whether it had exposure or not.
    for atom in apart
        .into_iter()
        .filter(|own| !is_number || own.value == Value::Missing)
    {
        levels.push(own_level(&atom, groups.len()));
        groups.push(vec![Atom {
            exposure: 1.0,
            ..atom
        }]);
    }
    levels.sort_by_key(|own| own.0);
    let levels = levels.into_iter().map(|own| own.1).collect();
    (Grouping { levels, groups }, count, loss / claims)
}

/// Such as 3, 0.2, 25, 120 or 1.75.
fn is_round(end: f64) -> bool {
    let digits = end.to_string().replace(['-', '.'], "");
    digits.ends_with(['0', '5']) || digits.trim_matches('0').len() == 1
}
