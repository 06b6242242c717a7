//! The columns of a design matrix, and how they are added.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use claimfreq_packed::Codes;

use crate::Error;
use crate::parts::{Block, Dense};
use crate::product::{Product, Scaled, range};

/// With fewer dummy columns than this, eliminating a factor saves no time.
const LEAST_ELIMINATED: usize = 32;

/// A design matrix X of an intercept, columns of numbers and factors.
///
/// Numbers are borrowed or owned as they are given, and a factor is held as one code for each row,
/// so its dummy columns are never formed. Columns are numbered in the order in which they were
/// added, with the intercept as column 0.
///
/// X′WX is dense but for the largest factor, and it is summed in one table for each pair of
/// factors. So one factor may have very many levels, and the others should have at most some
/// hundreds. Centre a column whose mean is far from 0, since X′WX squares the condition number.
#[derive(Clone)]
pub struct DesignMatrix<'a> {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// The first is the intercept.
    pub(crate) dense: Vec<Dense<'a>>,
    pub(crate) blocks: Vec<Block<'a>>,
    /// The columns whose block of X′WX is held as a diagonal. No row has two of them.
    pub(crate) eliminated: Range<usize>,
}

impl<'a> DesignMatrix<'a> {
    /// A single column of ones.
    pub fn intercept(rows: usize) -> Self {
        Self {
            rows,
            columns: 1,
            dense: vec![Dense::new(0, Product::default())],
            blocks: Vec::new(),
            eliminated: 0..0,
        }
    }

    /// Adds a column of numbers.
    ///
    /// # Errors
    /// Fails unless there is a finite number for each row.
    pub fn with_numbers(mut self, values: impl Into<Cow<'a, [f64]>>) -> Result<Self, Error> {
        let values = values.into();
        self.check_length(values.len())?;
        if let Some(row) = values.iter().position(|value| !value.is_finite()) {
            let value = values[row];
            return Err(Error::NotFinite { row, value });
        }
        let ends = range(values.iter().copied());
        let product = Product(vec![Scaled::new(values.into(), ends, 0.0, 1.0)]);
        self.add_dense(Dense::new(self.columns, product));
        Ok(self)
    }

    /// Adds a factor, given each row's level as a code below `levels`. Level 0 is the base, and
    /// each other level gets a column that is 1 in its rows.
    ///
    /// # Errors
    /// Fails unless each row has the code of a level.
    pub fn with_factor(mut self, codes: &[u32], levels: usize) -> Result<Self, Error> {
        self.check_length(codes.len())?;
        if let Some(row) = codes.iter().position(|&code| code as usize >= levels) {
            let code = codes[row];
            return Err(Error::Code { row, code, levels });
        }
        let columns = self.columns..self.columns + levels.saturating_sub(1);
        let dummies = columns.clone().map(|column| vec![column]);
        self.add_block(Block {
            codes: Arc::new(Codes::new(levels, codes.iter().copied())),
            cells: [Vec::new()].into_iter().chain(dummies).collect(),
            slope: None,
        });
        self.offer_for_elimination(columns);
        Ok(self)
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns, with the intercept.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Replaces the contents of `entries` by one row, as pairs of a column and its value. They are
    /// in no particular order, and leave out the zeros of the dummy columns.
    ///
    /// # Panics
    /// Panics if there is no such row.
    pub fn row(&self, row: usize, entries: &mut Vec<(usize, f64)>) {
        assert!(row < self.rows, "there is no row {row}");
        entries.clear();
        for dense in &self.dense {
            let corrections = dense
                .corrections
                .iter()
                .map(|&(other, multiple)| multiple * entries[other].1);
            entries.push((
                dense.column,
                dense.product.at(row) + corrections.sum::<f64>(),
            ));
        }
        for block in &self.blocks {
            let value = block.slope.as_ref().map_or(1.0, |slope| slope.at(row));
            entries.extend(
                block.cells[block.codes.get(row)]
                    .iter()
                    .map(|&column| (column, value)),
            );
        }
    }

    fn check_length(&self, values: usize) -> Result<(), Error> {
        let rows = self.rows;
        (values == rows)
            .then_some(())
            .ok_or(Error::Length { values, rows })
    }
}

/// Not public API: columns at given positions, which the caller must keep distinct.
impl<'a> DesignMatrix<'a> {
    #[doc(hidden)]
    pub fn add_dense(&mut self, dense: Dense<'a>) {
        self.columns = self.columns.max(dense.column + 1);
        self.dense.push(dense);
    }

    #[doc(hidden)]
    pub fn add_block(&mut self, block: Block<'a>) {
        let ends = block.cells.iter().flatten().map(|column| column + 1);
        self.columns = ends.fold(self.columns, usize::max);
        self.blocks.push(block);
    }

    /// Eliminates these columns, of which no row has two, unless they are few or more were offered
    /// before.
    #[doc(hidden)]
    pub fn offer_for_elimination(&mut self, columns: Range<usize>) {
        if columns.len() >= LEAST_ELIMINATED.max(self.eliminated.len()) {
            self.eliminated = columns;
        }
    }

    #[doc(hidden)]
    pub fn dense(&self) -> &[Dense<'a>] {
        &self.dense
    }

    #[doc(hidden)]
    pub fn dense_mut(&mut self) -> &mut [Dense<'a>] {
        &mut self.dense
    }
}

impl fmt::Debug for DesignMatrix<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DesignMatrix")
            .field("rows", &self.rows)
            .field("columns", &self.columns)
            .finish_non_exhaustive()
    }
}
