//! The rules for a cell of numbers, counts or classes.

use super::notation::Notation;
use super::view::Cell;
use crate::cell::{Reading, open_class};
use crate::error::CellFault;
use crate::limits::MAX_COUNT;

type Converted<T> = Result<Option<T>, CellFault>;

pub(super) fn number(cell: Cell<'_>, notation: &Notation) -> Converted<f64> {
    match cell.reading {
        Reading::Missing | Reading::NoNumber => Ok(None),
        Reading::Word => Err(CellFault::NotANumber),
        reading => reading
            .value(notation.decimal())
            .map(Some)
            .ok_or_else(|| notation.contradiction()),
    }
}

pub(super) fn non_negative(cell: Cell<'_>, notation: &Notation) -> Converted<f64> {
    match number(cell, notation)? {
        Some(value) if value < 0.0 => Err(CellFault::Negative),
        value => Ok(value),
    }
}

pub(super) fn count(cell: Cell<'_>, notation: &Notation) -> Converted<u64> {
    match non_negative(cell, notation)? {
        Some(value) if value > MAX_COUNT as f64 => Err(CellFault::TooLarge),
        Some(value) if value != value as u64 as f64 => Err(CellFault::Fractional),
        value => Ok(value.map(|value| value as u64)),
    }
}

/// The first count of an open class.
pub(super) fn open(cell: Cell<'_>) -> Option<u64> {
    (cell.reading == Reading::Word).then(|| open_class(&cell.text()))?
}
