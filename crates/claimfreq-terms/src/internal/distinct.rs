//! A column of numbers as codes into its distinct values.
//!
//! Rating variables take few values, so a function of one is worked out once for each value and
//! then looked up.

use std::sync::Arc;

use claimfreq_packed::{Codes, Packed, with_codes};
use foldhash::HashMap;

use crate::column::NumberColumn;
use crate::extent::Extent;

/// The different values of a column of numbers, and which of them each row has.
#[derive(Debug)]
pub struct Distinct {
    /// Each row's position in `values`.
    pub(super) codes: Arc<Codes>,
    /// The different values, in no particular order.
    pub values: Vec<f64>,
    /// How many rows have each value.
    rows: Vec<f64>,
}

impl Distinct {
    pub fn new(column: &Packed<'_, f64>) -> Self {
        Self::up_to(column, usize::MAX)
    }

    /// Like [`new`](Self::new), but it stops as soon as there are more than `limit` values, and then
    /// has no codes.
    pub fn up_to(column: &Packed<'_, f64>, limit: usize) -> Self {
        let mut known: HashMap<u64, u32> = HashMap::default();
        let (mut values, mut rows) = (Vec::new(), Vec::new());
        let (codes, entries) = column.parts();
        let mut positions = Vec::with_capacity(entries.len());
        for (&value, count) in entries.iter().zip(column.counts()) {
            if count == 0 {
                positions.push(0);
                continue;
            }
            // Adding zero turns −0 into 0.
            let value = value + 0.0;
            let code = *known.entry(value.to_bits()).or_insert_with(|| {
                values.push(value);
                rows.push(0.0);
                (values.len() - 1) as u32
            });
            if values.len() > limit {
                break;
            }
            rows[code as usize] += count as f64;
            positions.push(code);
        }
        let codes = match codes {
            _ if values.len() > limit => Codes::zeros(0, 0).into(),
            Some(codes) if values.len() == entries.len() => Arc::clone(codes),
            Some(codes) => codes.translated(values.len(), &positions).into(),
            None => Codes::new(values.len(), positions).into(),
        };
        Self {
            codes,
            values,
            rows,
        }
    }

    /// Each value with the total of `amount` over its rows, ascending.
    pub fn totals(&self, amount: impl Fn(usize) -> f64) -> Vec<(f64, f64)> {
        let mut totals: Vec<(f64, f64)> = self.values.iter().map(|&value| (value, 0.0)).collect();
        with_codes!(&*self.codes, codes => for (row, &code) in codes.iter().enumerate() {
            totals[code as usize].1 += amount(row);
        });
        totals.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        totals
    }

    /// The mean over the rows of a function of their codes.
    pub fn mean(&self, function: impl Fn(usize) -> f64) -> f64 {
        let all = self.codes.rows() as f64;
        self.rows
            .iter()
            .enumerate()
            .map(|(code, rows)| function(code) * (rows / all))
            .sum()
    }

    /// The column that has `table[k]` wherever this one has `values[k]`.
    pub fn lookup(&self, table: Vec<f64>) -> NumberColumn<'static> {
        let mean = self.mean(|code| table[code]);
        NumberColumn {
            extent: Extent {
                mean,
                ..Extent::of(&table)
            },
            values: Packed::coded(Arc::clone(&self.codes), table),
        }
    }
}
