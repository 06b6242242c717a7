//! Finds each policy's cell in a model's tables, and notes what is doubtful about it.

use std::cell::OnceCell;
use std::slice;

use claimfreq_terms::internal::{Key, OTHER, OnUnseen, Position, Scale};
use claimfreq_terms::{Error, Evaluated, Policy, Portfolio, Value};
use claimfreq_text::level;

use crate::checks::Outside;
use crate::doubt::{DoubtKind, Doubts};
use crate::level::Level;
use crate::lookup::{Lookup, TableEffect};
use crate::model::Model;

/// What to do with a value that a table does not list, and where to report it.
pub(crate) struct LookupRules<'a> {
    pub(crate) outside: Outside,
    /// Whether a new level counts as unseen even where its table has `(other)`.
    pub(crate) refuses_new: bool,
    pub(crate) unseen: OnUnseen<'a>,
    pub(crate) doubts: &'a mut Doubts,
}

/// Where a value falls on one of a table's keys.
#[derive(Clone, Copy)]
struct Location {
    position: Option<Position>,
    /// The nearer end of the fitted range, if the value lies outside that range.
    end: Option<f64>,
    /// Whether it is a new level that is priced as `(other)`.
    is_new: bool,
}

impl Location {
    /// Whether there is nothing to report about it.
    fn is_ordinary(self) -> bool {
        self.position.is_some() && self.end.is_none() && !self.is_new
    }
}

impl LookupRules<'_> {
    /// Reports a clamped number, an unseen level or a new one, and returns the value's position.
    #[inline]
    fn check(
        &mut self,
        (row, key): (usize, &Key),
        value: &Value<'_>,
        Location {
            position,
            end,
            is_new,
        }: Location,
    ) -> Result<Option<Position>, Error> {
        if let Some(end) = end {
            let side = if key.unit.number(value).is_ok_and(|x| x < end) {
                "below"
            } else {
                "above"
            };
            let at = || format!("{side} {}", key.unit.spell(end));
            self.doubts.of(Some(row))(DoubtKind::Clamped, slice::from_ref(&key.name()), &at);
        }
        if position.is_none() || is_new && self.refuses_new {
            (self.unseen)(row, &key.name(), &value.clone().into_label())?;
        } else if is_new && let Scale::Levels { levels, .. } = &key.scale {
            self.doubts
                .new_level(row, key.name(), &value.clone().into_label(), &levels.0);
        }
        Ok(position)
    }

    /// A row's effect in one table. If it lacks a position on some key, its relativity is 1.
    #[inline]
    fn effect_in(&mut self, row: usize, lookup: &Lookup, positions: &[Position]) -> TableEffect {
        if positions.len() < lookup.keys.len() {
            return TableEffect::default();
        }
        let table_effect = lookup.at(positions);
        if table_effect.is_zero_price() {
            let names: Vec<String> = lookup.keys.iter().map(Key::name).collect();
            let labels = || {
                lookup
                    .keys
                    .iter()
                    .zip(positions)
                    .map(|(key, position)| Level::of_cell(key, position.cell).label)
            };
            self.doubts.of(Some(row))(DoubtKind::ZeroPrice, &names, &|| {
                labels().collect::<Vec<_>>().join(":")
            });
        }
        table_effect
    }
}

impl Model {
    /// Whether a value that falls into the `(other)` of a key should be reported as a new level.
    ///
    /// Two cases are expected, and are not reported. In one, a curve prices the number and this
    /// table adds only the effects of some single values. In the other, a table of several
    /// variables pools this variable's rarer levels, and its one-way table reports those that are
    /// really new.
    fn is_other_unexpected(&self, lookup: &Lookup, axis: usize) -> bool {
        let key = &lookup.keys[axis];
        let one_way = self
            .lookups
            .iter()
            .filter(|table| table.keys.len() == 1)
            .map(|table| &table.keys[0]);
        let mut same_variable =
            one_way.filter(|other| other.computed.expression == key.computed.expression);
        let is_pooled = lookup.keys.len() > 1
            && same_variable.clone().count() > 0
            && !lookup.has_empty_other(axis);
        let name = key.name();
        let has_curve = same_variable.any(|other| !matches!(other.scale, Scale::Levels { .. }))
            || (self.linear.layout.variables.iter())
                .any(|term| term.column == name && term.needs_numbers());
        !is_pooled && !has_curve
    }

