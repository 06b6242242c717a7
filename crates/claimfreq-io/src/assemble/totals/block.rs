//! The running sums of consecutive rows, and how well a further row agrees with them.

use claimfreq_packed::with_codes;

use super::rows::{Numbers, Rows};

/// The relative error of a sum of fractions that counts as none, since totals are printed short.
const EXACT: f64 = 1e-4;

/// The relative error of a sum whose terms were rounded after it was taken.
pub(super) const ROUNDED: f64 = 5e-3;

/// The nonzero terms of a sum are counted up to this many.
const MANY_TERMS: u64 = 20;

/// The most evidence that a rounded sum gives, and what an ordinary number takes away.
const WEAK: u64 = 3;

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
    terms: u64,
    /// Whether the column holds counts, whose total can be nothing but their sum.
    is_count: bool,
    largest: f64,
    has_fraction: bool,
    has_negative: bool,
}

/// How unlikely it is that rows hold their blocks' sums by chance.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The additions of nonzero numbers that come out right, and the unlikely digits of their sums.
    additions: u64,
    /// Whether some other column holds a number like those of the block.
    has_ordinary_number: bool,
    pub(super) has_wrong_count: bool,
}

impl Evidence {
    pub(super) fn weight(self) -> u64 {
        (self.additions).saturating_sub(if self.has_ordinary_number { WEAK } else { 0 })
    }

    pub(super) fn add(&mut self, other: Self) {
        self.additions += other.additions;
        self.has_ordinary_number |= other.has_ordinary_number;
    }
}

impl Rows<'_> {
    /// Whether the piece has a number as large as its column's sum over `block`.
    pub(super) fn reaches(&self, block: &Block) -> bool {
        self.columns
            .iter()
            .zip(&block.columns)
            .any(|(column, summary)| {
                column.as_ref().is_some_and(|column| {
                    column.largest > 0.0 && column.largest >= (1.0 - ROUNDED) * summary.sum.abs()
                })
            })
    }
}

impl Block {
    /// A block without rows, given whether each column holds counts.
    pub(super) fn new(are_counts: impl Iterator<Item = bool>) -> Self {
        let summary = |is_count| Summary {
            is_count,
            ..Summary::default()
        };
        Self {
            rows: 0,
            columns: are_counts.map(summary).collect(),
        }
    }

    pub(super) fn emptied(&self) -> Self {
        Self::new(self.columns.iter().map(|summary| summary.is_count))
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

    /// `None` if the row holds the sum of no column.
    pub(super) fn compare(&self, row: impl Iterator<Item = Option<f64>>) -> Option<Evidence> {
        let (mut evidence, mut holds_sum) = (Evidence::default(), false);
        for (summary, number) in self.columns.iter().zip(row) {
            let Some(number) = number.filter(|_| !summary.sum.is_nan()) else {
                continue;
            };
            match summary.additions(number) {
                Some(additions) => {
                    evidence.additions += additions;
                    holds_sum = true;
                }
                None if summary.is_count => evidence.has_wrong_count = true,
                None => evidence.has_ordinary_number |= number.abs() <= 2.0 * summary.largest,
            }
        }
        (holds_sum && self.rows > 0).then_some(evidence)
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
        for &value in &numbers.values[distinct] {
            if value.abs() > self.largest {
                self.largest = value.abs();
            }
            self.has_fraction = self.has_fraction || value.fract() != 0.0;
            self.has_negative |= value < 0.0;
        }
    }

    /// If `number` is the sum, the additions that count as evidence.
    fn additions(&self, number: f64) -> Option<u64> {
        let is_within = |error: f64| {
            number == self.sum
                || (self.has_fraction && (number - self.sum).abs() <= error * self.sum.abs())
        };
        // Terms of both signs often add up to a number like themselves.
        let cancels = self.has_negative && self.sum.abs() <= self.largest;
        let additions = if cancels {
            0
        } else {
            self.terms.clamp(1, MANY_TERMS) - 1
        };
        match is_within(EXACT) {
            true if additions > 0 && !self.has_fraction => {
                Some(additions + unlikely_digits(number))
            }
            true => Some(additions),
            false => is_within(ROUNDED).then_some(additions.min(WEAK)),
        }
    }
}

/// The digits of a whole number beyond its first two, less the zeros that end it. Few terms reach a
/// sum such as 106,922 by chance as seldom as many terms reach a small one.
fn unlikely_digits(whole: f64) -> u64 {
    (whole.abs().to_string().trim_end_matches('0').len() as u64).saturating_sub(2)
}
