//! A rating table in the form that policies are looked up in, and that a saved model holds.

use std::ops::AddAssign;

use claimfreq_terms::internal::{Key, Position, Scale};
use claimfreq_terms::{Error, Evaluated, Expression, Portfolio};
use serde::{Deserialize, Serialize};

use crate::level::Level;

/// The log relativity that stands for a relativity of 0. It is finite, so it can be saved and
/// interpolated, and its exponential underflows to 0.
pub const LN_ZERO: f64 = -1e4;

/// The most variables that one table may have.
pub(crate) const MAX_KEYS: usize = 8;

/// A table with one key for each variable. Its cells are numbered with the last key changing
/// fastest.
#[expect(clippy::exhaustive_structs, reason = "not public API")]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lookup {
    /// The table's name.
    pub term: String,
    /// The cells of each variable.
    pub keys: Vec<Key>,
    /// The logarithm of each cell's relativity.
    pub effects: Vec<f64>,
    /// The variance of each effect's difference from the table's mean.
    pub variances: Vec<f64>,
    /// Each cell's exposure, or 0 if it is not known.
    pub exposure: Vec<f64>,
}

/// What one or more tables add to the logarithm of a frequency, and to the variance of that
/// logarithm.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TableEffect {
    pub(crate) ln_relativity: f64,
    pub(crate) variance: f64,
}

impl TableEffect {
    pub(crate) fn is_zero_price(self) -> bool {
        self.ln_relativity < f64::MIN_EXP.into()
    }
}

impl AddAssign for TableEffect {
    fn add_assign(&mut self, other: Self) {
        self.ln_relativity += other.ln_relativity;
        self.variance += other.variance;
    }
}

impl Lookup {
    /// The table with these log relativities and exposures.
    pub(crate) fn without_variances(
        term: String,
        keys: Vec<Key>,
        cells: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let (effects, exposure): (Vec<f64>, _) = cells.into_iter().unzip();
        Self {
            term,
            keys,
            variances: vec![0.0; effects.len()],
            effects,
            exposure,
        }
    }

    /// Whether it is a one-way table of this variable.
    pub(crate) fn is_only_of(&self, variable: &Expression) -> bool {
        matches!(&self.keys[..], [key] if key.computed.expression == *variable)
    }

    /// Whether a saved table is consistent: it has one finite figure of each kind for each cell.
    pub(crate) fn is_valid(&self) -> bool {
        let cells =
            (self.keys.iter()).fold(1, |cells: usize, key| cells.saturating_mul(key.size()));
        let sizes = || self.variances.iter().chain(&self.exposure);
        (1..=MAX_KEYS).contains(&self.keys.len())
            && self.keys.iter().all(Key::is_valid)
            && [&self.effects, &self.variances, &self.exposure]
                .iter()
                .all(|values| values.len() == cells)
            && self.effects.iter().all(|effect| effect.is_finite())
            && sizes().all(|size| (0.0..f64::INFINITY).contains(size))
    }

    /// The cell of each row, where `choose` picks one for a position on a key. It is `None` for a
    /// level without a cell.
    ///
    /// # Errors
    /// Fails if the portfolio lacks a column, or an expression cannot be evaluated.
    pub(crate) fn cells_of(
        &self,
        portfolio: &Portfolio<'_>,
        choose: impl Fn(Position) -> Option<usize>,
    ) -> Result<Vec<Option<usize>>, Error> {
        let mut cells = vec![Some(0); portfolio.rows()];
        for key in &self.keys {
            let values = Evaluated::new(&key.computed.expression, portfolio)?;
            let chosen =
                values.map(|value| Ok(key.position(value).ok().flatten().and_then(&choose)))?;
            for (cell, chosen) in cells.iter_mut().zip(chosen) {
                *cell = cell
                    .zip(chosen)
                    .map(|(cell, chosen)| cell * key.size() + chosen);
            }
        }
        Ok(cells)
    }

    /// The level of each key in a cell.
    pub(crate) fn levels(&self, mut cell: usize) -> Vec<Level> {
        let levels = self.keys.iter().rev().map(|key| {
            let level = Level::of_cell(key, cell % key.size());
            cell /= key.size();
            level
        });
        let mut levels: Vec<Level> = levels.collect();
        levels.reverse();
        levels
    }

    /// The effect at one position on each key, interpolated linearly between the points of a grid.
    pub(crate) fn at(&self, positions: &[Position]) -> TableEffect {
        self.interpolate(positions, 0)
    }

    /// Interpolates over the last keys, one for each of `positions`. `start` is the number of the
    /// cell among the combinations of the keys before them.
    fn interpolate(&self, positions: &[Position], start: usize) -> TableEffect {
        let [Position { cell, share }, rest @ ..] = positions else {
            return TableEffect {
                ln_relativity: self.effects[start],
                variance: self.variances[start],
            };
        };
        let start = start * self.keys[self.keys.len() - positions.len()].size() + cell;
        let low = self.interpolate(rest, start);
        if *share == 0.0 {
            return low;
        }
        let high = self.interpolate(rest, start + 1);
        TableEffect {
            ln_relativity: low.ln_relativity + share * (high.ln_relativity - low.ln_relativity),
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

/// The positions of the tables that a policy is looked up in. A flat table, whose relativities are
/// all 1, changes no price and is left out. It is kept if other tables need its columns anyway,
/// because they rely on it to report new levels.
pub(crate) fn used_tables(lookups: &[Lookup]) -> Vec<usize> {
    fn columns(lookup: &Lookup) -> impl Iterator<Item = &str> {
        (lookup.keys.iter()).flat_map(|key| key.computed.expression.columns())
    }
    let is_flat = |lookup: &Lookup| {
        // A table without `(other)` refuses unknown levels, so it matters even if it is flat.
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

/// The exponential of `effect`, rounded if that keeps its logarithm. A typed relativity of 1.1 thus
/// comes back as 1.1, without rounding error in its last digits.
pub(crate) fn shortest(effect: f64) -> f64 {
    let short = claimfreq_text::number::tidy(effect.exp());
    if short.ln() == effect {
        short
    } else {
        effect.exp()
    }
}
