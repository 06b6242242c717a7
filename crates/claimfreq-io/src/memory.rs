//! Columns that are already in memory.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::cell::Missing;
use crate::error::Error;
use crate::options::ReadOptions;
use crate::piece::{Cells, MAX_ROWS, Piece};
use crate::place::Origin;
use crate::reader::Reader;
use crate::source::{Source, Storage, Table};
use crate::typed::encode;
use crate::values::Text;

/// Named columns in memory, for [`ReadOptions::open_columns`]. A clone shares their values.
///
/// ```
/// use claimfreq_io::{Column, Columns, ReadOptions};
///
/// let columns = Columns::new()
///     .counts("claims", [1, 0, 2])
///     .numbers("years", [0.5, 1.0, f64::NAN])
///     .labels("zone", ["coast", "city", "coast"]);
/// let reader = ReadOptions::new().open_columns("policies", columns)?;
/// let frame = reader.read(&[Column::counts("claims"), Column::non_negative("years")])?;
///
/// assert_eq!(frame.checked_counts(0)?, [1, 0, 2]);
/// let missing = frame.checked_numbers(1).unwrap_err();
/// assert_eq!(missing.to_string(), "policies, row 3, column years: the value is missing");
/// # Ok::<(), claimfreq_io::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Columns(Vec<(String, Arc<Data>)>);

enum Data {
    Counts(Vec<u64>),
    OptionalCounts(Vec<Option<u64>>),
    Numbers(Vec<f64>),
    Labels(Text),
}

impl Columns {
    /// No columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds whole numbers.
    pub fn counts(self, name: impl Into<String>, counts: impl AsRef<[u64]>) -> Self {
        self.with(name, Data::Counts(counts.as_ref().to_vec()))
    }

    /// Adds whole numbers, with `None` for a missing one.
    pub fn optional_counts(
        self,
        name: impl Into<String>,
        counts: impl AsRef<[Option<u64>]>,
    ) -> Self {
        self.with(name, Data::OptionalCounts(counts.as_ref().to_vec()))
    }

    /// Adds numbers, with NaN for a missing one.
    pub fn numbers(self, name: impl Into<String>, numbers: impl AsRef<[f64]>) -> Self {
        self.with(name, Data::Numbers(numbers.as_ref().to_vec()))
    }

    /// Adds labels, which [`Column::inferred`](crate::Column::inferred) keeps as labels even if
    /// they are digits. As in a file, an empty one is missing, and so are the likes of `NA`.
    pub fn labels(
        self,
        name: impl Into<String>,
        labels: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        let mut text = Text::default();
        for label in labels {
            text.push(label.as_ref());
        }
        self.with(name, Data::Labels(text))
    }

    /// Adds [`labels`](Self::labels), with `None` for a missing one.
    pub fn optional_labels<S: AsRef<str>>(
        self,
        name: impl Into<String>,
        labels: impl AsRef<[Option<S>]>,
    ) -> Self {
        let labels = labels.as_ref().iter();
        self.labels(
            name,
            labels.map(|label| label.as_ref().map_or("", S::as_ref)),
        )
    }

    fn with(mut self, name: impl Into<String>, data: Data) -> Self {
        self.0.push((name.into(), Arc::new(data)));
        self
    }
}

/// Shows each column's name and length.
impl fmt::Debug for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lengths = self.0.iter().map(|(name, data)| (name, data.len()));
        f.write_str("Columns ")?;
        f.debug_map().entries(lengths).finish()
    }
}

impl ReadOptions {
    /// Opens columns in memory, which messages will call `name`. Their rows count from 1.
    ///
    /// # Errors
    /// If the columns differ in length.
    pub fn open_columns(&self, name: &str, columns: Columns) -> Result<Reader, Error> {
        self.refuse_sheet(name)?;
        let rows = columns.0.first().map_or(0, |(_, data)| data.len());
        if let Some((column, data)) = columns.0.iter().find(|(_, data)| data.len() != rows) {
            return Err(Error::Length {
                file: name.to_owned(),
                column: column.clone(),
                found: data.len(),
                expected: rows,
            });
        }
        let described = columns.0.iter().map(|(name, data)| match **data {
            Data::Labels(_) => (name.clone(), Storage::Labels),
            _ => (name.clone(), Storage::Plain),
        });
        let described = described.collect();
        let source = MemorySource {
            columns,
            origin: Origin::new(name, "row"),
            missing: Missing::new(self),
            unread: 0..rows,
        };
        Ok(Reader::new(
            Table::typed(name, described, self, source),
            self,
        ))
    }
}

impl Data {
    fn len(&self) -> usize {
        match self {
            Self::Counts(counts) => counts.len(),
            Self::OptionalCounts(counts) => counts.len(),
            Self::Numbers(numbers) => numbers.len(),
            Self::Labels(labels) => labels.iter().len(),
        }
    }

    fn cells(&self, rows: Range<usize>, missing: &Missing) -> Cells {
        let counts = |(mut cells, distinct): (Cells, Vec<Option<u64>>)| {
            for count in distinct {
                match count {
                    Some(count) => cells.add_integer(count.into(), missing),
                    None => cells.add_null(),
                }
            }
            cells
        };
        match self {
            Self::Counts(all) => counts(encode(all[rows].iter().copied().map(Some))),
            Self::OptionalCounts(all) => counts(encode(all[rows].iter().copied())),
            Self::Numbers(all) => {
                let (mut cells, distinct) = encode(all[rows].iter().map(|number| number.to_bits()));
                for bits in distinct {
                    cells.add_number(f64::from_bits(bits), missing);
                }
                cells
            }
            Self::Labels(all) => {
                let (mut cells, distinct) = encode(rows.map(|row| all.get(row)));
                for label in distinct {
                    cells.add_text(label, missing);
                }
                cells
            }
        }
    }
}

struct MemorySource {
    columns: Columns,
    origin: Arc<Origin>,
    missing: Missing,
    unread: Range<usize>,
}

impl Source for MemorySource {
    fn next_round(&mut self, fields: &[usize]) -> Result<Option<Vec<Piece>>, Error> {
        if self.unread.is_empty() {
            return Ok(None);
        }
        let (start, rows) = (self.unread.start, self.unread.len().min(MAX_ROWS));
        self.unread.start += rows;
        let cells = |&field: &usize| {
            self.columns.0[field]
                .1
                .cells(start..start + rows, &self.missing)
        };
        let columns = fields.par_iter().map(cells).collect();
        Ok(Some(vec![Piece::new(
            rows,
            columns,
            &self.origin,
            start as u64 + 1,
        )]))
    }

    fn progress(&self) -> (u64, Option<u64>) {
        (self.unread.start as u64, Some(self.unread.end as u64))
    }
}
