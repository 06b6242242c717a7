//! The range and the mean of a column.

use claimfreq_packed::Packed;

/// The least, the greatest and the mean of a column's numbers.
#[doc(hidden)]
#[expect(clippy::exhaustive_structs, reason = "not public API")]
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub min: f64,
    pub max: f64,
    pub mean: f64,
}

impl Extent {
    /// The extent of a column. A coded one is summed by its table, so the last digits of the mean
    /// may differ from those of [`of`](Self::of).
    pub(crate) fn of_column(column: &Packed<'_, f64>) -> Self {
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

    /// The extent of these values. The mean is finite exactly when all of them are.
    pub fn of(values: &[f64]) -> Self {
        /// The number of independent running results, which the compiler keeps in vector registers.
        const LANES: usize = 8;
        let share = 1.0 / values.len() as f64;
        let (mut min, mut max, mut mean) = (
            [f64::INFINITY; LANES],
            [f64::NEG_INFINITY; LANES],
            [0.0; LANES],
        );
        let mut take = |lane: usize, value: f64| {
            min[lane] = if value < min[lane] { value } else { min[lane] };
            max[lane] = if value > max[lane] { value } else { max[lane] };
            mean[lane] += value * share;
        };
        let (chunks, rest) = values.as_chunks::<LANES>();
        for chunk in chunks {
            (0..LANES).for_each(|lane| take(lane, chunk[lane]));
        }
        rest.iter().for_each(|&value| take(0, value));
        Self {
            min: min.into_iter().fold(f64::INFINITY, f64::min),
            max: max.into_iter().fold(f64::NEG_INFINITY, f64::max),
            mean: mean.into_iter().sum(),
        }
    }
}
