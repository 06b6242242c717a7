//! Few bands of each number, and few groups of each factor's levels, that lose least.

use claimfreq_terms::Error;
use claimfreq_terms::internal::{Bands, Key, OTHER, Position, Scale, Value, roundest};
use claimfreq_text::number::tidy;

use super::partition::partition;
use super::tariff::{Level, RatingCell, RatingTable, Simplified, Tariff};
use crate::lookup::Lookup;

/// A value of a variable, or a band that is not split.
#[derive(Clone)]
struct Atom {
    value: Value<'static>,
    exposure: f64,
    /// The product of the variable's one-way tables.
    relativity: f64,
    /// Its cell in the finest of those tables.
    cell: usize,
}

/// A variable's new levels. Several may stand for one group.
struct Grouping {
    levels: Vec<(Level, usize, f64)>,
    groups: Vec<Vec<Atom>>,
}

impl Tariff {
    /// With at most `most` bands or groups of each variable that is not `is_kept`.
    pub(super) fn simplify(
        mut self,
        most: usize,
        is_kept: impl Fn(&str) -> bool,
    ) -> Result<Self, Error> {
        let lookups = self.tables.iter().map(RatingTable::lookup);
        let lookups: Vec<Lookup> = lookups.collect::<Result<_, _>>()?;
        let (mut groupings, mut seen) = (Vec::new(), Vec::new());
        let (mut claims, mut exposure) = (self.base_frequency, 0.0);
        for name in lookups
            .iter()
            .filter(|own| own.keys.len() == 1)
            .map(|own| own.keys[0].name())
        {
            if seen.contains(&name) {
                continue;
            }
            seen.push(name.clone());
            let own: Vec<&Lookup> = lookups
                .iter()
                .filter(|own| own.keys.len() == 1 && own.keys[0].name() == name)
                .collect();
            let finest = own
                .iter()
                .max_by_key(|own| own.keys[0].ordinary())
                .unwrap_or(&own[0]);
            let is_number = own.iter().any(|own| own.keys[0].level(0).1.is_some());
            let (key, atoms) = (&finest.keys[0], atoms(finest, &own, is_number));
            let is_large = key.ordinary() > most && !is_kept(&name);
            let total = sum(&atoms, |_| 1.0);
            if total > 0.0 {
                (claims, exposure) = (claims * sum(&atoms, |own| own.relativity) / total, total);
            }
            if is_large && (total == 0.0 || !is_number && matches!(key.scale, Scale::Bands { .. }))
            {
                return Err(Error::parameter(format!(
                    "the table of `{name}` lacks the exposure or the values that choosing its bands takes"
                )));
            }
            if is_large {
                let (grouping, after, loss) = group(key, atoms, is_number, most);
                self.simplified.push(Simplified {
                    variable: name.clone(),
                    before: key.ordinary(),
                    after,
                    deviance: loss,
                });
                groupings.push((name, grouping));
            }
        }
        self.simplified
            .iter_mut()
            .for_each(|own| own.deviance *= claims * exposure);

        let grouping = |name: &String| {
            groupings
                .iter()
                .find(|own| own.0 == *name)
                .map(|own| &own.1)
        };
        let mut tables: Vec<RatingTable> = Vec::new();
        for (table, lookup) in self.tables.iter().zip(&lookups) {
            match &table.variables[..] {
                names if names.iter().all(|name| grouping(name).is_none()) => {
                    tables.push(table.clone())
                }
                [_] if tables
                    .iter()
                    .any(|known| known.variables == table.variables) => {}
                [name] => tables.extend(grouping(name).map(|own| one_way(name, own))),
                names => tables.push(RatingTable {
                    cells: many_way(lookup, &names.iter().map(grouping).collect::<Vec<_>>()),
                    ..table.clone()
                }),
            }
        }
        if !groupings.is_empty() {
            self.reference.clear();
        }
        Ok(Self { tables, ..self })
    }
}

fn sum(atoms: &[Atom], of: impl Fn(&Atom) -> f64) -> f64 {
    atoms.iter().map(|own| own.exposure * of(own)).sum()
}

/// The cells of `finest`, each with its relativity in all of its variable's `tables`.
fn atoms(finest: &Lookup, tables: &[&Lookup], is_number: bool) -> Vec<Atom> {
    let atom = |cell: usize| {
        let (label, number) = finest.keys[0].level(cell);
        let value = match number.or_else(|| label.parse().ok().filter(|_| is_number)) {
            Some(number) => Value::Number(number),
            None if finest.keys[0].missing && cell == finest.keys[0].ordinary() => Value::Missing,
            None => Value::Text(label.into()),
        };
        let effect = |own: &&Lookup| Some(own.at(&[own.keys[0].position(&value).ok()??]).effect);
        let relativity = tables.iter().filter_map(effect).sum::<f64>().exp();
        Atom {
            value,
            exposure: finest.exposure[cell],
            relativity,
            cell,
        }
    };
    (0..finest.effects.len()).map(atom).collect()
}

