//! A table as columns, from which Python makes a frame.

use claimfreq::page::{Cell, Rounding, Table};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyList};

pub(crate) struct Columns {
    pub(crate) header: Vec<String>,
    columns: Vec<Column>,
    rows: usize,
    /// Each row's line in the source, if the rows are the source's.
    lines: Vec<f64>,
}

/// NaN stands for a blank, and for a text.
#[derive(Clone, Default)]
struct Column {
    numbers: Vec<f64>,
    /// As far as the last text.
    texts: Vec<Option<String>>,
    /// How its real numbers are shown, if it has any.
    rounding: Option<Rounding>,
    has_counts: bool,
}

impl Columns {
    pub(crate) fn new(header: Vec<String>) -> Self {
        Self {
            columns: vec![Column::default(); header.len()],
            header,
            rows: 0,
            lines: Vec::new(),
        }
    }

    pub(crate) fn of(table: &Table) -> Self {
        let mut columns = Self::new(table.header().to_vec());
        table
            .rows()
            .iter()
            .for_each(|row| columns.push(None, row.clone()));
        columns
    }

    pub(crate) fn push(&mut self, line: Option<u64>, row: Vec<Cell>) {
        self.rows += 1;
        self.lines.extend(line.map(|line| line as f64));
        for (column, cell) in self.columns.iter_mut().zip(row) {
            column.push(cell);
        }
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = Vec<Cell>> {
        (0..self.rows).map(|row| self.columns.iter().map(|column| column.cell(row)).collect())
    }

    /// The columns by name and the lines. A column is a list of texts, or its doubles' bytes with
    /// whether they are whole numbers.
    pub(crate) fn to_python<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyDict>, Bound<'py, PyByteArray>)> {
        let columns = PyDict::new(py);
        for (name, column) in self.header.iter().zip(&self.columns) {
            let mut name = name.clone();
            while columns.contains(&name)? {
                name.push('_');
            }
            if column.texts.is_empty() {
                let numbers = bytes(py, &column.numbers)?;
                columns.set_item(name, (numbers, column.rounding.is_none()))?;
            } else {
                let texts = (0..self.rows).map(|row| match column.cell(row) {
                    Cell::Text(text) => Some(text),
                    _ => Some(column.numbers[row])
                        .filter(|x| !x.is_nan())
                        .map(|x| x.to_string()),
                });
                columns.set_item(name, PyList::new(py, texts)?)?;
            }
        }
        Ok((columns, bytes(py, &self.lines)?))
    }
}

impl Column {
    fn push(&mut self, cell: Cell) {
        let number = match cell {
            Cell::Real(number, rounding) => {
                self.rounding = Some(rounding);
                number
            }
            Cell::Count(count) => {
                self.has_counts = true;
                count as f64
            }
            Cell::Integer(integer) => integer as f64,
            Cell::Text(text) => {
                self.texts.resize(self.numbers.len(), None);
                self.texts.push(Some(text));
                f64::NAN
            }
            _ => f64::NAN,
        };
        self.numbers.push(number);
    }

    fn cell(&self, row: usize) -> Cell {
        match (self.texts.get(row), self.numbers[row], self.rounding) {
            (Some(Some(text)), ..) => Cell::text(text),
            (_, number, Some(rounding)) => Cell::Real(number, rounding),
            (_, number, None) if number.is_nan() => Cell::Blank,
            (_, number, None) if self.has_counts => Cell::count(number as u64),
            (_, number, None) => Cell::integer(number as i128),
        }
    }
}

/// The bytes of some doubles, for `numpy.frombuffer`.
pub(crate) fn bytes<'py>(py: Python<'py>, numbers: &[f64]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(numbers), |bytes| {
        for (slot, number) in bytes.as_chunks_mut().0.iter_mut().zip(numbers) {
            *slot = number.to_ne_bytes();
        }
        Ok(())
    })
}
