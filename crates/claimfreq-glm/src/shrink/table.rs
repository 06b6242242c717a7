//! From a term to its table.

use std::ops::Range;
use std::sync::Arc;

use claimfreq_formula::internal::Shrunk;
use claimfreq_terms::internal::Key;
use faer::Mat;

use super::block::{Block, Rows, Spread};
use super::column::{Coded, Column};
use super::prior::{self, Margin};
use crate::{Error, Portfolio};

/// Where the estimate of a variance starts.
const FIRST_VARIANCE: f64 = 0.01;

/// What a block of the solver stands for.
pub(super) struct Table {
    pub(super) term: Shrunk,
    pub(super) keys: Vec<Key>,
    /// By cell.
    pub(super) exposure: Vec<f64>,
    /// Whether a search chose it, and so may take it out again.
    pub(super) is_chosen: bool,
}

/// One variable of two-way tables.
pub(super) struct Side<'c> {
    pub(super) column: &'c Column<'c>,
    pub(super) coded: Coded,
    pub(super) margin: Margin,
}

impl<'c> Side<'c> {
    pub(super) fn new(column: &'c Column<'c>) -> Result<Self, Error> {
        let coded = column.coarse()?;
        Ok(Self {
            column,
            margin: Margin::new(&coded.key, &coded.shares()),
            coded,
        })
    }

    /// The sum of each row's `value` in each cell of the table with `other`.
    pub(super) fn cross<const N: usize>(
        &self,
        other: &Self,
        value: impl Fn(usize) -> [f64; N],
    ) -> Vec<[f64; N]> {
        let mut sums = vec![[0.0; N]; self.coded.key.size() * other.coded.key.size()];
        for (row, cell) in self.cells_with(other).enumerate() {
            crate::chunks::add(&mut sums[cell as usize], &value(row));
        }
        sums
    }

    fn cells_with(&self, other: &Self) -> impl Iterator<Item = u32> {
        let across = other.coded.key.size() as u32;
        (self.coded.codes.iter().zip(other.coded.codes.iter())).map(move |(a, b)| a * across + b)
    }
}

impl Table {
    pub(super) fn cred(column: &Column<'_>, sd: Option<f64>) -> Result<(Self, Block), Error> {
        let (coded, mut term) = (column.levels()?, Shrunk::cred(column.variable));
        let mut block = block(coded.codes, coded.exposure.len(), None, Vec::new());
        block.spreads.push(Spread {
            effects: 0..block.cells,
            variance: sd.map_or(FIRST_VARIANCE, |sd| sd * sd),
            is_given: sd.is_some(),
        });
        if let Shrunk::Cred { sd: own, .. } = &mut term {
            *own = sd;
        }
        Ok((Self::new(term, vec![coded.key], coded.exposure), block))
    }

    pub(super) fn smooth(column: &Column<'_>, rises: Option<bool>) -> Result<(Self, Block), Error> {
        if !column.is_numeric {
            let term = Shrunk::cred(column.variable);
            let reason = format!("holds no numbers, which s() needs; for a factor write {term}");
            return Err(Error::column(column.variable.column(), reason));
        }
        let coded = column.fine()?;
        let (basis, parts) = prior::curve(&coded.key, &coded.shares());
        let mut block = block(coded.codes, coded.exposure.len(), Some(basis), parts);
        block.monotone = rises.map(|rises| (if rises { 1.0 } else { -1.0 }, coded.key.ordinary()));
        let variable = column.variable.clone();
        let term = Shrunk::Smooth { variable, rises };
        Ok((Self::new(term, vec![coded.key], coded.exposure), block))
    }

    /// `s` for a number, and `cred` for a factor.
    pub(super) fn one_way(column: &Column<'_>) -> Result<(Self, Block), Error> {
        match column.is_numeric {
            true => Self::smooth(column, None),
            false => Self::cred(column, None),
        }
    }

    pub(super) fn pair(
        sides @ [first, second]: [&Side<'_>; 2],
        portfolio: &Portfolio<'_>,
    ) -> (Self, Block) {
        let exposure = first
            .cross(second, |row| [portfolio.total_exposure(row)])
            .into_flattened();
        let basis = prior::pair(sides.map(|side| &side.margin), &exposure);
        let parts = Vec::from_iter((basis.ncols() > 0).then(|| 0..basis.ncols()));
        let codes = Arc::new(first.cells_with(second).collect());
        let block = block(codes, exposure.len(), Some(basis), parts);
        let term = Shrunk::Pair(sides.map(|side| side.column.variable.clone()));
        let keys = sides.map(|side| side.coded.key.clone()).into();
        (Self::new(term, keys, exposure), block)
    }

    fn new(term: Shrunk, keys: Vec<Key>, exposure: Vec<f64>) -> Self {
        Self {
            term,
            keys,
            exposure,
            is_chosen: false,
        }
    }
}

fn block(
    codes: Arc<Vec<u32>>,
    cells: usize,
    basis: Option<Mat<f64>>,
    parts: Vec<Range<usize>>,
) -> Block {
    let spread = |effects| Spread {
        effects,
        variance: FIRST_VARIANCE,
        is_given: false,
    };
    Block {
        rows: Rows::Codes(codes),
        cells,
        effects: vec![0.0; basis.as_ref().map_or(cells, Mat::ncols)],
        basis,
        spreads: parts.into_iter().map(spread).collect(),
        monotone: None,
    }
}
