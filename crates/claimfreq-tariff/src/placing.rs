//! Each policy's place in a model's tables, and what is doubtful about it.

use std::cell::OnceCell;
use std::slice;

use claimfreq_terms::internal::{Evaluated, Key, OTHER, OnUnseen, Position, Scale, Value};
use claimfreq_terms::{Error, Policy, Portfolio};
use claimfreq_text::level;

use crate::checks::Outside;
use crate::doubt::{DoubtKind, Doubts};
use crate::lookup::{Looked, Lookup};
use crate::model::Model;
use crate::tables::Level;

/// How values are admitted, and where what comes up goes.
pub(crate) struct Admission<'a> {
    pub(crate) outside: Outside,
    /// Whether a new level counts as unseen even where its table has `(other)`.
    pub(crate) refuses_new: bool,
    pub(crate) unseen: OnUnseen<'a>,
    pub(crate) doubts: &'a mut Doubts,
}

/// A value's place on a key.
#[derive(Clone, Copy)]
struct Placed {
    position: Option<Position>,
    /// The end of the fitted range, if it lies beyond one.
    end: Option<f64>,
    /// Whether it is a new level that is priced as `(other)`.
    is_new: bool,
}

impl Admission<'_> {
    #[inline]
    fn admit(
        &mut self,
        (row, key): (usize, &Key),
        value: &Value<'_>,
        Placed {
            position,
            end,
            is_new,
        }: Placed,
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

    /// A row's figures in one table. Without a position on every key, its relativity is 1.
    #[inline]
    fn look(&mut self, row: usize, lookup: &Lookup, positions: &[Position]) -> Looked {
        if positions.len() < lookup.keys.len() {
            return Looked::default();
        }
        let looked = lookup.at(positions);
        if looked.effect < f64::MIN_EXP.into() {
            let names: Vec<String> = lookup.keys.iter().map(Key::name).collect();
            let labels = || {
                lookup
                    .keys
                    .iter()
                    .zip(positions)
                    .map(|(key, own)| Level::of_cell(key, own.cell).label)
            };
            self.doubts.of(Some(row))(DoubtKind::ZeroPrice, &names, &|| {
                labels().collect::<Vec<_>>().join(":")
            });
        }
        looked
    }
}

impl Model {
    /// Whether a level that falls into the `(other)` of a table's key is priced by default.
    ///
    /// It is not if it is a number that a curve prices, to which the table adds the effects of single
    /// values. Nor is it if the table has several variables and pools this one's rarer levels, while
    /// the variable's own table tells them from new ones.
    fn is_default(&self, lookup: &Lookup, axis: usize) -> bool {
        let key = &lookup.keys[axis];
        let one_way = self
            .lookups
            .iter()
            .filter(|table| table.keys.len() == 1)
            .map(|table| &table.keys[0]);
        let mut alike =
            one_way.filter(|other| other.computed.expression == key.computed.expression);
        let is_pooled =
            lookup.keys.len() > 1 && alike.clone().count() > 0 && !lookup.has_empty_other(axis);
        let name = key.name();
        let has_curve = alike.any(|other| !matches!(other.scale, Scale::Levels { .. }))
            || (self.layout.variables.iter())
                .any(|term| term.column == name && term.needs_numbers());
        !is_pooled && !has_curve
    }

    /// What places the values of a column, which are `all`, on one of a table's keys.
    fn placer<'m>(
        &'m self,
        lookup: &'m Lookup,
        axis: usize,
        all: &[Value<'_>],
        outside: Outside,
    ) -> impl Fn(&Value<'_>) -> Result<Placed, String> + use<'m> {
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
        // A table of two variables stands beside one of each, which speaks for it.
        let range = key.range().filter(|_| lookup.keys.len() == 1);
        let is_default = OnceCell::new();
        move |value| {
            let position = key.position(value)?;
            let has_own_cell = position
                .is_some_and(|at| !key.is_other(at.cell) || value.clone().into_label() == OTHER);
            if let Some(fault) = refusal.filter(|_| !has_own_cell) {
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
            let is_other = position.is_some() && !has_own_cell;
            let is_new = is_other && *is_default.get_or_init(|| self.is_default(lookup, axis));
            Ok(Placed {
                position,
                end,
                is_new,
            })
        }
    }

    /// Each row's figures. A model without such tables gives none.
    pub(crate) fn look_up_rows(
        &self,
        portfolio: &Portfolio<'_>,
        admission: &mut Admission<'_>,
    ) -> Result<Vec<Looked>, Error> {
        let mut rows = vec![Looked::default(); portfolio.rows() * self.lookups.len().min(1)];
        let mut positions = Vec::new();
        for lookup in self.used_lookups() {
            let mut columns = Vec::new();
            for (axis, key) in lookup.keys.iter().enumerate() {
                let values = Evaluated::new(&key.computed.expression, portfolio)?;
                let places =
                    values.table(self.placer(lookup, axis, &values.values, admission.outside))?;
                columns.push((key, values, places));
            }
            for (row, sum) in rows.iter_mut().enumerate() {
                positions.clear();
                for (key, values, places) in &columns {
                    let code = values.codes[row] as usize;
                    positions.extend(admission.admit(
                        (row, key),
                        &values.values[code],
                        places[code],
                    )?);
                }
                sum.add(admission.look(row, lookup, &positions));
            }
        }
        Ok(rows)
    }

    #[inline]
    pub(crate) fn look_up(
        &self,
        policy: &Policy<'_>,
        admission: &mut Admission<'_>,
    ) -> Result<Looked, Error> {
        let (mut sum, mut positions) = (Looked::default(), Vec::new());
        for lookup in self.used_lookups() {
            positions.clear();
            for (axis, key) in lookup.keys.iter().enumerate() {
                let (value, placed) = self.encoder.evaluate(&key.computed, policy, |value| {
                    let placed =
                        self.placer(lookup, axis, slice::from_ref(&value), admission.outside)(
                            &value,
                        )?;
                    Ok((value, placed))
                })?;
                positions.extend(admission.admit((0, key), &value, placed)?);
            }
            sum.add(admission.look(0, lookup, &positions));
        }
        Ok(sum)
    }
}

impl Looked {
    fn add(&mut self, other: Self) {
        self.effect += other.effect;
        self.variance += other.variance;
    }
}
