//! The cells of a sheet, with the values that a spreadsheet would show for them.

use std::io::{Read, Seek};

use calamine::{CellErrorType, DataRef, Xlsx, XlsxError};
use foldhash::HashSet;

use super::package::Package;
use crate::cell::UNCALCULATED;
use crate::error::Error;
use crate::guard::damaged;

/// Excel's own limits.
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

/// A row and a column, from 0.
pub(super) type Position = (u32, u32);

/// The cells whose stored value is not what calamine gives.
#[derive(Default)]
pub(super) struct Corrections {
    /// The columns in which a formula's result of 0 is only what its writer put there.
    uncalculated: HashSet<u32>,
    /// The numbers, in ascending order, whose format calamine mistakes for that of a date.
    not_dates: Vec<Position>,
}

impl Corrections {
    pub(super) fn find(
        workbook: &mut Xlsx<impl Read + Seek>,
        sheet: &str,
        package: Package,
    ) -> Result<Self, XlsxError> {
        let mut corrections = Self::default();
        if package.has_formulas && package.asks_for_calculation {
            // XlsxWriter stores 0 unless it is given the result, so any other value is real.
            let (mut cells, mut calculated) =
                (workbook.worksheet_cells_reader(sheet)?, HashSet::default());
            while let Some(cell) = cells.next_cell_with_formula_metadata()? {
                if cell.formula.is_some() && is_zero(&cell.value) {
                    corrections.uncalculated.insert(cell.pos.1);
                } else if cell.formula.is_some() && cell.value != DataRef::Empty {
                    calculated.insert(cell.pos.1);
                }
            }
            corrections
                .uncalculated
                .retain(|column| !calculated.contains(column));
        }
        let mut cells = workbook.worksheet_cells_reader(sheet)?;
        let formats = cells
            .styles()
            .iter()
            .map(|style| style.number_format.as_ref());
        let has_unit: Vec<_> = formats
            .map(|format| format.is_some_and(|format| is_number_with_unit(&format.format_code)))
            .collect();
        if has_unit.contains(&true) {
            while let Some((cell, style)) = cells.next_cell_with_style_id()? {
                if matches!(cell.get_value(), DataRef::DateTime(_))
                    && has_unit.get(style) == Some(&true)
                {
                    corrections.not_dates.push(cell.get_position());
                }
            }
        }
        Ok(corrections)
    }

    /// Visits the cells that are not empty, in order, for as long as `visit` asks for more.
    pub(super) fn for_each_cell(
        &self,
        file: &str,
        workbook: &mut Xlsx<impl Read + Seek>,
        sheet: &str,
        mut visit: impl FnMut(Position, &DataRef<'_>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let broken = |error| damaged(file, error);
        let (mut cells, mut last) = (
            workbook.worksheet_cells_reader(sheet).map_err(broken)?,
            None,
        );
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(broken)? {
            let position @ (row, column) = cell.pos;
            if last.replace(position) >= Some(position) || row >= MAX_ROWS || column >= MAX_COLUMNS
            {
                return Err(damaged(file, "a cell is out of place"));
            }
            let is_uncalculated = |value: &DataRef<'_>| {
                *value == DataRef::Empty || (is_zero(value) && self.uncalculated.contains(&column))
            };
            let value = match cell.value {
                value if cell.formula.is_some() && is_uncalculated(&value) => {
                    DataRef::Error(CellErrorType::Other(UNCALCULATED.to_owned()))
                }
                DataRef::Empty => continue,
                DataRef::DateTime(number) if self.not_dates.binary_search(&position).is_ok() => {
                    DataRef::Float(number.as_f64())
                }
                value => value,
            };
            if !visit(position, &value)? {
                break;
            }
        }
        Ok(())
    }
}

fn is_zero(value: &DataRef<'_>) -> bool {
    match value {
        DataRef::DateTime(moment) => moment.as_f64() == 0.0,
        value => matches!(value, DataRef::Int(0) | DataRef::Float(0.0)),
    }
}

/// Whether a format has the digits of a number and letters without quotes, as `#,##0 km` has.
fn is_number_with_unit(format: &str) -> bool {
    let (mut bare, mut characters) = (String::new(), format.chars());
    while let Some(character) = characters.next() {
        match character {
            ';' => break,
            '"' => _ = characters.find(|&next| next == '"'),
            '[' => _ = characters.find(|&next| next == ']'),
            '\\' | '_' | '*' => _ = characters.next(),
            _ => bare.push(character.to_ascii_lowercase()),
        }
    }
    let bare = bare
        .replace("general", "0")
        .replace("e+", "")
        .replace("e-", "");
    // The zeros of `ss.00` are fractions of a second.
    let has_digits = bare.contains(['#', '?']) || (bare.contains('0') && !bare.contains("s.0"));
    has_digits && bare.contains(char::is_alphabetic)
}
