//! One variable's bands or groups.

use claimfreq_terms::internal::{Scale, roundest};
use claimfreq_terms::{Bands, Value};
use claimfreq_text::number::tidy;

use super::marginal::{Atom, Marginal, weighted_sum};
use super::partition::partition;
use crate::level::{Level, LevelKind};

/// A variable's levels after grouping. Several levels of a factor may share one group.
pub(super) struct Grouping {
    /// Each level, with the position of its group and its exposure.
    pub(super) levels: Vec<(Level, usize, f64)>,
    pub(super) groups: Vec<Vec<Atom>>,
}

/// Merges a variable's values into at most `most` bands or groups. It also returns their number,
/// and the deviance that they are expected to lose for each claim.
pub(super) fn group(variable: Marginal<'_>, most: usize) -> (Grouping, usize, f64) {
    let Marginal {
        key,
        is_number,
        atoms,
        ..
    } = variable;
    let claims = weighted_sum(&atoms, |atom| atom.total_relativity);
    let (mut atoms, ungrouped): (Vec<Atom>, Vec<Atom>) = atoms
        .into_iter()
        .partition(|atom| atom.cell < key.ordinary() && atom.exposure > 0.0);
    let sort_key = |atom: &Atom| {
        if is_number {
            key.unit.number(&atom.value).unwrap_or_default()
        } else {
            atom.total_relativity
        }
    };
    atoms.sort_by(|a, b| sort_key(a).total_cmp(&sort_key(b)));
    let end = |[last, next]: &[Atom; 2]| match &key.scale {
        Scale::Bands { breaks, .. } => breaks[last.cell],
        _ => roundest(sort_key(last), sort_key(next)),
    };
    let ends: Vec<f64> = atoms
        .array_windows()
        .filter(|_| is_number)
        .map(end)
        .collect();
    let cells: Vec<_> = atoms
        .iter()
        .map(|atom| (atom.exposure, atom.total_relativity))
        .collect();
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
    let unchanged_level =
        |atom: &Atom, group| (atom.cell, (atom.level.clone(), group, atom.exposure));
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
            let exposure = weighted_sum(atoms, |_| 1.0);
            let mean = (!atoms.iter().any(lacks_mean))
                .then(|| tidy(weighted_sum(atoms, sort_key) / exposure));
            let level = Level::of_band(bands.band(band), mean).in_unit(key.unit);
            levels.push((0, (level, band, exposure)));
        }
    } else {
        levels.extend(
            (0..count)
                .flat_map(|group| groups[group].iter().map(move |atom| (atom, group)))
                .map(|(atom, group)| unchanged_level(atom, group)),
        );
    }
    // Each cell that was not grouped becomes a group by itself. Numbers need none, because the
    // bands cover every number, with or without exposure.
    for atom in ungrouped
        .into_iter()
        .filter(|atom| !is_number || atom.value == Value::Missing)
    {
        levels.push(unchanged_level(&atom, groups.len()));
        groups.push(vec![Atom {
            exposure: 1.0,
            ..atom
        }]);
    }
    levels.sort_by_key(|(cell, _)| *cell);
    let levels = levels.into_iter().map(|(_, level)| level).collect();
    (Grouping { levels, groups }, count, loss / claims)
}

/// Whether a number has one significant digit or ends in 0 or 5, as 3, 0.2, 25, 120 and 1.75 do.
fn is_round(end: f64) -> bool {
    let digits = end.to_string().replace(['-', '.'], "");
    digits.ends_with(['0', '5']) || digits.trim_matches('0').len() == 1
}