/// Also gives the number of bands or groups, and the expected deviance that they lose for each claim.
fn group(key: &Key, atoms: Vec<Atom>, is_number: bool, most: usize) -> (Grouping, usize, f64) {
    let claims = sum(&atoms, |own| own.relativity);
    let (mut atoms, apart): (Vec<Atom>, Vec<Atom>) = atoms
        .into_iter()
        .partition(|own| own.cell < key.ordinary() && own.exposure > 0.0);
    let place = |own: &Atom| {
        if is_number {
            own.value.number().unwrap_or_default()
        } else {
            own.relativity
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
    let cells: Vec<_> = atoms
        .iter()
        .map(|own| (own.exposure, own.relativity))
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
    let own_level = |atom: &Atom, group| {
        (
            atom.cell,
            (
                Level {
                    label: key.level(atom.cell).0,
                    value: None,
                },
                group,
                atom.exposure,
            ),
        )
    };
    if is_number && count > 1 {
        let breaks: Vec<f64> = starts[1..].iter().map(|start| ends[start - 1]).collect();
        let left_closed = matches!(
            key.scale,
            Scale::Bands {
                left_closed: true,
                ..
            }
        );
        levels.extend(groups.iter().enumerate().map(|(band, atoms)| {
            let (label, exposure) = (
                Bands {
                    breaks: &breaks,
                    left_closed,
                }
                .label(band),
                sum(atoms, |_| 1.0),
            );
            (
                0,
                (
                    Level {
                        label,
                        value: Some(tidy(sum(atoms, place) / exposure)),
                    },
                    band,
                    exposure,
                ),
            )
        }));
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

fn cell(levels: Vec<Level>, relativity: f64, exposure: Option<f64>) -> RatingCell {
    RatingCell {
        levels,
        base: false,
        relativity,
        lower: None,
        upper: None,
        exposure,
    }
}

fn one_way(name: &str, Grouping { levels, groups }: &Grouping) -> RatingTable {
    let means: Vec<f64> = groups
        .iter()
        .map(|atoms| sum(atoms, |own| own.relativity) / sum(atoms, |_| 1.0))
        .collect();
    let cells = levels
        .iter()
        .map(|(level, group, exposure)| cell(vec![level.clone()], means[*group], Some(*exposure)));
    RatingTable {
        variables: vec![name.to_owned()],
        term: None,
        cells: cells.collect(),
    }
}

/// Places in an old table's key, each with its share. A level without a place has no effect.
type Mixture = Vec<(Option<Position>, f64)>;

/// Each new cell has the mean of the old relativities, with its variables taken as independent.
fn many_way(lookup: &Lookup, groupings: &[Option<&Grouping>]) -> Vec<RatingCell> {
    let axis = |(key, grouping): (&Key, &Option<&Grouping>)| -> Vec<(Level, Mixture)> {
        let Some(Grouping { levels, groups }) = grouping else {
            let own = |cell| {
                let (label, value) = key.level(cell);
                (
                    Level { label, value },
                    vec![(Some(Position { cell, share: 0.0 }), 1.0)],
                )
            };
            return (0..key.size()).map(own).collect();
        };
        let mixture = |atoms: &Vec<Atom>| {
            let (total, mut mixture) = (sum(atoms, |_| 1.0), Mixture::new());
            for atom in atoms {
                let (position, share) = (
                    key.position(&atom.value).ok().flatten(),
                    atom.exposure / total,
                );
                match mixture.iter_mut().find(|own| own.0 == position) {
                    Some(own) => own.1 += share,
                    None => mixture.push((position, share)),
                }
            }
            mixture
        };
        let mixtures: Vec<Mixture> = groups.iter().map(mixture).collect();
        let is_listed = |level: &Level| {
            level.label != OTHER || matches!(key.scale, Scale::Levels { other: true, .. })
        };
        let listed = levels.iter().filter(|own| is_listed(&own.0));
        listed
            .map(|(level, group, _)| (level.clone(), mixtures[*group].clone()))
            .collect()
    };
    let axes: Vec<_> = lookup.keys.iter().zip(groupings).map(axis).collect();
    let mut cells: Vec<Vec<&(Level, Mixture)>> = vec![Vec::new()];
    for axis in &axes {
        cells = cells
            .iter()
            .flat_map(|start| axis.iter().map(|own| [&start[..], &[own]].concat()))
            .collect();
    }
    let rate = |parts: &Vec<&(Level, Mixture)>| {
        cell(
            parts.iter().map(|own| own.0.clone()).collect(),
            mean(lookup, parts, &[]),
            None,
        )
    };
    cells.iter().map(rate).collect()
}

/// The mean relativity over the mixtures of `parts`, at the places `fixed` in the keys before them.
fn mean(lookup: &Lookup, parts: &[&(Level, Mixture)], fixed: &[Position]) -> f64 {
    let [(_, mixture), rest @ ..] = parts else {
        return lookup.at(fixed).effect.exp();
    };
    let at = |position| mean(lookup, rest, &[fixed, &[position]].concat());
    mixture
        .iter()
        .map(|(position, share)| share * position.map_or(1.0, at))
        .sum()
}
