//! Parallel sums that come out the same, bit for bit, on any number of threads.

use std::ops::Range;

use claimfreq_numeric::internal::interrupt;

use crate::lanes::TILE;

/// Rows in a chunk: enough to outweigh a task's cost, and few enough to share out evenly.
pub(crate) const CHUNK: usize = 32 * TILE;

/// Works on `rows` in chunks of `size` and merges the results pairwise. The tree of merges
/// depends on the two arguments alone, and it also keeps the rounding error of long sums small.
pub(crate) fn reduce<T: Send>(
    rows: Range<usize>,
    size: usize,
    work: &(impl Fn(Range<usize>) -> T + Sync),
    merge: &(impl Fn(&mut T, T) + Sync),
) -> T {
    let chunks = rows.len().div_ceil(size);
    if chunks <= 1 {
        interrupt::check();
        return work(rows);
    }
    let middle = rows.start + chunks / 2 * size;
    let (mut left, right) = rayon::join(
        || reduce(rows.start..middle, size, work, merge),
        || reduce(middle..rows.end, size, work, merge),
    );
    merge(&mut left, right);
    left
}

/// The sum of `term` over `0..rows`.
pub(crate) fn sum(rows: usize, term: impl Fn(usize) -> f64 + Sync) -> f64 {
    let work = |rows: Range<usize>| rows.map(&term).sum::<f64>();
    reduce(0..rows, CHUNK, &work, &|left, right| *left += right)
}

/// Adds `more` to `sums`, element by element.
#[inline(always)]
pub(crate) fn add(sums: &mut [f64], more: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(more) {
        *sum += value;
    }
}

/// `rows` in tiles.
#[inline(always)]
pub(crate) fn tiles(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let end = rows.end;
    rows.step_by(TILE)
        .map(move |start| start..end.min(start + TILE))
}
