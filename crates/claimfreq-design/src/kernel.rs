//! What a pass over the rows asks of a likelihood, and what it returns.

use std::ops::Range;

use crate::symmetric::Symmetric;
use crate::tile::Tile;

/// Turns the linear predictor of a tile of rows into the terms that a pass sums.
pub trait Kernel {
    /// Reads these rows and returns their offsets, to which the pass adds Xβ.
    fn offsets(&mut self, rows: Range<usize>) -> &mut Tile;

    /// Fills `terms`, with 0 past the last row, and returns the rows' part of [`Sums::totals`].
    fn evaluate(&mut self, rows: Range<usize>, terms: RowTerms<'_>) -> [f64; 3];
}

/// Three numbers for each row of a tile. One that a kernel never sets stays 0.
pub struct RowTerms<'t> {
    /// The derivative of the log-likelihood by the linear predictor.
    pub score: &'t mut Tile,
    /// Minus the derivative of the score by a further parameter, such as NB2's α.
    pub cross: &'t mut Tile,
    /// The diagonal of W.
    pub weight: &'t mut Tile,
}

/// The result of a pass.
pub struct Sums {
    /// X′ times the scores.
    pub score: Vec<f64>,
    /// X′ times the cross derivatives.
    pub cross: Vec<f64>,
    /// X′WX.
    pub gram: Symmetric,
    /// The sums of what the kernel returned, such as the log-likelihood.
    pub totals: [f64; 3],
}
