//! A rating table in the form that policies are looked up in, and that a saved model holds.

use claimfreq_terms::internal::{Evaluated, Key, Position, Scale};
use claimfreq_terms::{Error, Portfolio};
use serde::{Deserialize, Serialize};

/// The effect that stands for a relativity of 0: it is finite, and its exponential is 0.
pub(crate) const NO_PRICE: f64 = -1e4;

/// The most variables of one table.
pub(crate) const MAX_KEYS: usize = 8;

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

impl Lookup {
    pub(crate) fn is_possible(&self) -> bool {
        let cells =
            (self.keys.iter()).fold(1, |cells: usize, key| cells.saturating_mul(key.size()));
        let sizes = || self.variances.iter().chain(&self.exposure);
        (1..=MAX_KEYS).contains(&self.keys.len())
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

    /// Whether the exposure is known, and none of it was in the `(other)` of one key.
    pub(crate) fn has_empty_other(&self, axis: usize) -> bool {
        let key = &self.keys[axis];
        let stride: usize = self.keys[axis + 1..].iter().map(Key::size).product();
        let mut exposed = (0..self.exposure.len())
            .filter(|&cell| self.exposure[cell] > 0.0)
            .peekable();
        exposed.peek().is_some() && exposed.all(|cell| !key.is_other(cell / stride % key.size()))
    }
}

/// The positions of the tables that a policy is looked up in. A flat one moves no price, so it is
/// left out, unless another needs its columns anyway and relies on it to doubt new values.
pub(crate) fn used_tables(lookups: &[Lookup]) -> Vec<usize> {
    fn columns(lookup: &Lookup) -> impl Iterator<Item = &str> {
        (lookup.keys.iter()).flat_map(|key| key.computed.expression.columns())
    }
    let is_flat = |lookup: &Lookup| {
        // A table without `(other)` also says which levels may be priced at all.
        let is_closed = |key: &Key| matches!(key.scale, Scale::Levels { other: false, .. });
        let mut figures = lookup.effects.iter().chain(&lookup.variances);
        figures.all(|&x| x == 0.0) && !lookup.keys.iter().any(is_closed)
    };
    let needed = lookups.iter().filter(|lookup| !is_flat(lookup));
    let needed = Vec::from_iter(needed.flat_map(columns));
    (0..lookups.len())
        .filter(|&table| columns(&lookups[table]).all(|name| needed.contains(&name)))
        .collect()
}
