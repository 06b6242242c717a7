//! A variable's values, with their exposure and their relativities.

use claimfreq_terms::internal::{Key, Position, Scale, Value};
use claimfreq_text::level;

use crate::lookup::Lookup;
use crate::tables::{Level, LevelKind};

/// A value of a variable, or a band that is not split.
#[derive(Clone)]
pub(super) struct Atom {
    /// For a band, its mean if that is known, and otherwise some number in it.
    pub(super) value: Value<'static>,
    pub(super) level: Level,
    pub(super) exposure: f64,
    /// The product of the variable's one-way tables.
    pub(super) relativity: f64,
    /// That times the mean of each of its other tables.
    pub(super) whole: f64,
    /// Its cell in the variable's key.
    pub(super) cell: usize,
}

pub(super) struct Variable<'a> {
    pub(super) name: String,
    /// That of its finest one-way table.
    pub(super) key: &'a Key,
    pub(super) is_number: bool,
    pub(super) atoms: Vec<Atom>,
}

impl Variable<'_> {
    pub(super) fn is_read_by(&self, key: &Key) -> bool {
        self.key.computed.expression == key.computed.expression
    }
}

/// Places in a table's key, each with its share. A level without a place has no effect.
pub(super) type Mixture = Vec<(Option<Position>, f64)>;

pub(super) fn sum(atoms: &[Atom], of: impl Fn(&Atom) -> f64) -> f64 {
    atoms.iter().map(|own| own.exposure * of(own)).sum()
}

/// The variables that have a one-way table. They are taken as independent.
pub(super) fn variables(lookups: &[Lookup]) -> Vec<Variable<'_>> {
    let one_way = || lookups.iter().filter(|own| own.keys.len() == 1);
    let mut all: Vec<Variable<'_>> = Vec::new();
    for first in one_way() {
        if !all.iter().any(|known| known.is_read_by(&first.keys[0])) {
            let is_alike = |table: &&Lookup| {
                table.keys[0].computed.expression == first.keys[0].computed.expression
            };
            let own: Vec<&Lookup> = one_way().filter(is_alike).collect();
            let finest = own
                .iter()
                .copied()
                .max_by_key(|own| own.keys[0].ordinary())
                .unwrap_or(first);
            let is_number = own
                .iter()
                .any(|own| !matches!(own.keys[0].scale, Scale::Levels { .. }));
            let (key, atoms) = (&finest.keys[0], atoms(finest, &own, is_number));
            all.push(Variable {
                name: key.name(),
                key,
                is_number,
                atoms,
            });
        }
    }
    for lookup in lookups.iter().filter(|own| own.keys.len() > 1) {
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
                let own = mixture(&lookup.keys[at], std::slice::from_ref(atom));
                let mut parts: Vec<&Mixture> = mixtures.iter().collect();
                parts[at] = &own;
                atom.whole *= mean(lookup, &parts, &[]);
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
        let effect = |own: &&Lookup| Some(own.at(&[own.keys[0].position(&value).ok()??]).effect);
        let relativity = tables.iter().filter_map(effect).sum::<f64>().exp();
        Atom {
            value,
            level,
            exposure: finest.exposure[cell],
            relativity,
            whole: relativity,
            cell,
        }
    };
    (0..finest.effects.len()).map(atom).collect()
}

/// Each atom has the share of its expected claims, so that a mean times the mean of the one-way
/// tables is the mean of the product. Without any, the atoms share alike.
pub(super) fn mixture(key: &Key, atoms: &[Atom]) -> Mixture {
    let (total, mut mixture) = (sum(atoms, |own| own.relativity), Mixture::new());
    for atom in atoms {
        let position = key.position(&atom.value).ok().flatten();
        let share = if total > 0.0 {
            atom.exposure * atom.relativity / total
        } else {
            1.0 / atoms.len() as f64
        };
        match mixture.iter_mut().find(|own| own.0 == position) {
            Some(own) => own.1 += share,
            None => mixture.push((position, share)),
        }
    }
    mixture
}

/// The mean relativity over the mixtures of `parts`, at the places `fixed` in the keys before them.
pub(super) fn mean(lookup: &Lookup, parts: &[&Mixture], fixed: &[Position]) -> f64 {
    let [mixture, rest @ ..] = parts else {
        return lookup.at(fixed).effect.exp();
    };
    let at = |position| mean(lookup, rest, &[fixed, &[position]].concat());
    mixture
        .iter()
        .map(|(position, share)| share * position.map_or(1.0, at))
        .sum()
}
