//! Merges numbers into a few bands, and levels into a few groups, with the least loss of deviance.

mod grouping;
mod marginal;
mod partition;

use claimfreq_terms::Error;
use claimfreq_terms::internal::{Key, Position, Scale};

use self::grouping::{Grouping, group};
use self::marginal::{Marginal, Mixture, marginals, mean_relativity, mixture, weighted_sum};

use super::tariff::{RatingCell, RatingTable, Simplified, Tariff};
use crate::level::{Level, LevelKind};
use crate::lookup::Lookup;

impl Tariff {
    /// This tariff with at most `most` bands or groups of each variable, except those for which
    /// `is_kept` holds.
    pub(super) fn simplify(
        mut self,
        most: usize,
        is_kept: impl Fn(&str) -> bool,
    ) -> Result<Self, Error> {
        let lookups = self.lookups()?;
        let (marginals, mut groupings) = (marginals(&lookups), Vec::new());
        let claims = expected_claims(self.base_frequency, &marginals, &lookups);
        for marginal in marginals {
            let (name, before) = (marginal.name.clone(), marginal.key.ordinary());
            if before <= most || is_kept(&name) {
                continue;
            }
            let exposed = marginal.atoms[..before]
                .iter()
                .filter(|atom| atom.exposure > 0.0);
            if exposed.count() <= usize::from(marginal.is_number) {
                return Err(Error::parameter(format!(
                    "the table of `{name}` lacks the exposure that choosing its bands takes"
                )));
            }
            let expression = marginal.key.computed.expression.clone();
            let (grouping, after, loss) = group(marginal, most);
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

/// The expected claims of the fitted portfolio, if its variables are independent.
fn expected_claims(base: f64, marginals: &[Marginal<'_>], lookups: &[Lookup]) -> f64 {
    let exposure = |marginal: &Marginal<'_>| weighted_sum(&marginal.atoms, |_| 1.0);
    let of_table = |lookup: &Lookup| {
        let of_key = |key: &Key| {
            Some(mixture(
                key,
                &marginals
                    .iter()
                    .find(|variable| variable.is_read_by(key))?
                    .atoms,
            ))
        };
        let parts = lookup.keys.iter().map(of_key).collect::<Option<Vec<_>>>()?;
        Some(mean_relativity(
            lookup,
            &parts.iter().collect::<Vec<_>>(),
            &[],
        ))
    };
    let one_way = marginals.iter().filter(|marginal| exposure(marginal) > 0.0);
    let one_way = one_way
        .map(|marginal| weighted_sum(&marginal.atoms, |atom| atom.relativity) / exposure(marginal));
    let others = lookups
        .iter()
        .filter(|lookup| lookup.keys.len() > 1)
        .filter_map(of_table);
    base * marginals.iter().map(exposure).fold(0.0, f64::max)
        * one_way.chain(others).product::<f64>()
}

/// The cells of a one-way table after grouping. Each has its group's exposure-weighted mean
/// relativity.
fn one_way(Grouping { levels, groups }: &Grouping) -> Vec<RatingCell> {
    let means: Vec<f64> = groups
        .iter()
        .map(|atoms| weighted_sum(atoms, |atom| atom.relativity) / weighted_sum(atoms, |_| 1.0))
        .collect();
    let cell = |(level, group, exposure): &(Level, usize, f64)| {
        RatingCell::plain(vec![level.clone()], means[*group], Some(*exposure))
    };
    levels.iter().map(cell).collect()
}

/// The cells of an interaction after grouping. Each has the mean of the relativities that it
/// replaces, with the variables taken as independent.
fn many_way(lookup: &Lookup, groupings: &[Option<&Grouping>]) -> Vec<RatingCell> {
    let axis = |(key, grouping): (&Key, &Option<&Grouping>)| -> Vec<(Level, Mixture)> {
        let Some(Grouping { levels, groups }) = grouping else {
            let unchanged = |cell| {
                (
                    Level::of_cell(key, cell),
                    vec![(Some(Position { cell, share: 0.0 }), 1.0)],
                )
            };
            return (0..key.size()).map(unchanged).collect();
        };
        let mixtures: Vec<Mixture> = groups.iter().map(|atoms| mixture(key, atoms)).collect();
        let is_listed = |level: &Level| {
            level.kind != LevelKind::Other || matches!(key.scale, Scale::Levels { other: true, .. })
        };
        let listed = levels.iter().filter(|(level, ..)| is_listed(level));
        listed
            .map(|(level, group, _)| (level.clone(), mixtures[*group].clone()))
            .collect()
    };
    let axes: Vec<_> = lookup.keys.iter().zip(groupings).map(axis).collect();
    let mut cells: Vec<Vec<&(Level, Mixture)>> = vec![Vec::new()];
    for axis in &axes {
        cells = cells
            .iter()
            .flat_map(|start| axis.iter().map(|next| [&start[..], &[next]].concat()))
            .collect();
    }
    let rate = |parts: &Vec<&(Level, Mixture)>| {
        RatingCell::plain(
            parts.iter().map(|(level, _)| level.clone()).collect(),
            mean_relativity(
                lookup,
                &parts.iter().map(|(_, mixture)| mixture).collect::<Vec<_>>(),
                &[],
            ),
            None,
        )
    };
    cells.iter().map(rate).collect()
}
