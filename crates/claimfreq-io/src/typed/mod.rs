//! Cells from typed values: those of columns in memory, Arrow batches and Parquet files.

#[cfg(any(feature = "arrow", feature = "parquet"))]
mod moment;
#[cfg(any(feature = "arrow", feature = "parquet"))]
mod period;
#[cfg(any(feature = "arrow", feature = "parquet"))]
mod style;

use std::hash::Hash;

use foldhash::HashMap;

#[cfg(any(feature = "arrow", feature = "parquet"))]
pub(crate) use self::style::{Style, Value, unsupported};
use crate::cell::{Missing, Reading, trim};
use crate::limits::MAX_COUNT;
use crate::piece::Cells;

/// Cells with a code for each value, and the different values, which are still to be added.
pub(crate) fn encode<V: Copy + Eq + Hash>(values: impl Iterator<Item = V>) -> (Cells, Vec<V>) {
    encode_by(values, |value| value)
}

/// The same for items that are told apart by a key. It gives the first item with each key.
pub(crate) fn encode_by<I: Copy, K: Eq + Hash>(
    items: impl Iterator<Item = I>,
    key: impl Fn(I) -> K,
) -> (Cells, Vec<I>) {
    let (mut known, mut distinct) = (HashMap::default(), Vec::new());
    let code = |item| match known.get(&key(item)) {
        Some(&code) => code,
        None => {
            distinct.push(item);
            *known
                .entry(key(item))
                .or_insert((distinct.len() - 1) as u16)
        }
    };
    let codes = items.map(code).collect();
    (Cells::new(codes, distinct.len()), distinct)
}

impl Cells {
    pub(crate) fn add_null(&mut self) {
        self.add("", Reading::Missing);
    }

    pub(crate) fn add_text(&mut self, text: &str, missing: &Missing) {
        let text = trim(text);
        self.add(text, missing.read(text));
    }

    /// NaN is a missing value, and an infinity is a word.
    pub(crate) fn add_number(&mut self, number: f64, missing: &Missing) {
        if number.is_nan() {
            self.add("NaN", Reading::Missing);
        } else if number.is_finite()
            && let reading @ Reading::Plain(_) = missing.read_number(number)
        {
            self.add("", reading);
        } else if number.is_finite() {
            self.add(&number.to_string(), Reading::Missing);
        } else {
            self.add_text(&number.to_string(), missing);
        }
    }

    /// An integer that an `f64` cannot hold keeps its digits, since it may be an identifier.
    pub(crate) fn add_integer(&mut self, integer: i128, missing: &Missing) {
        if integer.unsigned_abs() <= MAX_COUNT.into() {
            self.add_number(integer as i64 as f64, missing);
        } else {
            self.add_text(&integer.to_string(), missing);
        }
    }
}
