//! The residuals as CSV.

use std::io::{self, Write};

use claimfreq_page::{Cell, CsvWriter, Guard, Guarded};

use super::output::Output;

impl Output {
    /// Writes a line of CSV for each row that was fitted, and tells which ids the guard changed.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_residuals(&self, out: impl Write, guard: Guard) -> io::Result<Option<Guarded>> {
        let (loaded, residuals) = (self.fitted.rows(), self.residuals());
        let id = loaded.portfolio.policies().map(|_| "id");
        let figures = [
            "claims",
            "expected",
            "pearson",
            "deviance",
            "standardized",
            "leverage",
        ];
        let header: Vec<&str> = ["row"].into_iter().chain(id).chain(figures).collect();
        let mut writer = CsvWriter::new(out, &header, guard)?;
        let mut cells = Vec::new();
        for (row, &claims) in loaded
            .portfolio
            .claims()
            .unwrap_or_default()
            .iter()
            .enumerate()
        {
            cells.clear();
            cells.push(Cell::count(loaded.origin.file_row(row) as u64 + 1));
            cells.extend(loaded.id(row).map(Cell::text));
            cells.extend([
                Cell::count(claims),
                Cell::exact(residuals.expected[row]),
                Cell::exact(residuals.pearson[row]),
                Cell::exact(residuals.deviance[row]),
                Cell::exact(residuals.standardized[row]),
                Cell::exact(residuals.leverage[row]),
            ]);
            writer.write(&cells)?;
        }
        writer.finish()
    }
}
