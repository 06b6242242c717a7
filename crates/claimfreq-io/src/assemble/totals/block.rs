//! The running sums of consecutive rows, and how well a further row agrees with them.

use claimfreq_packed::with_codes;

use super::rows::{Numbers, Rows};
use crate::cell::Reading;

/// The relative error of a sum of fractions that counts as none.
const EXACT: f64 = 1e-6;

/// The relative error of a sum whose terms were rounded after it was taken.
pub(super) const ROUNDED: f64 = 5e-3;

/// A sum of this many nonzero terms gets the highest score.
const MANY_TERMS: u64 = 20;

/// Fewer rows than this add up by chance too often, as round numbers typed by hand do.
const ENOUGH_ROWS: u64 = 5;

/// Consecutive rows of data, with a summary for each column that is followed.
#[derive(Clone)]
pub(super) struct Block {
    pub(super) rows: u64,
    pub(super) columns: Vec<Summary>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    /// NaN if some rows of the column were not parsed.
    pub(super) sum: f64,
    /// The nonzero numbers, counted at least up to `MANY_TERMS`.
    pub(super) terms: u64,
    largest: f64,
    has_fraction: bool,
    has_negative: bool,
    pub(super) has_missing: bool,
    pub(super) has_word: bool,
}

/// How well the numbers of a row agree with the sums of a block.
#[derive(Clone, Copy)]
pub(super) struct Agreement {
    /// The scores of the columns whose sums the row holds.
    pub(super) score: i32,
    /// Whether some other column holds a number like those of the block.
    pub(super) has_ordinary_number: bool,
}

impl Block {
    pub(super) fn new(columns: usize) -> Self {
        Self {
            rows: 0,
            columns: vec![Summary::default(); columns],
        }
    }

    pub(super) fn add(&mut self, rows: &Rows<'_>, range: std::ops::Range<usize>) {
        self.rows += range.len() as u64;
        for (summary, numbers) in self.columns.iter_mut().zip(&rows.columns) {
            match numbers {
                Some(numbers) => with_codes!(&*numbers.cells.codes, codes => {
                    summary.add(numbers, &codes[range.clone()]);
                }),
                None if range.is_empty() => {}
                None => summary.sum = f64::NAN,
            }
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.rows += other.rows;
        for (summary, other) in self.columns.iter_mut().zip(&other.columns) {
            summary.sum += other.sum;
            summary.terms += other.terms;
            summary.largest = summary.largest.max(other.largest);
            summary.has_fraction |= other.has_fraction;
            summary.has_negative |= other.has_negative;
        }
    }

    /// The block less one of its rows.
    pub(super) fn without(&self, row: &[Option<f64>]) -> Self {
        let mut rest = self.clone();
        rest.rows -= 1;
        for (summary, number) in rest.columns.iter_mut().zip(row) {
            summary.sum -= number.unwrap_or(0.0);
            summary.terms -= u64::from(number.is_some_and(|number| number != 0.0));
        }
        rest
    }

    /// `None` if the row holds the sum of no column, or a count that is not its column's sum.
    pub(super) fn compare(
        &self,
        row: impl Iterator<Item = Option<f64>>,
        is_count: &[bool],
    ) -> Option<Agreement> {
        let (mut score, mut has_ordinary_number) = (None, false);
        for ((summary, number), &is_count) in self.columns.iter().zip(row).zip(is_count) {
            let Some(number) = number.filter(|_| !summary.sum.is_nan()) else {
                continue;
            };
            match summary.score(number) {
                Some(points) => *score.get_or_insert(0) += points,
                None if is_count => return None,
                None => has_ordinary_number |= number.abs() <= 2.0 * summary.largest,
            }
        }
        let score = match self.rows {
            0 => return None,
            1..ENOUGH_ROWS => score?.min(2),
            _ => score?,
        };
        Some(Agreement {
            score,
            has_ordinary_number,
        })
    }
}

impl Summary {
    fn add<Code: Copy + Into<u32>>(&mut self, numbers: &Numbers<'_>, codes: &[Code]) {
        let value = |&code: &Code| numbers.values[code.into() as usize];
        // Sums of fours are independent, so their additions overlap.
        let (fours, rest) = codes.as_chunks();
        let fours = fours
            .iter()
            .map(|[a, b, c, d]| (value(a) + value(b)) + (value(c) + value(d)));
        self.sum += fours.chain(rest.iter().map(value)).sum::<f64>();
        let values = codes.iter().map(value);
        let wanted = MANY_TERMS.saturating_sub(self.terms).max(1) as usize;
        if numbers.largest > 0.0 {
            self.terms += values.filter(|&value| value != 0.0).take(wanted).count() as u64;
        }
        // Several rows are the rest of a piece, and are described by all its different cells.
        let distinct = match *codes {
            [] => 0..0,
            [code] => code.into() as usize..code.into() as usize + 1,
            _ => 0..numbers.values.len(),
        };
        let readings = &numbers.cells.readings[distinct.clone()];
        for (&value, reading) in numbers.values[distinct].iter().zip(readings) {
            if value.abs() > self.largest {
                self.largest = value.abs();
            }
            self.has_fraction = self.has_fraction || value.fract() != 0.0;
            self.has_negative |= value < 0.0;
            self.has_missing |= matches!(reading, Reading::Missing);
            self.has_word |= matches!(reading, Reading::Word);
        }
    }

    /// If `number` is the sum, a score that grows as that becomes less likely by chance.
    fn score(&self, number: f64) -> Option<i32> {
        let is_within = |error: f64| {
            number == self.sum
                || (self.has_fraction && (number - self.sum).abs() <= error * self.sum.abs())
        };
        let score = match self.terms {
            // Terms of both signs often add up to a number like themselves.
            _ if self.has_negative && self.sum.abs() <= self.largest => 0,
            0..2 => 0,
            2 => 1,
            3..8 => 2,
            8..MANY_TERMS => 3,
            _ => 5,
        };
        match is_within(EXACT) {
            true => Some(score),
            false => is_within(ROUNDED).then_some(score.min(2)),
        }
    }
}
