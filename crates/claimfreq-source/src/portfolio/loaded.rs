//! The usable rows of a source, and where each came from.

use claimfreq_io::{Place, Places};
use claimfreq_tariff::Portfolio;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::input::located;

/// The usable rows of a source, as [`Request::read`](crate::Request::read) gives them.
#[derive(Debug)]
#[non_exhaustive]
pub struct LoadedPortfolio {
    /// The rows, for `claimfreq-glm` to fit or `claimfreq-tariff` to price.
    pub portfolio: Portfolio<'static>,
    /// The id, as typed, of each of the portfolio's policy codes.
    pub ids: Vec<String>,
    /// The rows that were left out.
    pub excluded: Excluded,
    /// Where each row came from.
    pub origin: Origin,
}

/// The rows that could not be used, with their claims and exposure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Excluded {
    /// The number of rows.
    pub rows: u64,
    /// Their claims, as far as those are known.
    pub claims: u64,
    /// Their exposure, as far as that is known.
    pub exposure: f64,
}

/// Where a portfolio's rows came from.
#[derive(Clone, Debug)]
pub struct Origin {
    pub(super) places: Places,
    /// Each row's position among those read, if some were left out.
    pub(super) rows: Option<Vec<usize>>,
    /// The position in the file of each row that was read, if a filter chose them.
    pub(super) selected: Option<Vec<usize>>,
    /// The place of the first row that could not be used.
    pub(super) first_excluded: Option<Place>,
}

impl Excluded {
    /// Adds the rows that were left out of another batch.
    #[doc(hidden)]
    pub fn add(&mut self, more: &Self) {
        self.rows += more.rows;
        self.claims = self.claims.saturating_add(more.claims);
        self.exposure += more.exposure;
    }
}

impl Origin {
    /// The position of a portfolio's row among those that the filter kept, from 0.
    #[doc(hidden)]
    #[inline]
    pub fn row(&self, row: usize) -> usize {
        self.rows.as_ref().map_or(row, |rows| rows[row])
    }

    /// The position of a portfolio's row among all the rows of the source, from 0.
    ///
    /// # Panics
    /// It may if the portfolio has no such row.
    pub fn file_row(&self, row: usize) -> usize {
        let row = self.row(row);
        self.selected.as_ref().map_or(row, |rows| rows[row])
    }

    /// Its line in a text file or its row in a sheet, from 1.
    #[doc(hidden)]
    pub fn line(&self, row: usize) -> u64 {
        self.places.line(self.row(row))
    }

    /// The place of a portfolio's row, which displays as `data/policies.csv, line 5`.
    ///
    /// # Panics
    /// It may if the portfolio has no such row.
    pub fn place(&self, row: usize) -> Place {
        self.places.place(self.row(row))
    }

    /// The place of the first row that could not be used, if there was one.
    #[doc(hidden)]
    pub fn first_excluded(&self) -> Option<&Place> {
        self.first_excluded.as_ref()
    }
}

impl LoadedPortfolio {
    /// A copy of the rows for which `keep` is true.
    pub fn filter(&self, keep: impl Fn(usize) -> bool) -> Self {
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

    /// A row's id, if ids were read and the portfolio has that row.
    pub fn id(&self, row: usize) -> Option<&str> {
        let code = *self.portfolio.policies()?.get(row)?;
        self.ids.get(code as usize).map(String::as_str)
    }

    /// Turns an error from fitting or pricing this portfolio into one with the file and line in place
    /// of the row's number.
    pub fn error(&self, error: claimfreq_tariff::Error) -> Error {
        located(error, &self.origin.places, |row| self.origin.row(row))
    }
}
