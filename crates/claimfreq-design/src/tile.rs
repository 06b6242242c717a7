//! One quantity for a few hundred rows, which is the unit of every pass.
//!
//! The methods must be inlined into the function that is compiled for each instruction set, or they
//! fall back to the baseline instructions.

use std::ops::Range;

use claimfreq_packed::{Packed, Whole};
use pulp::Simd;

/// The rows in a tile. A few dozen tiles then fit the first-level cache.
pub const TILE: usize = 256;

/// A number for each row of a tile, aligned to a cache line.
#[derive(Clone)]
#[repr(align(64))]
pub struct Tile(pub [f64; TILE]);

impl Tile {
    /// A tile of zeros.
    pub const ZERO: Self = Self([0.0; TILE]);

    /// Copies `values` to the front and zeroes the rest.
    #[inline(always)]
    pub fn load(&mut self, values: impl ExactSizeIterator<Item = f64>) {
        let (front, rest) = self.0.split_at_mut(values.len());
        for (slot, value) in front.iter_mut().zip(values) {
            *slot = value;
        }
        rest.fill(0.0);
    }

    /// Fills the front with a function of some rows of a column, and zeroes the rest.
    #[inline(always)]
    pub fn read<T: Whole>(
        &mut self,
        column: &Packed<'_, T>,
        rows: Range<usize>,
        function: impl Fn(T) -> f64,
    ) {
        self.0[rows.len()..].fill(0.0);
        prefetch_next(column, &rows);
        column.read(rows, &mut self.0, function);
    }

    /// The numbers in one of the vector registers that the tile fills.
    #[inline(always)]
    pub(crate) fn register<S: Simd>(&self, index: usize) -> S::f64s {
        S::as_simd_f64s(&self.0).0[index]
    }

    #[inline(always)]
    fn registers_mut<S: Simd>(&mut self) -> &mut [S::f64s] {
        S::as_mut_simd_f64s(&mut self.0).0
    }

    /// Adds `factor` times `other`.
    #[inline(always)]
    pub(crate) fn add_multiple<S: Simd>(&mut self, simd: S, factor: f64, other: &Self) {
        let factor = simd.splat_f64s(factor);
        for (r, sum) in self.registers_mut::<S>().iter_mut().enumerate() {
            *sum = simd.mul_add_e_f64s(factor, other.register::<S>(r), *sum);
        }
    }

    /// Adds multiples of several tiles, and keeps the sums in registers meanwhile.
    #[inline(always)]
    pub(crate) fn add_multiples<'t, S: Simd>(
        &mut self,
        simd: S,
        multiples: impl Iterator<Item = (f64, &'t Self)> + Clone,
    ) {
        const HELD: usize = 8;
        let runs = self.registers_mut::<S>().as_chunks_mut::<HELD>().0;
        for (index, run) in runs.iter_mut().enumerate() {
            let mut sums = *run;
            for (factor, other) in multiples.clone() {
                let factor = simd.splat_f64s(factor);
                for (k, sum) in sums.iter_mut().enumerate() {
                    *sum = simd.mul_add_e_f64s(factor, other.register::<S>(index * HELD + k), *sum);
                }
            }
            *run = sums;
        }
    }

    #[inline(always)]
    pub(crate) fn multiply<S: Simd>(&mut self, simd: S, other: &Self) {
        for (r, product) in self.registers_mut::<S>().iter_mut().enumerate() {
            *product = simd.mul_f64s(*product, other.register::<S>(r));
        }
    }

    #[inline(always)]
    pub(crate) fn set_product<S: Simd>(&mut self, simd: S, a: &Self, b: &Self) {
        for (r, product) in self.registers_mut::<S>().iter_mut().enumerate() {
            *product = simd.mul_f64s(a.register::<S>(r), b.register::<S>(r));
        }
    }
}

/// Asks for the tile after `rows` to be brought into the cache. A pass reads each plain column in
/// short bursts that the hardware prefetcher misses, and would spend half its time waiting for
/// memory.
#[inline(always)]
fn prefetch_next<T: Copy>(column: &Packed<'_, T>, rows: &Range<usize>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new()
        && let (None, values) = column.parts()
        && let Some(next) = values.get(rows.end..rows.end + TILE)
    {
        for line in next.chunks(64 / size_of::<T>()) {
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(line.as_ptr().cast());
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (column, rows);
}
