//! The columns that were read.

use crate::error::Error;
use crate::place::Places;
use crate::values::{Labels, Series, Text, Values};
use crate::warning::Warning;

/// The columns of a file, or of one batch of its rows, in the order in which they were asked for.
///
/// The `checked_` methods give a column only if none of its values is missing, which
/// [`complete_rows`](Self::complete_rows) ensures. The others leave missing values to the caller.
///
/// The methods that take a column's position panic if there is no such column, or if it holds
/// another kind of values.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub(crate) rows: usize,
    pub(crate) names: Vec<String>,
    pub(crate) values: Vec<Values>,
    pub(crate) places: Places,
    /// The rows of totals that have kept their places, in ascending order.
    pub(crate) totals: Vec<usize>,
    pub(crate) warnings: Vec<Warning>,
}

impl Frame {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// A column's name as the file spells it.
    pub fn name(&self, column: usize) -> &str {
        &self.names[column]
    }

    /// Every row's count.
    ///
    /// # Errors
    /// If one is missing.
    pub fn checked_counts(&self, column: usize) -> Result<&[u64], Error> {
        self.refuse_missing(column)?;
        Ok(self.counts(column).values())
    }

    /// Every row's number.
    ///
    /// # Errors
    /// If one is missing.
    pub fn checked_numbers(&self, column: usize) -> Result<&[f64], Error> {
        self.refuse_missing(column)?;
        Ok(self.numbers(column).values())
    }

    /// Every row's label.
    ///
    /// # Errors
    /// If one is missing.
    pub fn checked_labels(&self, column: usize) -> Result<&Labels, Error> {
        self.refuse_missing(column)?;
        Ok(self.labels(column))
    }

    /// The rows that have a value in every column, with a [warning](Warning::IncompleteRows) if
    /// there are others. Levels keep their codes, so one may be left without a row.
    #[must_use]
    pub fn complete_rows(mut self) -> Self {
        let mut is_kept = vec![true; self.rows];
        for &row in self.values.iter().flat_map(Values::missing) {
            is_kept[row] = false;
        }
        let Some(first) = is_kept.iter().position(|is_kept| !is_kept) else {
            return self;
        };
        let kept: Vec<_> = (0..self.rows).filter(|&row| is_kept[row]).collect();
        self.warnings.push(Warning::IncompleteRows {
            first: self.places.place(first),
            rows: self.rows - kept.len(),
        });
        self.select(&kept)
    }

    /// A column of any kind.
    pub fn values(&self, column: usize) -> &Values {
        &self.values[column]
    }

    /// A column of counts.
    pub fn counts(&self, column: usize) -> &Series<u64> {
        match &self.values[column] {
            Values::Counts(counts) => counts,
            _ => self.is_not(column, "counts"),
        }
    }

    /// A column of numbers.
    pub fn numbers(&self, column: usize) -> &Series<f64> {
        match &self.values[column] {
            Values::Numbers(numbers) => numbers,
            _ => self.is_not(column, "numbers"),
        }
    }

    /// A column of labels.
    pub fn labels(&self, column: usize) -> &Labels {
        match &self.values[column] {
            Values::Labels(labels) => labels,
            _ => self.is_not(column, "labels"),
        }
    }

    /// A column of text.
    pub fn text(&self, column: usize) -> &Text {
        match &self.values[column] {
            Values::Text(text) => text,
            _ => self.is_not(column, "text"),
        }
    }

    /// Where each row stands in the file.
    pub fn places(&self) -> &Places {
        &self.places
    }

    /// What came up in reading these rows. No warning is repeated in a later batch.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The columns and the places of their rows.
    pub fn into_parts(self) -> (Vec<Values>, Places) {
        (self.values, self.places)
    }

    fn refuse_missing(&self, column: usize) -> Result<(), Error> {
        match self.values[column].missing() {
            [] => Ok(()),
            rows => Err(Error::Missing {
                place: self.places.place(rows[0]),
                column: self.names[column].clone(),
                rows: rows.len(),
            }),
        }
    }

    fn is_not(&self, column: usize, kind: &str) -> ! {
        panic!("column {} was not read as {kind}", self.names[column])
    }
}

/// Not public API: `claimfreq-source` uses these, and pins this one's exact version.
#[doc(hidden)]
impl Frame {
    /// These rows alone, which are in ascending order.
    #[must_use]
    pub fn select(mut self, rows: &[usize]) -> Self {
        self.values.iter_mut().for_each(|values| values.keep(rows));
        self.totals = self
            .totals
            .iter()
            .filter_map(|row| rows.binary_search(row).ok())
            .collect();
        (self.rows, self.places) = (rows.len(), self.places.select(rows.iter().copied()));
        self
    }

    #[must_use]
    pub fn without_unused_levels(mut self) -> Self {
        for values in &mut self.values {
            if let Values::Labels(labels) = values {
                labels.drop_unused_levels();
            }
        }
        self
    }

    /// The rows that [`Reader::totals_in_place`](crate::Reader::totals_in_place) kept, ascending.
    pub fn totals(&self) -> &[usize] {
        &self.totals
    }

    /// Adds a column with a value for each row, and gives its position.
    pub fn push_column(&mut self, name: &str, values: Values) -> usize {
        self.names.push(name.to_owned());
        self.values.push(values);
        self.values.len() - 1
    }

    /// The columns at these different positions, in that order.
    #[must_use]
    pub fn select_columns(mut self, positions: &[usize]) -> Self {
        let mut all: Vec<_> = self.names.drain(..).zip(self.values).map(Some).collect();
        let selected = positions
            .iter()
            .filter_map(|&position| all[position].take());
        (self.names, self.values) = selected.unzip();
        self
    }
}
