//! The usable rows of a source, and where each came from.

use claimfreq_glm::Portfolio;
use claimfreq_io::Places;
use serde::Serialize;

use crate::Error;
use crate::input::located;
use crate::source::file_name;

/// The usable rows of a file, or of a batch of it.
#[derive(Debug)]
pub(crate) struct Loaded {
    pub(crate) portfolio: Portfolio<'static>,
    /// The id, as typed, of each of the portfolio's policy codes.
    pub(crate) ids: Vec<String>,
    pub(crate) excluded: Excluded,
    pub(crate) origin: Origin,
}

/// The rows that could not be used, with their claims and exposure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Excluded {
    /// How many they are.
    pub rows: u64,
    /// Their claims, as far as those are known.
    pub claims: u64,
    /// Their exposure, as far as that is known.
    pub exposure: f64,
}

/// Where a portfolio's rows came from.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub(super) places: Places,
    /// Each row's position among those read, if some were left out.
    pub(super) rows: Option<Vec<usize>>,
    /// The position in the file of each row that was read, if a filter chose them.
    pub(super) selected: Option<Vec<usize>>,
    /// The place of the first row that could not be used.
    pub(crate) first_excluded: Option<String>,
}

impl Excluded {
    pub(crate) fn add(&mut self, more: &Self) {
        self.rows += more.rows;
        self.claims = self.claims.saturating_add(more.claims);
        self.exposure += more.exposure;
    }
}

impl Origin {
    /// A row's position among those read, from 0.
    pub(crate) fn row(&self, row: usize) -> usize {
        self.rows.as_ref().map_or(row, |rows| rows[row])
    }

    /// A row's position in the file, from 0.
    pub(crate) fn file_row(&self, row: usize) -> usize {
        let row = self.row(row);
        self.selected.as_ref().map_or(row, |rows| rows[row])
    }

    pub(crate) fn line(&self, row: usize) -> u64 {
        self.places.line(self.row(row))
    }

    /// Such as `d.csv, line 5`.
    pub(crate) fn place(&self, row: usize) -> String {
        self.places.place(self.row(row)).to_string()
    }

    /// The same without the file's folders, for a sentence that a report repeats.
    pub(crate) fn short_place(&self, row: usize) -> String {
        let place = self.places.place(self.row(row));
        (place.to_string()).replace(place.file(), &file_name(place.file().as_ref()))
    }
}

impl Loaded {
    /// A copy of the rows for which `keep` is true.
    pub(crate) fn filter(&self, keep: impl Fn(usize) -> bool) -> Self {
        let rows = (0..self.portfolio.rows())
            .filter(|&row| keep(row))
            .map(|row| self.origin.row(row));
        Self {
            origin: Origin {
                places: self.origin.places.clone(),
                rows: Some(rows.collect()),
                selected: self.origin.selected.clone(),
                first_excluded: self.origin.first_excluded.clone(),
            },
            portfolio: self.portfolio.filter(keep),
            ids: self.ids.clone(),
            excluded: self.excluded,
        }
    }

    /// A row's id, if ids were read.
    pub(crate) fn id(&self, row: usize) -> Option<&str> {
        Some(&self.ids[self.portfolio.policies()?[row] as usize])
    }

    /// An error about this portfolio, with the file and line in place of the row's number.
    pub(crate) fn error(&self, error: claimfreq_glm::Error) -> Error {
        located(error, &self.origin.places, |row| self.origin.row(row))
    }
}
