//! A table of cells, set in columns or written as CSV.

use std::fmt;
use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::{Cell, CsvWriter, Guard, Guarded, escape};

/// Rows of cells under a header. It displays in columns, with numbers to the right.
#[derive(Clone, Debug, Default)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table without rows.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            header: header.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row, filling a short one with blanks.
    ///
    /// # Panics
    /// If the row is wider than the header.
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        let mut row: Vec<_> = row.into_iter().collect();
        assert!(
            row.len() <= self.header.len(),
            "a row is wider than its header"
        );
        row.resize(self.header.len(), Cell::Blank);
        self.rows.push(row);
    }

    /// The columns' names.
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The rows, each as long as the header.
    pub fn rows(&self) -> &[Vec<Cell>] {
        &self.rows
    }

    /// Whether any cell of this column is a number.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows
            .iter()
            .any(|row| row.get(column).is_some_and(Cell::is_number))
    }

    /// Writes the table as CSV, and tells which labels the guard changed.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_csv(&self, out: impl Write, guard: Guard) -> io::Result<Option<Guarded>> {
        let mut writer = CsvWriter::new(out, &self.header, guard)?;
        self.rows.iter().try_for_each(|row| writer.write(row))?;
        writer.finish()
    }

    /// The table in columns, and their layout so that more rows can follow.
    pub(crate) fn set(&self) -> (String, Layout) {
        let header = self.header.iter().map(|name| escape::for_terminal(name));
        let header: Vec<_> = header.collect();
        let rows: Vec<_> = self.rows.iter().map(|row| texts(row)).collect();
        let columns = (0..header.len()).map(|at| Column {
            width: rows
                .iter()
                .map(|row| row[at].width())
                .fold(header[at].width(), usize::max),
            to_right: self.is_numeric(at),
        });
        let layout = Layout(columns.collect());
        let rule = layout.0.iter().map(|column| "-".repeat(column.width));
        let mut text = layout.line(&header) + &layout.line(&rule.collect::<Vec<_>>());
        text.extend(rows.iter().map(|row| layout.line(row)));
        (text, layout)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.set().0)
    }
}

/// The widths and alignments of a table's columns.
#[derive(Debug)]
pub(crate) struct Layout(Vec<Column>);

#[derive(Debug)]
struct Column {
    width: usize,
    to_right: bool,
}

impl Layout {
    pub(crate) fn row(&self, row: &[Cell]) -> String {
        self.line(&texts(row))
    }

    fn line(&self, texts: &[impl AsRef<str>]) -> String {
        let mut line = String::new();
        for (text, column) in texts.iter().map(AsRef::as_ref).zip(&self.0) {
            let room = column.width.saturating_sub(text.width());
            let (before, after) = if column.to_right {
                (room, 0)
            } else {
                (0, room)
            };
            line.extend(std::iter::repeat_n(' ', before));
            line.push_str(text);
            line.extend(std::iter::repeat_n(' ', after + 2));
        }
        line.truncate(line.trim_end().len());
        line + "\n"
    }
}

fn texts(row: &[Cell]) -> Vec<String> {
    row.iter().map(Cell::to_string).collect()
}

#[cfg(test)]
mod tests {
    use super::{Cell, Table};

    #[test]
    fn text_goes_left_and_numbers_right_by_display_width() {
        let mut table = Table::new(["zone", "policies"]);
        table.push([Cell::text("東京都"), Cell::count(1200)]);
        table.push([Cell::text("Île")]);
        let expected = "zone    policies\n------  --------\n東京都     1,200\nÎle\n";
        assert_eq!(table.to_string(), expected);
    }
}
