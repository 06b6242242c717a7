//! The marginal distribution of each variable: its values, with their exposure and their
//! relativities.

use claimfreq_terms::Value;
use claimfreq_terms::internal::{Key, Position, Scale};
use claimfreq_text::level;

use crate::level::{Level, LevelKind};
use crate::lookup::Lookup;

/// The smallest unit that is grouped: one value of a variable, or a band that is not split.
#[derive(Clone)]
pub(super) struct Atom {
    /// For a band, its mean if that is known, and otherwise some number in it.
    pub(super) value: Value<'static>,
    pub(super) level: Level,
    pub(super) exposure: f64,
    /// The product of its relativities in the variable's one-way tables.
    pub(super) relativity: f64,
    /// `relativity` times its mean relativity in each interaction that has the variable.
    pub(super) total_relativity: f64,
    /// Its cell in the variable's key.
    pub(super) cell: usize,
}

/// One variable, with the exposure and the relativity of each of its values.
pub(super) struct Marginal<'a> {
    pub(super) name: String,
    /// The key of its one-way table with the most cells.
    pub(super) key: &'a Key,
    pub(super) is_number: bool,
    pub(super) atoms: Vec<Atom>,
}

impl Marginal<'_> {
    pub(super) fn is_read_by(&self, key: &Key) -> bool {
        self.key.computed.expression == key.computed.expression
    }
}

/// Positions on a table's key, each with its weight. A level without a position has a relativity of
/// 1.
pub(super) type Mixture = Vec<(Option<Position>, f64)>;

/// The exposure-weighted sum of a quantity over `atoms`.
pub(super) fn weighted_sum(atoms: &[Atom], of: impl Fn(&Atom) -> f64) -> f64 {
    atoms.iter().map(|atom| atom.exposure * of(atom)).sum()
}

/// The marginals of the variables that have a one-way table. The variables are taken as
/// independent.
pub(super) fn marginals(lookups: &[Lookup]) -> Vec<Marginal<'_>> {
    let one_way = || lookups.iter().filter(|lookup| lookup.keys.len() == 1);
    let mut all: Vec<Marginal<'_>> = Vec::new();
    for first in one_way() {
        if !all.iter().any(|known| known.is_read_by(&first.keys[0])) {
            let is_alike = |table: &&Lookup| {
                table.keys[0].computed.expression == first.keys[0].computed.expression
            };
            let tables: Vec<&Lookup> = one_way().filter(is_alike).collect();
            let finest = tables
                .iter()
                .copied()
                .max_by_key(|table| table.keys[0].ordinary())
                .unwrap_or(first);
            let is_number = tables
                .iter()
                .any(|table| !matches!(table.keys[0].scale, Scale::Levels { .. }));
            let (key, atoms) = (&finest.keys[0], atoms(finest, &tables, is_number));
            all.push(Marginal {
                name: key.name(),
                key,
                is_number,
                atoms,
            });
        }
    }
    for lookup in lookups.iter().filter(|lookup| lookup.keys.len() > 1) {
        let places = lookup
            .keys
            .iter()
            .map(|key| all.iter().position(|variable| variable.is_read_by(key)));
        let Some(places) = places.collect::<Option<Vec<_>>>() else {
            continue;
        };
        let mixtures: Vec<Mixture> = (lookup.keys.iter().zip(&places))
            .map(|(key, &place)| mixture(key, &all[place].atoms))
            .collect();
        for (at, place) in places.into_iter().enumerate() {
            for atom in &mut all[place].atoms {
                let of_atom = mixture(&lookup.keys[at], std::slice::from_ref(atom));
                let mut parts: Vec<&Mixture> = mixtures.iter().collect();
                parts[at] = &of_atom;
                atom.total_relativity *= mean_relativity(lookup, &parts, &[]);
            }
        }
    }
    all
}

/// The cells of `finest`, each with its relativity in all of its variable's `tables`.
fn atoms(finest: &Lookup, tables: &[&Lookup], is_number: bool) -> Vec<Atom> {
    let atom = |cell: usize| {
        let (key, level) = (&finest.keys[0], Level::of_cell(&finest.keys[0], cell));
        let number = match level.kind {
            LevelKind::Band(_) => level.value.or_else(|| Some(key.bands()?.inside(cell))),
            LevelKind::Label if is_number => level::number(&level.label),
            _ => level.value,
        };
        let value = match (number, level.kind) {
            (Some(number), _) => key.unit.value(number),
            (None, LevelKind::Missing) => Value::Missing,
            (None, _) => Value::Text(level.label.clone().into()),
        };
        let effect = |table: &&Lookup| {
            let position = table.keys[0].position(&value).ok()??;
            Some(table.at(&[position]).ln_relativity)
        };
        let relativity = tables.iter().filter_map(effect).sum::<f64>().exp();
        Atom {
            value,
            level,
            exposure: finest.exposure[cell],
            relativity,
            total_relativity: relativity,
            cell,
        }
    };
    (0..finest.effects.len()).map(atom).collect()
}

/// The positions of `atoms` on `key`, weighted by their expected claims. With those weights, an
/// interaction's mean times the mean of the one-way tables is the mean of their product. If no
/// claims are expected, the weights are equal.
pub(super) fn mixture(key: &Key, atoms: &[Atom]) -> Mixture {
    let (total, mut mixture) = (weighted_sum(atoms, |atom| atom.relativity), Mixture::new());
    for atom in atoms {
        let position = key.position(&atom.value).ok().flatten();
        let share = if total > 0.0 {
            atom.exposure * atom.relativity / total
        } else {
            1.0 / atoms.len() as f64
        };
        match mixture.iter_mut().find(|(known, _)| *known == position) {
            Some((_, sum)) => *sum += share,
            None => mixture.push((position, share)),
        }
    }
    mixture
}

/// A table's mean relativity, with its first keys at the positions `fixed` and each later key
/// distributed as in `parts`.
pub(super) fn mean_relativity(lookup: &Lookup, parts: &[&Mixture], fixed: &[Position]) -> f64 {
    let [mixture, rest @ ..] = parts else {
        return lookup.at(fixed).ln_relativity.exp();
    };
    let at = |position| mean_relativity(lookup, rest, &[fixed, &[position]].concat());
    mixture
        .iter()
        .map(|(position, share)| share * position.map_or(1.0, at))
        .sum()
}
