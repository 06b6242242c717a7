//! A column of numbers as codes into its distinct values.
//!
//! Rating variables take few values, so a function of one is worked out once for each value and
//! then looked up.

use std::sync::Arc;

use foldhash::HashMap;

use super::encoded::{Basis, Values};
use crate::extent::Extent;

#[derive(Debug)]
pub struct Distinct {
    /// Each row's position in `values`.
    pub(super) codes: Arc<Vec<u32>>,
    /// In order of first appearance.
    pub values: Vec<f64>,
    /// How many rows have each value.
    rows: Vec<f64>,
}

impl Distinct {
    pub fn new(column: &[f64]) -> Self {
        Self::up_to(column, usize::MAX)
    }

    /// Stops as soon as there are more than `limit` values.
    pub fn up_to(column: &[f64], limit: usize) -> Self {
        let mut known: HashMap<u64, u32> = HashMap::default();
        let (mut values, mut rows) = (Vec::new(), Vec::new());
        let mut codes = Vec::with_capacity(column.len());
        for &value in column {
            // Adding zero turns −0 into 0.
            let value = value + 0.0;
            let code = *known.entry(value.to_bits()).or_insert_with(|| {
                values.push(value);
                rows.push(0_usize);
                (values.len() - 1) as u32
            });
            if values.len() > limit {
                break;
            }
            rows[code as usize] += 1;
            codes.push(code);
        }
        Self {
            codes: Arc::new(codes),
            values,
            rows: rows.into_iter().map(|rows| rows as f64).collect(),
        }
    }

    /// Each value with the total of `amount` over its rows, ascending.
    pub fn totals(&self, amount: impl Fn(usize) -> f64) -> Vec<(f64, f64)> {
        let mut totals: Vec<(f64, f64)> = self.values.iter().map(|&value| (value, 0.0)).collect();
        for (row, &code) in self.codes.iter().enumerate() {
            totals[code as usize].1 += amount(row);
        }
        totals.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        totals
    }

    /// The mean over the rows of a function of their codes.
    pub fn mean(&self, function: impl Fn(usize) -> f64) -> f64 {
        let all = self.codes.len() as f64;
        self.rows
            .iter()
            .enumerate()
            .map(|(code, rows)| function(code) * (rows / all))
            .sum()
    }

    /// The column that has `table[k]` wherever this one has `values[k]`.
    pub fn lookup(&self, table: Vec<f64>) -> Basis<'static> {
        let mean = self.mean(|code| table[code]);
        Basis {
            extent: Extent {
                mean,
                ..Extent::of(&table)
            },
            values: Values::Lookup(Arc::clone(&self.codes), table.into()),
        }
    }
}
