//! Few bands of each number, and few groups of each factor's levels, that lose least.

mod grouping;
mod partition;
mod variable;

use claimfreq_terms::Error;
use claimfreq_terms::internal::{Key, Position, Scale};

use self::grouping::{Grouping, group};
use self::variable::{Mixture, Variable, mean, mixture, sum, variables};
use super::level::{Level, LevelKind};
use super::tariff::{RatingCell, RatingTable, Simplified, Tariff};
use crate::lookup::Lookup;

impl Tariff {
    /// With at most `most` bands or groups of each variable that is not `is_kept`.
    pub(super) fn simplify(
        mut self,
        most: usize,
        is_kept: impl Fn(&str) -> bool,
    ) -> Result<Self, Error> {
        let lookups = self.lookups()?;
        let (variables, mut groupings) = (variables(&lookups), Vec::new());
        let claims = expected_claims(self.base_frequency, &variables, &lookups);
        for own in variables {
            let (name, before) = (own.name.clone(), own.key.ordinary());
            if before <= most || is_kept(&name) {
                continue;
            }
            let exposed = own.atoms[..before]
                .iter()
                .filter(|atom| atom.exposure > 0.0);
            if exposed.count() <= usize::from(own.is_number) {
                return Err(Error::parameter(format!(
                    "the table of `{name}` lacks the exposure that choosing its bands takes"
                )));
            }
            let expression = own.key.computed.expression.clone();
            let (grouping, after, loss) = group(own, most);
            self.simplified.push(Simplified {
                variable: name,
                before,
                after,
                deviance: claims * loss,
            });
            groupings.push((expression, grouping));
        }

        let grouping = |key: &Key| {
            let found = groupings
                .iter()
                .find(|(expression, _)| *expression == key.computed.expression);
            found.map(|(_, grouping)| grouping)
        };
        let (mut tables, mut merged) = (Vec::new(), Vec::new());
        for (table, lookup) in self.tables.iter().zip(&lookups) {
            let groupings: Vec<_> = lookup.keys.iter().map(grouping).collect();
            let expression = &lookup.keys[0].computed.expression;
            match groupings[..] {
                _ if groupings.iter().all(Option::is_none) => tables.push(table.clone()),
                [Some(_)] if merged.contains(&expression) => {}
                [Some(grouping)] => {
                    merged.push(expression);
                    tables.push(RatingTable::new(
                        None,
                        table.operands.clone(),
                        one_way(grouping),
                    ));
                }
                _ => tables.push(RatingTable {
                    cells: many_way(lookup, &groupings),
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
                &variables
                    .iter()
                    .find(|variable| variable.is_read_by(key))?
                    .atoms,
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

fn one_way(Grouping { levels, groups }: &Grouping) -> Vec<RatingCell> {
    let means: Vec<f64> = groups
        .iter()
        .map(|atoms| sum(atoms, |own| own.relativity) / sum(atoms, |_| 1.0))
        .collect();
    let cell = |(level, group, exposure): &(Level, usize, f64)| {
        RatingCell::plain(vec![level.clone()], means[*group], Some(*exposure))
    };
    levels.iter().map(cell).collect()
}

/// Each new cell has the mean of the old relativities, with its variables taken as independent.
fn many_way(lookup: &Lookup, groupings: &[Option<&Grouping>]) -> Vec<RatingCell> {
    let axis = |(key, grouping): (&Key, &Option<&Grouping>)| -> Vec<(Level, Mixture)> {
        let Some(Grouping { levels, groups }) = grouping else {
            let own = |cell| {
                (
                    Level::of_cell(key, cell),
                    vec![(Some(Position { cell, share: 0.0 }), 1.0)],
                )
            };
            return (0..key.size()).map(own).collect();
        };
        let mixtures: Vec<Mixture> = groups.iter().map(|atoms| mixture(key, atoms)).collect();
        let is_listed = |level: &Level| {
            level.kind != LevelKind::Other || matches!(key.scale, Scale::Levels { other: true, .. })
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
        RatingCell::plain(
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
