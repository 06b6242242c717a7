//! From a term to its table.

use std::ops::Range;
use std::sync::Arc;

use claimfreq_formula::internal::Shrunk;
use claimfreq_terms::internal::Key;
use faer::Mat;

use super::block::{Block, Rows, VarianceComponent};
use super::column::Column;
use super::pair::{Pair, PairAxis};
use super::prior;
use crate::{Error, Portfolio};

/// The estimate of a variance starts here, at a standard deviation of 0.1, which is typical of
/// rating factors. If the marginal likelihood has several peaks, the fit ends at the one that it
/// climbs from here.
const FIRST_VARIANCE: f64 = 0.01;

/// The term and the cells that a block of the solver stands for.
pub(super) struct Table {
    pub(super) term: Shrunk,
    pub(super) keys: Vec<Key>,
    /// The exposure of each cell.
    pub(super) exposure: Vec<f64>,
    /// Whether a search chose it, and so may take it out again.
    pub(super) is_from_search: bool,
}

impl Table {
    pub(super) fn cred(column: &Column<'_>, sd: Option<f64>) -> Result<(Self, Block), Error> {
        let (coded, mut term) = (column.levels()?, Shrunk::cred(column.variable));
        let mut block = block(coded.codes, coded.exposure.len(), None, Vec::new());
        block.components.push(VarianceComponent {
            effects: 0..block.cells,
            variance: sd.map_or(FIRST_VARIANCE, |sd| sd * sd),
            is_given: sd.is_some(),
        });
        if let Shrunk::Cred { sd: given, .. } = &mut term {
            *given = sd;
        }
        Ok((Self::new(term, vec![coded.key], coded.exposure), block))
    }

    pub(super) fn smooth(column: &Column<'_>, rises: Option<bool>) -> Result<(Self, Block), Error> {
        let coded = column.fine()?;
        // A monotone curve has no bends. They are never monotone alone, so its bounds would have to
        // be met by the line and the steps even where those have no variance.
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

    pub(super) fn pair(axes: [&PairAxis<'_>; 2], portfolio: &Portfolio<'_>) -> (Self, Block) {
        let pair = Pair::new(axes);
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
        let term = Shrunk::Pair(axes.map(|side| side.column.variable.clone()));
        (Self::new(term, pair.keys(), exposure), block)
    }

    fn new(term: Shrunk, keys: Vec<Key>, exposure: Vec<f64>) -> Self {
        Self {
            term,
            keys,
            exposure,
            is_from_search: false,
        }
    }
}

fn block(
    codes: Arc<Vec<u32>>,
    cells: usize,
    basis: Option<Mat<f64>>,
    parts: Vec<Range<usize>>,
) -> Block {
    let component = |effects| VarianceComponent {
        effects,
        variance: FIRST_VARIANCE,
        is_given: false,
    };
    Block {
        rows: Rows::Codes(codes),
        cells,
        effects: vec![0.0; basis.as_ref().map_or(cells, Mat::ncols)],
        basis,
        components: parts.into_iter().map(component).collect(),
        monotone: None,
    }
}
