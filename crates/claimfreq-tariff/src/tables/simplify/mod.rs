//! Few bands of each number, and few groups of each factor's levels, that lose least.

mod grouping;
mod partition;
mod variable;

use claimfreq_terms::Error;
use claimfreq_terms::internal::{Key, OTHER, Position, Scale};

use self::grouping::{Grouping, group};
use self::variable::{Mixture, Variable, mean, mixture, sum, variables};
use super::tariff::{Level, RatingCell, RatingTable, Simplified, Tariff};
use crate::lookup::Lookup;

impl Tariff {
    /// With at most `most` bands or groups of each variable that is not `is_kept`.
    pub(super) fn simplify(
        mut self,
        most: usize,
        is_kept: impl Fn(&str) -> bool,
    ) -> Result<Self, Error> {
        let lookups = self.tables.iter().map(RatingTable::lookup);
        let lookups: Vec<Lookup> = lookups.collect::<Result<_, _>>()?;
        let (variables, mut groupings) = (variables(&lookups), Vec::new());
        let claims = expected_claims(self.base_frequency, &variables, &lookups);
        for own in variables {
            let (name, before) = (own.name.clone(), own.key.ordinary());
            if before <= most || is_kept(&name) {
                continue;
            }
            let lacks_values = !own.is_number && matches!(own.key.scale, Scale::Bands { .. });
            if lacks_values || sum(&own.atoms[..before], |_| 1.0) == 0.0 {
                return Err(Error::parameter(format!(
                    "the table of `{name}` lacks the exposure or the values that choosing its bands takes"
                )));
            }
            let (grouping, after, loss) = group(own, most);
            self.simplified.push(Simplified {
                variable: name.clone(),
                before,
                after,
                deviance: claims * loss,
            });
            groupings.push((name, grouping));
        }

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

/// Those of the fitted portfolio, if its variables are independent.
fn expected_claims(base: f64, variables: &[Variable<'_>], lookups: &[Lookup]) -> f64 {
    let exposure = |own: &Variable<'_>| sum(&own.atoms, |_| 1.0);
    let of_table = |lookup: &Lookup| {
        let of_key = |key: &Key| {
            Some(mixture(
                key,
                &variables.iter().find(|own| own.name == key.name())?.atoms,
            ))
        };
        let parts = lookup.keys.iter().map(of_key).collect::<Option<Vec<_>>>()?;
        Some(mean(lookup, &parts.iter().collect::<Vec<_>>(), &[]))
    };
    let one_way = variables.iter().filter(|own| exposure(own) > 0.0);
    let one_way = one_way.map(|own| sum(&own.atoms, |atom| atom.relativity) / exposure(own));
    let others = lookups
        .iter()
        .filter(|own| own.keys.len() > 1)
        .filter_map(of_table);
    base * variables.iter().map(exposure).fold(0.0, f64::max)
        * one_way.chain(others).product::<f64>()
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
        let mixtures: Vec<Mixture> = groups.iter().map(|atoms| mixture(key, atoms)).collect();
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
            mean(
                lookup,
                &parts.iter().map(|own| &own.1).collect::<Vec<_>>(),
                &[],
            ),
            None,
        )
    };
    cells.iter().map(rate).collect()
}
