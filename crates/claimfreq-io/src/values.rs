//! The values of one column.

use std::sync::Arc;

use claimfreq_packed::{Codes, Packed};

use crate::cell::Reading;
use crate::options::Decimal;

/// The values of one column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// From [`Column::counts`](crate::Column::counts) or `classes`.
    Counts(Series<u64>),
    /// From [`Column::numbers`](crate::Column::numbers), `non_negative` or `inferred`.
    Numbers(Series<f64>),
    /// From [`Column::labels`](crate::Column::labels) or `inferred`.
    Labels(Labels),
    /// From [`Column::text`](crate::Column::text).
    Text(Text),
}

impl Values {
    /// The rows without a value, in ascending order.
    pub fn missing(&self) -> &[usize] {
        match self {
            Self::Counts(counts) => counts.missing(),
            Self::Numbers(numbers) => numbers.missing(),
            Self::Labels(labels) => labels.missing(),
            Self::Text(_) => &[],
        }
    }

    /// Keeps these rows, which are in ascending order.
    pub(crate) fn keep(&mut self, rows: &[usize]) {
        match self {
            Self::Counts(counts) => counts.keep(rows),
            Self::Numbers(numbers) => numbers.keep(rows),
            Self::Labels(labels) => labels.codes.keep(rows),
            Self::Text(text) => {
                let all = std::mem::take(text);
                rows.iter().for_each(|&row| text.push(all.get(row)));
            }
        }
    }
}

/// A value for each row, some of which may be missing.
#[derive(Clone, Debug)]
pub struct Series<T: 'static> {
    values: Packed<'static, T>,
    pub(crate) missing: Vec<usize>,
    pub(crate) open: Vec<usize>,
}

impl<T: Copy + PartialEq> PartialEq for Series<T> {
    fn eq(&self, other: &Self) -> bool {
        (&self.values, &self.missing, &self.open) == (&other.values, &other.missing, &other.open)
    }
}

impl<T> Series<T> {
    pub(crate) fn new(values: Packed<'static, T>, missing: Vec<usize>) -> Self {
        Self {
            values,
            missing,
            open: Vec::new(),
        }
    }

    /// Not public API: the values as they are held, often as codes.
    #[doc(hidden)]
    pub fn packed(&self) -> &Packed<'static, T> {
        &self.values
    }
}

impl Series<u64> {
    /// The rows of [`Column::classes`](crate::Column::classes) that stand for their count or more,
    /// in ascending order.
    pub fn open(&self) -> &[usize] {
        &self.open
    }
}

impl<T: Copy> Series<T> {
    /// Every row's value, with 0 where it is [`missing`](Self::missing).
    /// [`Frame::checked_numbers`](crate::Frame::checked_numbers) and its like refuse such a row.
    pub fn values(&self) -> &[T] {
        self.values.as_slice()
    }

    /// The rows without a value, in ascending order.
    pub fn missing(&self) -> &[usize] {
        &self.missing
    }

    /// A row's value, unless it is missing or past the end.
    pub fn get(&self, row: usize) -> Option<T> {
        let is_there = row < self.values.rows() && self.missing.binary_search(&row).is_err();
        is_there.then(|| self.values.get(row))
    }

    /// [`values`](Self::values), owned.
    pub fn into_values(self) -> Vec<T> {
        self.values.into_vec()
    }

    fn keep(&mut self, rows: &[usize]) {
        for listed in [&mut self.open, &mut self.missing] {
            let kept = listed.iter().filter_map(|row| rows.binary_search(row).ok());
            *listed = kept.collect();
        }
        self.values = self.values.select(rows.iter().copied());
    }
}

/// `None` is a missing value.
impl<T: Default> FromIterator<Option<T>> for Series<T> {
    fn from_iter<I: IntoIterator<Item = Option<T>>>(cells: I) -> Self {
        let mut missing = Vec::new();
        let value = |(row, cell): (usize, Option<T>)| {
            missing.extend(cell.is_none().then_some(row));
            cell.unwrap_or_default()
        };
        let values: Vec<T> = cells.into_iter().enumerate().map(value).collect();
        Self::new(values.into(), missing)
    }
}

/// A level code for each row, and the levels in the order of their first appearance.
///
/// From one batch to the next a level keeps its code, and new levels are added at the end.
#[derive(Clone, Debug, PartialEq)]
pub struct Labels {
    pub(crate) codes: Series<u32>,
    pub(crate) levels: Arc<Vec<String>>,
    /// The decimal mark to assume where the levels do not show one.
    pub(crate) decimal: Decimal,
    pub(crate) order: Option<Arc<[String]>>,
}

