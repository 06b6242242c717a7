//! Tables of log relativities that a policy is looked up in: those of `cred`, `s` and `auto`.

use std::slice;

use claimfreq_terms::internal::{Evaluated, Key, OnUnseen, Position, Value};
use claimfreq_terms::{Error, Policy, Portfolio};
use serde::{Deserialize, Serialize};

use crate::checks::Outside;
use crate::doubt::{DoubtKind, Doubts};
use crate::model::Model;

/// The effect that stands for a relativity of 0: it is finite, and its exponential is 0.
pub(crate) const NO_PRICE: f64 = -1e4;

/// Its cells are numbered with the last key changing fastest.
#[doc(hidden)]
#[expect(clippy::exhaustive_structs, reason = "not public API")]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lookup {
    pub term: String,
    pub keys: Vec<Key>,
    pub effects: Vec<f64>,
    /// Of each effect less the table's mean.
    pub variances: Vec<f64>,
    pub exposure: Vec<f64>,
}

/// What the tables add to the logarithm of a frequency, and to its variance.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Looked {
    pub(crate) effect: f64,
    pub(crate) variance: f64,
}

/// How values are admitted, and where what comes up goes.
pub(crate) struct Admission<'a> {
    pub(crate) outside: Outside,
    pub(crate) unseen: OnUnseen<'a>,
    pub(crate) doubts: &'a mut Doubts,
}

/// A value's place, and the end of the fitted range if it lies beyond one.
type Placed = (Option<Position>, Option<f64>);

impl Lookup {
    pub(crate) fn is_possible(&self) -> bool {
        let cells =
            (self.keys.iter()).fold(1, |cells: usize, key| cells.saturating_mul(key.size()));
        let sizes = || self.variances.iter().chain(&self.exposure);
        (1..=8).contains(&self.keys.len())
            && self.keys.iter().all(Key::is_possible)
            && [&self.effects, &self.variances, &self.exposure]
                .iter()
                .all(|own| own.len() == cells)
            && self.effects.iter().all(|effect| effect.is_finite())
            && sizes().all(|size| (0.0..f64::INFINITY).contains(size))
    }

    /// The nearest cell of each row that has one.
    ///
    /// # Errors
    /// If the portfolio lacks a column, or an expression is impossible.
    pub fn cells_of(&self, portfolio: &Portfolio<'_>) -> Result<Vec<Option<usize>>, Error> {
        let mut cells = vec![Some(0); portfolio.rows()];
        for key in &self.keys {
            let values = Evaluated::new(&key.computed.expression, portfolio)?;
            let positions = values.map(|value| Ok(key.position(value).ok().flatten()))?;
            for (cell, position) in cells.iter_mut().zip(positions) {
                *cell = cell
                    .zip(position)
                    .map(|(cell, own)| cell * key.size() + own.cell + usize::from(own.share > 0.5));
            }
        }
        Ok(cells)
    }

    /// The figures at one position on each key.
    pub(crate) fn at(&self, positions: &[Position]) -> Looked {
        self.interpolate(positions, 0)
    }

    /// `start` numbers the cell by the keys before those of `positions`.
    fn interpolate(&self, positions: &[Position], start: usize) -> Looked {
        let [Position { cell, share }, rest @ ..] = positions else {
            return Looked {
                effect: self.effects[start],
                variance: self.variances[start],
            };
        };
        let start = start * self.keys[self.keys.len() - positions.len()].size() + cell;
        let low = self.interpolate(rest, start);
        if *share == 0.0 {
            return low;
        }
        let high = self.interpolate(rest, start + 1);
        Looked {
            effect: low.effect + share * (high.effect - low.effect),
            variance: low.variance + share * (high.variance - low.variance),
        }
    }

    fn place(&self, key: &Key, value: &Value<'_>, outside: Outside) -> Result<Placed, String> {
        let position = key.position(value)?;
        // A table of two variables stands beside one of each, which speaks for it.
        let range = key.range().filter(|_| self.keys.len() == 1);
        match range.and_then(|range| Some((range, value.number().ok()?))) {
            Some(([min, max], x)) if !(min..=max).contains(&x) => match outside {
                Outside::Error => Err(format!(
                    "is {x}; it is outside the fitted range, {min} to {max}"
                )),
                _ => Ok((position, Some(x.clamp(min, max)))),
            },
            _ => Ok((position, None)),
        }
    }
}

impl Admission<'_> {
    #[inline]
    fn admit(
        &mut self,
        (row, key): (usize, &Key),
        value: &Value<'_>,
        (position, end): Placed,
    ) -> Result<Option<Position>, Error> {
        if let Some(end) = end {
            let side = if value.number().is_ok_and(|x| x < end) {
                "below"
            } else {
                "above"
            };
            let at = || format!("{side} {end}");
            self.doubts.of(Some(row))(DoubtKind::Clamped, slice::from_ref(&key.name()), &at);
        }
        if position.is_none() {
            (self.unseen)(row, &key.name(), &value.clone().into_label())?;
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
                    .map(|(key, own)| key.level(own.cell).0)
            };
            self.doubts.of(Some(row))(DoubtKind::ZeroPrice, &names, &|| {
                labels().collect::<Vec<_>>().join(":")
            });
        }
        looked
    }
}

impl Model {
    /// Each row's figures. A model without such tables gives none.
    pub(crate) fn look_up_rows(
        &self,
        portfolio: &Portfolio<'_>,
        admission: &mut Admission<'_>,
    ) -> Result<Vec<Looked>, Error> {
        let mut rows = vec![Looked::default(); portfolio.rows() * self.lookups.len().min(1)];
        let mut positions = Vec::new();
        for lookup in &self.lookups {
            let mut columns = Vec::new();
            for key in &lookup.keys {
                let values = Evaluated::new(&key.computed.expression, portfolio)?;
                let places = values.table(|value| lookup.place(key, value, admission.outside))?;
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
        for lookup in &self.lookups {
            positions.clear();
            for key in &lookup.keys {
                let (value, placed) = self.encoder.evaluate(&key.computed, policy, |value| {
                    let placed = lookup.place(key, &value, admission.outside)?;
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
