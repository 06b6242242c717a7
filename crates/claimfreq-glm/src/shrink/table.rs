//! From a term to its table.

use std::ops::Range;
use std::sync::Arc;

use claimfreq_formula::internal::Shrunk;
use claimfreq_terms::internal::Key;
use faer::Mat;

use super::block::{Block, Rows, Spread};
use super::column::Column;
use super::pair::{Pair, Side};
use super::prior;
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
        let coded = column.fine()?;
        // Bends alone are never monotone, so the bounds would lean on parts without any spread.
        let (basis, parts) =
            prior::curve(&coded.key, &coded.shares(), column.claims, rises.is_none());
        let mut block = block(coded.codes, coded.exposure.len(), Some(basis), parts);
        block.monotone = rises.map(|rises| (if rises { 1.0 } else { -1.0 }, coded.key.ordinary()));
        let variable = column.variable.clone();
        let term = Shrunk::Smooth { variable, rises };
        Ok((Self::new(term, vec![coded.key], coded.exposure), block))
    }

    /// `s` for a number or a date, and `cred` for a factor.
    pub(super) fn one_way(column: &Column<'_>) -> Result<(Self, Block), Error> {
        match column.unit.is_some() {
            true => Self::smooth(column, None),
            false => Self::cred(column, None),
        }
    }

    pub(super) fn pair(sides: [&Side<'_>; 2], portfolio: &Portfolio<'_>) -> (Self, Block) {
        let pair = Pair::new(sides);
        let exposure = pair
            .totals(|row| [portfolio.total_exposure(row)])
            .into_flattened();
        let basis = pair.basis(&exposure);
        let width = basis.as_ref().map_or(exposure.len(), Mat::ncols);
        let parts = Vec::from_iter((width > 0).then_some(0..width));
        let block = block(
            Arc::new(pair.codes().collect()),
            exposure.len(),
            basis,
            parts,
        );
        let term = Shrunk::Pair(sides.map(|side| side.column.variable.clone()));
        (Self::new(term, pair.keys(), exposure), block)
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
