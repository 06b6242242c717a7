//! One column of a portfolio.
//!
//! A missing value is NaN among numbers and the label [`MISSING`] among levels. This module is the
//! only one that writes either, and [`Column::cell`] reads both as [`Value::Missing`].

use std::sync::Arc;

use claimfreq_formula::Value;
use claimfreq_formula::internal::MISSING;
use claimfreq_packed::{Codes, Packed};
use foldhash::HashMap;

use crate::error::Error;
use crate::extent::Extent;

/// A rating variable's value in each row.
#[expect(clippy::exhaustive_enums, reason = "not public API")]
#[derive(Clone, Debug)]
pub enum Column<'a> {
    /// Numbers, which are finite unless they are missing.
    Numbers(NumberColumn<'a>),
    /// Each row's position among the labels, and the labels.
    Levels(Packed<'a, u32>, Vec<String>),
}

/// A number for each row.
#[expect(clippy::exhaustive_structs, reason = "not public API")]
#[derive(Clone, Debug)]
pub struct NumberColumn<'a> {
    /// The rows' numbers.
    pub values: Packed<'a, f64>,
    /// Their range and mean. The mean is NaN if one is missing.
    pub extent: Extent,
}

impl<'a> NumberColumn<'a> {
    fn new(values: Packed<'a, f64>) -> Self {
        let extent = Extent::of_column(&values);
        Self { values, extent }
    }
}

impl<'a> Column<'a> {
    /// A column of numbers, which messages call `name`.
    ///
    /// # Errors
    /// Fails at the first value that is not finite.
    pub fn numbers(name: &str, values: Packed<'a, f64>) -> Result<Self, Error> {
        let numbers = NumberColumn::new(values);
        if !numbers.extent.mean.is_finite() {
            let values = &numbers.values;
            let row = values.positions(|x| !x.is_finite()).next().unwrap_or(0);
            return Err(Error::not_finite(row, name, values.get(row)).in_column(name));
        }
        Ok(Self::Numbers(numbers))
    }

    /// A factor. Each row's code has to be a position in `labels`, unless the row is then
    /// [marked as missing](Self::with_missing).
    pub fn levels(codes: Packed<'a, u32>, mut labels: Vec<String>) -> Self {
        claimfreq_text::level::unify(&mut labels);
        Self::Levels(codes, labels)
    }

    /// The column with a missing value in each of these rows. A coded column stays coded.
    pub fn with_missing(self, rows: &[usize]) -> Self {
        match self {
            _ if rows.is_empty() => self,
            Self::Numbers(numbers) => {
                Self::Numbers(NumberColumn::new(numbers.values.filled(rows, f64::NAN)))
            }
            Self::Levels(codes, mut labels) => {
                let codes = codes.filled(rows, labels.len() as u32);
                labels.push(MISSING.to_owned());
                Self::Levels(codes, labels)
            }
        }
    }

    pub(crate) fn rows(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.values.rows(),
            Self::Levels(codes, _) => codes.rows(),
        }
    }

    /// A copy of these rows.
    pub(crate) fn select(&self, rows: impl Iterator<Item = usize>) -> Column<'static> {
        match self {
            Self::Numbers(numbers) => {
                Column::Numbers(NumberColumn::new(numbers.values.select(rows)))
            }
            Self::Levels(codes, labels) => Column::Levels(codes.select(rows), labels.clone()),
        }
    }

    /// A row's value, as an expression sees it.
    pub(crate) fn cell(&self, row: usize) -> Value<'_> {
        match self {
            Self::Numbers(numbers) => Value::of_number(numbers.values.get(row)),
            Self::Levels(codes, labels) => Value::of_label(&labels[codes.get(row) as usize]),
        }
    }

    /// A number that two rows share exactly when they have the same cell.
    pub(crate) fn cell_bits(&self, row: usize) -> u64 {
        match self {
            Self::Numbers(numbers) => numbers.values.get(row).to_bits(),
            Self::Levels(codes, _) => codes.get(row).into(),
        }
    }

    /// For a coded column, its codes and the number of rows that have each. Two codes may stand for
    /// one cell.
    pub(crate) fn stored_codes(&self) -> Option<(Arc<Codes>, Vec<usize>)> {
        fn of<T: Copy>(values: &Packed<'_, T>) -> Option<(Arc<Codes>, Vec<usize>)> {
            Some((Arc::clone(values.parts().0?), values.counts().collect()))
        }
        match self {
            Self::Numbers(numbers) => of(&numbers.values),
            Self::Levels(codes, _) => of(codes),
        }
    }

    /// For a coded column, a code that two rows share exactly when they have the same cell, and
    /// the number of such codes. No row is visited.
    pub(crate) fn cell_codes(&self) -> Option<(Packed<'a, u32>, usize)> {
        match self {
            Self::Levels(codes, labels) => Some((codes.clone(), labels.len())),
            Self::Numbers(NumberColumn { values, .. }) => {
                values.parts().0?;
                // The table of a coded column may hold one number twice.
                let mut known = HashMap::<u64, u32>::default();
                let codes = values.map(|x| {
                    let next = known.len() as u32;
                    *known.entry(x.to_bits()).or_insert(next)
                });
                Some((codes, known.len()))
            }
        }
    }

    /// The column's numbers. It fails if the column holds levels or has a missing value.
    pub(crate) fn complete_numbers(&self, name: &str) -> Result<&NumberColumn<'a>, Error> {
        match self {
            Self::Numbers(numbers) if numbers.extent.mean.is_nan() && self.rows() > 0 => {
                let row = numbers.values.positions(f64::is_nan).next().unwrap_or(0);
                Err(Error::in_row(row, format!("{name} is missing")).in_column(name))
            }
            Self::Numbers(numbers) => Ok(numbers),
            Self::Levels(..) => Err(Error::column(
                name,
                "holds levels where the model needs numbers",
            )),
        }
    }
}
