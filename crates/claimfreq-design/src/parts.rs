//! The two ways in which a design matrix holds its columns.

use std::sync::Arc;

use claimfreq_packed::Codes;

use crate::product::Product;

/// A column with a number in every row.
#[derive(Clone)]
pub struct Dense<'a> {
    /// Its position in the matrix.
    pub column: usize,
    /// Its numbers, before any corrections.
    pub product: Product<'a>,
    /// Multiples of earlier dense columns that are added to it, to remove a near-dependence. Each
    /// names its column by the position among the dense ones.
    pub corrections: Vec<(usize, f64)>,
}

/// The dummy columns of one or more factors. A *cell* is a combination of their levels.
#[derive(Clone)]
pub struct Block<'a> {
    /// Each row's cell.
    pub codes: Arc<Codes>,
    /// For each cell, the columns that are not 0 in its rows.
    pub cells: Vec<Vec<usize>>,
    /// What those columns hold, if not 1.
    pub slope: Option<Product<'a>>,
}

impl<'a> Dense<'a> {
    /// A column without corrections.
    pub fn new(column: usize, product: Product<'a>) -> Self {
        Self {
            column,
            product,
            corrections: Vec::new(),
        }
    }
}