impl Labels {
    /// Not public API.
    #[doc(hidden)]
    pub fn new(codes: Series<u32>, levels: Vec<String>) -> Self {
        Self {
            codes,
            levels: levels.into(),
            decimal: Decimal::Point,
            order: None,
        }
    }

    /// Not public API: the categories from the lowest to the highest, if they were stored as ordered.
    #[doc(hidden)]
    pub fn order(&self) -> Option<Vec<String>> {
        let order = self.order.as_ref()?.iter();
        Some(order.map(|label| label.trim().to_owned()).collect())
    }

    pub(crate) fn drop_unused_levels(&mut self) {
        let (mut new_codes, mut used) = (vec![None; self.levels.len()], Vec::new());
        let mut missing = self.codes.missing.iter().peekable();
        let new = |(row, code): (usize, u32)| match missing.next_if_eq(&&row) {
            Some(_) => 0,
            None => *new_codes[code as usize].get_or_insert_with(|| {
                used.push(self.levels[code as usize].clone());
                used.len() as u32 - 1
            }),
        };
        let codes = Codes::new(
            self.levels.len(),
            self.codes.values.iter().enumerate().map(new),
        );
        self.codes.values = Packed::compact(codes.into(), (0..used.len().max(1) as u32).collect());
        self.levels = used.into();
    }

    /// Every row's index into the levels, with 0 where it is [`missing`](Self::missing).
    /// [`Frame::checked_labels`](crate::Frame::checked_labels) refuses such a row.
    pub fn codes(&self) -> &[u32] {
        self.codes.values()
    }

    /// Not public API: the codes as they are stored.
    #[doc(hidden)]
    pub fn packed(&self) -> &Packed<'static, u32> {
        &self.codes.values
    }

    /// The levels as they are typed, less the spaces around them.
    pub fn levels(&self) -> &[String] {
        &self.levels
    }

    /// The rows without a label, in ascending order.
    pub fn missing(&self) -> &[usize] {
        self.codes.missing()
    }

    /// A row's code, unless it is missing or past the end.
    pub fn code(&self, row: usize) -> Option<u32> {
        self.codes.get(row)
    }

    /// A row's label, unless it is missing or past the end.
    pub fn get(&self, row: usize) -> Option<&str> {
        Some(&self.levels[self.code(row)? as usize])
    }

    /// Each level's value, if every level is a number: the order in which to list them.
    pub fn level_numbers(&self) -> Option<Vec<f64>> {
        let readings = || self.levels.iter().map(|level| Reading::of(level));
        let decimal = readings()
            .find_map(Reading::decimal)
            .unwrap_or(self.decimal);
        readings()
            .map(|reading| reading.value(decimal).filter(|_| reading.is_number()))
            .collect()
    }

    /// The codes and the levels.
    pub fn into_parts(self) -> (Vec<u32>, Vec<String>) {
        (self.codes.into_values(), Arc::unwrap_or_clone(self.levels))
    }
}

/// A string for each row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    joined: String,
    ends: Vec<usize>,
}

impl Text {
    /// A row's cell as it is typed, less the spaces around it.
    ///
    /// # Panics
    /// If the row is past the end.
    #[inline]
    pub fn get(&self, row: usize) -> &str {
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.joined[start..self.ends[row]]
    }

    /// Every row's cell.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.ends.len()).map(|row| self.get(row))
    }

    pub(crate) fn new(joined: String, ends: Vec<usize>) -> Self {
        Self { joined, ends }
    }

    pub(crate) fn with_capacity(rows: usize) -> Self {
        Self {
            joined: String::with_capacity(4 * rows),
            ends: Vec::with_capacity(rows),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.joined.len() + size_of_val(&self.ends[..])
    }

    pub(crate) fn has_empty_cell(&self) -> bool {
        self.ends.first() == Some(&0) || self.ends.windows(2).any(|ends| ends[0] == ends[1])
    }

    pub(crate) fn append(&mut self, other: &Self) {
        let start = self.joined.len();
        self.joined.push_str(&other.joined);
        self.ends.extend(other.ends.iter().map(|end| start + end));
    }

    #[inline]
    pub(crate) fn push(&mut self, cell: &str) {
        self.joined.push_str(cell);
        self.ends.push(self.joined.len());
    }
}
