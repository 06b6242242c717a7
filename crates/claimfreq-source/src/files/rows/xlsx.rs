//! Rows as a workbook of one sheet, which is made in memory.

use std::io::{self, Write};

use claimfreq_page::Cell;
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::sink::RowSink;

const SHEET_ROWS: u32 = 1 << 20;

pub(super) fn write<E: From<io::Error>>(
    out: &mut dyn Write,
    header: &[String],
    fill: impl FnOnce(RowSink<'_>) -> Result<(), E>,
) -> Result<(), E> {
    let mut workbook = Workbook::new();
    let (sheet, mut row) = (workbook.add_worksheet(), 0);
    (sheet.write_row_with_format(0, 0, header, &Format::new().set_bold()))
        .and_then(|sheet| sheet.set_freeze_panes(1, 0))
        .map_err(io::Error::other)?;
    fill(&mut |cells| {
        row += 1;
        if row == SHEET_ROWS {
            return Err(io::Error::other(
                "a sheet holds 1,048,576 rows; write .parquet or .csv",
            ));
        }
        write_row(sheet, row, cells).map_err(io::Error::other)
    })?;
    Ok(out.write_all(&workbook.save_to_buffer().map_err(io::Error::other)?)?)
}

fn write_row(sheet: &mut Worksheet, row: u32, cells: &[Cell]) -> Result<(), XlsxError> {
    for (column, cell) in (0..).zip(cells) {
        match *cell {
            Cell::Text(ref text) => sheet.write_string(row, column, text)?,
            Cell::Integer(value) => sheet.write_number(row, column, value as f64)?,
            Cell::Count(value) => sheet.write_number(row, column, value as f64)?,
            Cell::Real(value, _) if value.is_finite() => sheet.write_number(row, column, value)?,
            _ => continue,
        };
    }
    Ok(())
}