    /// A function that locates a value on one of a table's keys. `all` holds the column's distinct
    /// values, which show whether it is a column of numbers.
    fn locator<'m>(
        &'m self,
        lookup: &'m Lookup,
        axis: usize,
        all: &[Value<'_>],
        outside: Outside,
    ) -> impl Fn(&Value<'_>) -> Result<Location, String> + use<'m> {
        let key = &lookup.keys[axis];
        let is_number = |value: &Value<'_>| match value {
            Value::Text(label) => level::number(label).is_some(),
            _ => matches!(value, Value::Number(_) | Value::Missing),
        };
        let refusal = match &key.scale {
            Scale::Levels {
                not_for_numbers: Some(fault),
                ..
            } if all.iter().all(is_number) => Some(fault),
            _ => None,
        };
        // Each variable of an interaction also has a one-way table, which checks its range.
        let range = key.range().filter(|_| lookup.keys.len() == 1);
        let is_other_unexpected = OnceCell::new();
        move |value| {
            let position = key.position(value)?;
            let is_listed = position
                .is_some_and(|at| !key.is_other(at.cell) || value.clone().into_label() == OTHER);
            if let Some(fault) = refusal.filter(|_| !is_listed) {
                let number = value.clone().into_label();
                return Err(format!(
                    "is {number}, but the rating table cannot price numbers: {fault}"
                ));
            }
            let end = match range.and_then(|range| Some((range, key.unit.number(value).ok()?))) {
                Some(([min, max], x)) if !(min..=max).contains(&x) => match outside {
                    Outside::Error => {
                        let [x, min, max] = [x, min, max].map(|number| key.unit.spell(number));
                        return Err(format!(
                            "is {x}; it is outside the fitted range, {min} to {max}"
                        ));
                    }
                    _ => Some(x.clamp(min, max)),
                },
                _ => None,
            };
            let is_other = position.is_some() && !is_listed;
            let is_new = is_other
                && *is_other_unexpected.get_or_init(|| self.is_other_unexpected(lookup, axis));
            Ok(Location {
                position,
                end,
                is_new,
            })
        }
    }

    /// Each row's effect, summed over the tables. The list is empty for a model without tables.
    pub(crate) fn look_up_rows(
        &self,
        portfolio: &Portfolio<'_>,
        rules: &mut LookupRules<'_>,
    ) -> Result<Vec<TableEffect>, Error> {
        let mut rows = vec![TableEffect::default(); portfolio.rows() * self.lookups.len().min(1)];
        let mut positions = Vec::new();
        for lookup in self.used_lookups() {
            let mut columns = Vec::new();
            for (axis, key) in lookup.keys.iter().enumerate() {
                let values = Evaluated::new(&key.computed.expression, portfolio)?;
                let locations =
                    values.table(self.locator(lookup, axis, &values.values, rules.outside))?;
                columns.push((key, values, locations));
            }
            // A combination of values about which there is nothing to report is looked up once.
            let sizes = columns.iter().map(|(_, values, _)| values.values.len());
            let size =
                Some(sizes.fold(1, usize::saturating_mul)).filter(|&size| size <= rows.len());
            let mut known = vec![None; size.unwrap_or(0)];
            let mut combinations = vec![0; rows.len()];
            for (_, Evaluated { codes, values, .. }, _) in columns.iter().filter(|_| size.is_some())
            {
                (combinations.iter_mut().zip(codes))
                    .for_each(|(at, &code)| *at = *at * values.len() + code as usize);
            }
            for (row, (sum, combination)) in rows.iter_mut().zip(combinations).enumerate() {
                if let Some(&Some(effect)) = known.get(combination) {
                    *sum += effect;
                    continue;
                }
                let mut is_ordinary = true;
                positions.clear();
                for (key, values, locations) in &columns {
                    let code = values.codes[row] as usize;
                    is_ordinary &= locations[code].is_ordinary();
                    positions.extend(rules.check(
                        (row, key),
                        &values.values[code],
                        locations[code],
                    )?);
                }
                let effect = rules.effect_in(row, lookup, &positions);
                if let Some(known) = known.get_mut(combination) {
                    *known = (is_ordinary && !effect.is_zero_price()).then_some(effect);
                }
                *sum += effect;
            }
        }
        Ok(rows)
    }

    /// One policy's effect, summed over the tables.
    #[inline]
    pub(crate) fn look_up(
        &self,
        policy: &Policy<'_>,
        rules: &mut LookupRules<'_>,
    ) -> Result<TableEffect, Error> {
        let (mut sum, mut positions) = (TableEffect::default(), Vec::new());
        for lookup in self.used_lookups() {
            positions.clear();
            for (axis, key) in lookup.keys.iter().enumerate() {
                let (value, location) = self.encoder.evaluate(&key.computed, policy, |value| {
                    let location =
                        self.locator(lookup, axis, slice::from_ref(&value), rules.outside)(&value)?;
                    Ok((value, location))
                })?;
                positions.extend(rules.check((0, key), &value, location)?);
            }
            sum += rules.effect_in(0, lookup, &positions);
        }
        Ok(sum)
    }
}
