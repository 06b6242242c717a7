//! Rows sorted by a key, and two ways to cut them into bands of equal exposure.

use foldhash::HashMap;

use crate::totals::{Band, Sums};

/// Rows whose keys lie from `lower` to `upper`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) sums: Sums,
}

impl Run {
    pub(crate) fn band(&self) -> Band {
        Band {
            lower: self.lower,
            upper: self.upper,
            totals: self.sums.totals(),
        }
    }

    fn merge(&mut self, next: &Self) {
        self.upper = next.upper;
        self.sums += next.sums;
    }
}

/// Runs of tied keys, in ascending order. There is at least one, and each has exposure.
#[derive(Clone, Debug)]
pub(crate) struct Runs {
    runs: Vec<Run>,
    total: Sums,
}

/// A running sum of exposure that is within this share of a band from an edge is taken to be on it,
/// since the difference is rounding error.
const ROUNDING: f64 = 1e-9;

/// While the rows have no more different keys than this, they are added up before they are sorted.
const FEW_KEYS: usize = 4096;

impl Runs {
    /// Sorts `(key, row)` pairs. A key within the relative `tolerance` of a run's first joins it.
    pub(crate) fn new(
        keys: impl Iterator<Item = (f64, usize)> + Clone,
        tolerance: f64,
        sums: impl Fn(usize) -> Sums,
    ) -> Self {
        let mut pooled = HashMap::<u64, Sums>::default();
        let has_few_keys = keys.clone().all(|(key, row)| {
            *pooled.entry(key.to_bits()).or_default() += sums(row);
            pooled.len() <= FEW_KEYS
        });
        if !has_few_keys {
            return Self::sorted(keys, tolerance, sums);
        }
        let pooled = Vec::from_iter(pooled);
        let keys = pooled.iter().map(|&(key, _)| f64::from_bits(key));
        Self::sorted(keys.zip(0..), tolerance, |at| pooled[at].1)
    }

    fn sorted(
        keys: impl Iterator<Item = (f64, usize)>,
        tolerance: f64,
        sums: impl Fn(usize) -> Sums,
    ) -> Self {
        // One integer that is in the order of the key and then the row sorts much faster than the pair.
        let flip = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
        let join =
            |(key, row): (f64, usize)| i128::from(flip(key.to_bits() as i64)) << 64 | row as i128;
        let mut keys = Vec::from_iter(keys.map(join));
        keys.sort_unstable();
        let mut runs = Vec::<Run>::new();
        // The rows are scattered. Fetched in a loop without branches, their waits for memory overlap.
        let mut fetched = Vec::new();
        for keys in keys.chunks(256) {
            fetched.extend(keys.iter().map(|&joined| sums(joined as usize)));
            for (joined, sums) in keys.iter().zip(fetched.drain(..)) {
                let key = f64::from_bits(flip((joined >> 64) as i64) as u64);
                match runs.last_mut() {
                    Some(run) if key <= run.lower + tolerance * run.lower.abs() => run.sums += sums,
                    _ => runs.push(Run {
                        lower: key,
                        upper: key,
                        sums,
                    }),
                }
            }
        }
        let total = runs.iter().map(|run| run.sums).sum();
        Self { runs, total }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter()
    }

    pub(crate) fn total(&self) -> &Sums {
        &self.total
    }

    /// Each run with the ends of its interval, when the total exposure is scaled to run from 0 to
    /// `count`.
    fn intervals(&self, count: usize) -> impl Iterator<Item = (&Run, f64, f64)> {
        let scale = count as f64 / self.total.exposure;
        self.runs.iter().scan(0.0, move |passed, run| {
            let start = *passed * scale;
            *passed += run.sums.exposure;
            Some((run, start, *passed * scale))
        })
    }

    /// At most `count` bands of whole runs. A run goes to the band that holds its midpoint.
    pub(crate) fn whole_bands(&self, count: usize) -> Vec<Run> {
        if self.runs.len() <= count {
            return self.runs.clone();
        }
        let mut bands = vec![None; count];
        for (run, start, end) in self.intervals(count) {
            let index = (start.midpoint(end) + ROUNDING) as usize;
            add(&mut bands[index.min(count - 1)], run);
        }
        bands.into_iter().flatten().collect()
    }

    /// Exactly `count` bands of equal exposure. A run that crosses an edge is shared in proportion.
    pub(crate) fn equal_bands(&self, count: usize) -> Vec<Run> {
        let snap = |x: f64| {
            // x is not negative, so this rounds it, without the library call that `round` can be.
            let nearest = (x + 0.5) as usize as f64;
            if (x - nearest).abs() < ROUNDING {
                nearest
            } else {
                x
            }
        };
        let mut bands = vec![None; count];
        for (run, start, end) in self.intervals(count) {
            let (start, end) = (snap(start), snap(end));
            let first = (start as usize).min(count - 1);
            let past = (end.ceil() as usize).min(count);
            if past <= first + 1 {
                add(&mut bands[first], run);
                continue;
            }
            for (index, band) in (first..).zip(&mut bands[first..past]) {
                let overlap = end.min(index as f64 + 1.0) - start.max(index as f64);
                add(
                    band,
                    &Run {
                        sums: run.sums.part(overlap / (end - start)),
                        ..*run
                    },
                );
            }
        }
        bands.into_iter().flatten().collect()
    }
}

fn add(band: &mut Option<Run>, run: &Run) {
    match band {
        Some(band) => band.merge(run),
        None => *band = Some(*run),
    }
}
