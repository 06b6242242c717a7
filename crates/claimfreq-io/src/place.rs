//! Where in a file a row came from.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file as messages name it, and what its rows are called.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) name: String,
    unit: &'static str,
}

impl Origin {
    pub(crate) fn new(name: impl Into<String>, unit: &'static str) -> Arc<Self> {
        let name = name.into();
        Arc::new(Self { name, unit })
    }

    pub(crate) fn at(self: &Arc<Self>, line: u64) -> Place {
        let origin = Arc::clone(self);
        Place { origin, line }
    }
}

/// A line of a file. It displays as `policies.csv, line 5`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    origin: Arc<Origin>,
    line: u64,
}

impl Place {
    /// The file's name, with the sheet's for a workbook.
    pub fn file(&self) -> &str {
        &self.origin.name
    }

    /// The line of a text file or the row of a sheet, as an editor shows it. Parquet has no
    /// header line, and its first row is 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The same place without the folders of its file, for a report that is handed on. The folders
    /// of a partition, such as `year=2024`, stay.
    #[must_use]
    pub fn without_folders(&self) -> Self {
        Origin::new(without_folders(self.file()), self.origin.unit).at(self.line)
    }
}

/// A path's last part, after any folders of a partition.
pub(crate) fn without_folders(path: &str) -> String {
    let parts = Vec::from_iter(Path::new(path));
    let folders = &parts[..parts.len().saturating_sub(1)];
    let outer = folders
        .iter()
        .rposition(|folder| !folder.as_encoded_bytes().contains(&b'='));
    match outer {
        Some(outer) => PathBuf::from_iter(&parts[outer + 1..])
            .display()
            .to_string(),
        None => path.to_owned(),
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, {} {}",
            self.origin.name, self.origin.unit, self.line
        )
    }
}

/// The place of every row of a [`Frame`](crate::Frame).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Places {
    /// The first row of each run of consecutive lines.
    runs: Vec<(usize, Place)>,
}

impl Places {
    /// Where a row of the frame, counted from 0, stands in the file.
    ///
    /// # Panics
    /// If there are no rows at all.
    pub fn place(&self, row: usize) -> Place {
        self.run(row).1.origin.at(self.line(row))
    }

    /// Not public API: the line of [`place`](Self::place).
    #[doc(hidden)]
    pub fn line(&self, row: usize) -> u64 {
        let (first, place) = self.run(row);
        place.line + (row - first) as u64
    }

    fn run(&self, row: usize) -> &(usize, Place) {
        &self.runs[self.runs.partition_point(|(first, _)| *first <= row) - 1]
    }

    /// Records the line of the next row.
    #[inline]
    pub(crate) fn push(&mut self, row: usize, origin: &Arc<Origin>, line: u64) {
        let continues = self.runs.last().is_some_and(|(first, place)| {
            place.line + (row - first) as u64 == line && Arc::ptr_eq(&place.origin, origin)
        });
        if !continues {
            self.runs.push((row, origin.at(line)));
        }
    }

    /// The places of these rows alone.
    pub(crate) fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let mut selected = Self::default();
        for (new, old) in rows.into_iter().enumerate() {
            let place = self.place(old);
            selected.push(new, &place.origin, place.line);
        }
        selected
    }

    /// Appends the first `rows` rows of `other`, which start at `offset`.
    pub(crate) fn append(&mut self, offset: usize, other: &Self, rows: usize) {
        for (first, place) in other.runs.iter().take_while(|(first, _)| *first < rows) {
            self.push(offset + first, &place.origin, place.line);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::without_folders;

    #[test]
    fn only_the_folders_of_a_partition_stay() {
        for (path, short) in [
            ("/home/ann/policies.csv", "policies.csv"),
            ("the data", "the data"),
            ("../book.xlsx, sheet 2024", "book.xlsx, sheet 2024"),
            (
                "lake/book/year=2024/part-0.parquet",
                "year=2024/part-0.parquet",
            ),
        ] {
            assert_eq!(std::path::Path::new(&without_folders(path)), short);
        }
    }
}
