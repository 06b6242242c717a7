//! The cells and the prior of a two-way table.

use claimfreq_design::internal::chunks;
use claimfreq_terms::internal::Key;
use faer::Mat;

use super::column::{COARSE_LEVELS, Coded, Column};
use super::prior::{self, Margin, PAIR_DIRECTIONS};
use crate::Error;

/// Two factors get an independent effect for each cell only up to this many cells, since the tariff
/// lists them all.
const MOST_CELLS: usize = 20_000;

/// One variable of two-way tables.
pub(super) struct PairAxis<'c> {
    pub(super) column: &'c Column<'c>,
    coarse: Coded,
    margin: Margin,
    /// All the levels of a factor that has more than the coarse ones.
    levels: Option<Coded>,
}

impl<'c> PairAxis<'c> {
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
/// effect, as in `cred(a:b)`. They do if their interaction has more directions than
/// `PAIR_DIRECTIONS`, since no few of those would hold most of its variance.
pub(super) fn independent_cells(columns: [&Column<'_>; 2]) -> Option<usize> {
    let [down, across] = columns.map(Column::size);
    let cells = down.saturating_mul(across);
    let are_factors = columns.iter().all(|column| column.unit.is_none());
    (are_factors && cells <= MOST_CELLS && (down - 1) * (across - 1) > PAIR_DIRECTIONS)
        .then_some(cells)
}

pub(super) struct Pair<'s> {
    coded: [&'s Coded; 2],
    /// It is `None` if the cells are independent.
    margins: Option<[&'s Margin; 2]>,
}

impl<'s> Pair<'s> {
    pub(super) fn new(axes: [&'s PairAxis<'_>; 2]) -> Self {
        match independent_cells(axes.map(|axis| axis.column)) {
            Some(_) => Self {
                coded: axes.map(|axis| axis.levels.as_ref().unwrap_or(&axis.coarse)),
                margins: None,
            },
            None => Self {
                coded: axes.map(|axis| &axis.coarse),
                margins: Some(axes.map(|axis| &axis.margin)),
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
            chunks::add(&mut sums[cell as usize], &value(row));
        }
        sums
    }

    /// The matrix that turns effects into cells of these `weights`, unless each cell is one effect.
    pub(super) fn basis(&self, weights: &[f64]) -> Option<Mat<f64>> {
        Some(prior::pair(self.margins?, weights))
    }
}
