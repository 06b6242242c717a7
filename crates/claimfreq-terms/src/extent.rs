//! The range and the mean of a column.

use claimfreq_packed::Packed;

/// Where a column's numbers lie.
#[doc(hidden)]
#[expect(clippy::exhaustive_structs, reason = "not public API")]
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub min: f64,
    pub max: f64,
    pub mean: f64,
}

impl Extent {
    /// The same as [`of`](Self::of) its rows, but for rounding.
    pub fn of_column(column: &Packed<'_, f64>) -> Self {
        if let (None, values) = column.parts() {
            return Self::of(values);
        }
        let values: Vec<f64> = column.tally().map(|(value, _)| value).collect();
        let part = |(value, rows)| value * (rows as f64 / column.rows() as f64);
        Self {
            mean: column.tally().map(part).sum(),
            ..Self::of(&values)
        }
    }

    /// The mean is finite exactly when all the values are.
    pub fn of(values: &[f64]) -> Self {
        // Independent running results, which the compiler keeps in vector registers.
        const WAYS: usize = 8;
        let share = 1.0 / values.len() as f64;
        let (mut min, mut max, mut mean) = (
            [f64::INFINITY; WAYS],
            [f64::NEG_INFINITY; WAYS],
            [0.0; WAYS],
        );
        let mut take = |way: usize, value: f64| {
            min[way] = if value < min[way] { value } else { min[way] };
            max[way] = if value > max[way] { value } else { max[way] };
            mean[way] += value * share;
        };
        let (chunks, rest) = values.as_chunks::<WAYS>();
        for chunk in chunks {
            (0..WAYS).for_each(|way| take(way, chunk[way]));
        }
        rest.iter().for_each(|&value| take(0, value));
        Self {
            min: min.into_iter().fold(f64::INFINITY, f64::min),
            max: max.into_iter().fold(f64::NEG_INFINITY, f64::max),
            mean: mean.into_iter().sum(),
        }
    }
}
