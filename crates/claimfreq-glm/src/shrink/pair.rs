//! The cells and the prior of a two-way table.

use claimfreq_terms::internal::Key;
use faer::Mat;

use super::column::{COARSE_LEVELS, Coded, Column};
use super::prior::{self, Margin, PAIR_DIRECTIONS};
use crate::Error;

/// The most cells of two factors that each get an independent effect.
const MOST_CELLS: usize = 20_000;

/// One variable of two-way tables.
pub(super) struct Side<'c> {
    pub(super) column: &'c Column<'c>,
    coarse: Coded,
    margin: Margin,
    /// All the levels of a factor that has more than the coarse ones.
    levels: Option<Coded>,
}

impl<'c> Side<'c> {
    pub(super) fn new(column: &'c Column<'c>) -> Result<Self, Error> {
        let coarse = column.coarse()?;
        let is_large =
            column.unit.is_none() && (COARSE_LEVELS + 1..=MOST_CELLS).contains(&column.size());
        Ok(Self {
            column,
            margin: Margin::new(&coarse.key, &coarse.shares()),
            coarse,
            levels: is_large.then(|| column.levels()).transpose()?,
        })
    }
}

/// The number of cells, if these are two factors whose every combination gets an independent
/// effect, as in `cred(a:b)`. No few directions hold most of the variance of so many.
pub(super) fn independent_cells(columns: [&Column<'_>; 2]) -> Option<usize> {
    let [down, across] = columns.map(Column::size);
    let cells = down.saturating_mul(across);
    let are_factors = columns.iter().all(|column| column.unit.is_none());
    (are_factors && cells <= MOST_CELLS && (down - 1) * (across - 1) > PAIR_DIRECTIONS)
        .then_some(cells)
}

pub(super) struct Pair<'s> {
    coded: [&'s Coded; 2],
    /// `None` if the cells are independent.
    margins: Option<[&'s Margin; 2]>,
}

impl<'s> Pair<'s> {
    pub(super) fn new(sides: [&'s Side<'_>; 2]) -> Self {
        match independent_cells(sides.map(|side| side.column)) {
            Some(_) => Self {
                coded: sides.map(|side| side.levels.as_ref().unwrap_or(&side.coarse)),
                margins: None,
            },
            None => Self {
                coded: sides.map(|side| &side.coarse),
                margins: Some(sides.map(|side| &side.margin)),
            },
        }
    }

    pub(super) fn keys(&self) -> Vec<Key> {
        self.coded.map(|coded| coded.key.clone()).into()
    }

    /// Each row's cell.
    pub(super) fn codes(&self) -> impl Iterator<Item = u32> {
        let [first, second] = self.coded;
        let across = second.key.size() as u32;
        (first.codes.iter().zip(second.codes.iter())).map(move |(a, b)| a * across + b)
    }

    /// The sum of each row's `value` in each cell.
    pub(super) fn totals<const N: usize>(
        &self,
        value: impl Fn(usize) -> [f64; N],
    ) -> Vec<[f64; N]> {
        let mut sums = vec![[0.0; N]; self.coded[0].key.size() * self.coded[1].key.size()];
        for (row, cell) in self.codes().enumerate() {
            crate::chunks::add(&mut sums[cell as usize], &value(row));
        }
        sums
    }

    /// A column for each effect under the cells' `weights`, unless each cell is one.
    pub(super) fn basis(&self, weights: &[f64]) -> Option<Mat<f64>> {
        Some(prior::pair(self.margins?, weights))
    }
}
