//! A tile's quantities as one record for each row, so that a row is added to its cell at once.

use pulp::Simd;

use super::tables::{GROUP, Record};
use crate::tile::{TILE, Tile};

/// The number of rows that are turned into records at a time.
pub(super) const STRIP: usize = 64;

/// The loops that scatter rows are unrolled by this many.
const UNROLLED: usize = 8;

/// Turns a group of quantities into a record for each row from `start`. The shuffles are written
/// out, since the compiler would use twice as many, or far slower scattered stores.
#[inline(always)]
pub(super) fn transpose<S: Simd>(
    simd: S,
    group: &[Tile; GROUP],
    start: usize,
    records: &mut [Record; STRIP],
) {
    #[cfg(target_arch = "x86_64")]
    if let Some(&simd) = (&simd as &dyn std::any::Any).downcast_ref() {
        return transpose_eights(simd, group, start, records);
    } else if let Some(&simd) = (&simd as &dyn std::any::Any).downcast_ref() {
        return transpose_fours(simd, group, start, records);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = simd;
    for (row, record) in (start..).zip(records) {
        record.0 = group.each_ref().map(|quantity| quantity.0[row]);
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn transpose_fours(
    simd: pulp::x86::V3,
    group: &[Tile; GROUP],
    start: usize,
    records: &mut [Record; STRIP],
) {
    let avx = simd.avx;
    for (register, records) in (start / 4..).zip(records.as_chunks_mut::<4>().0) {
        for (half, four) in group.as_chunks::<4>().0.iter().enumerate() {
            let at = |k: usize| pulp::cast(four[k].0.as_chunks::<4>().0[register]);
            let even = [
                avx._mm256_unpacklo_pd(at(0), at(1)),
                avx._mm256_unpacklo_pd(at(2), at(3)),
            ];
            let odd = [
                avx._mm256_unpackhi_pd(at(0), at(1)),
                avx._mm256_unpackhi_pd(at(2), at(3)),
            ];
            for (row, [a, b]) in [even, odd].into_iter().enumerate() {
                records[row].0.as_chunks_mut::<4>().0[half] =
                    pulp::cast(avx._mm256_permute2f128_pd::<0x20>(a, b));
                records[row + 2].0.as_chunks_mut::<4>().0[half] =
                    pulp::cast(avx._mm256_permute2f128_pd::<0x31>(a, b));
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn transpose_eights(
    simd: pulp::x86::V4,
    group: &[Tile; GROUP],
    start: usize,
    records: &mut [Record; STRIP],
) {
    // The registers have names, since the compiler may keep an array of them in memory.
    let avx = simd.avx512f;
    macro_rules! interleave {
        ($a:expr, $b:expr) => {
            (
                avx._mm512_unpacklo_pd($a, $b),
                avx._mm512_unpackhi_pd($a, $b),
            )
        };
    }
    // This gathers the even and the odd quarters of two registers.
    macro_rules! quarters {
        ($a:expr, $b:expr) => {
            (
                avx._mm512_shuffle_f64x2::<0b10_00_10_00>($a, $b),
                avx._mm512_shuffle_f64x2::<0b11_01_11_01>($a, $b),
            )
        };
    }
    for (register, records) in (start / GROUP..).zip(records.as_chunks_mut::<GROUP>().0) {
        let at = |k: usize| pulp::cast(group[k].0.as_chunks::<GROUP>().0[register]);
        let (r0, r1) = interleave!(at(0), at(1));
        let (r2, r3) = interleave!(at(2), at(3));
        let (r4, r5) = interleave!(at(4), at(5));
        let (r6, r7) = interleave!(at(6), at(7));
        let (r0, r2) = quarters!(r0, r2);
        let (r1, r3) = quarters!(r1, r3);
        let (r4, r6) = quarters!(r4, r6);
        let (r5, r7) = quarters!(r5, r7);
        let mut store = |k: usize, (low, high)| {
            records[k].0 = pulp::cast(low);
            records[k + 4].0 = pulp::cast(high);
        };
        store(0, quarters!(r0, r4));
        store(1, quarters!(r1, r5));
        store(2, quarters!(r2, r6));
        store(3, quarters!(r3, r7));
    }
}

/// Adds each row's record, times its `slope`, to its cell. The table has `WAYS` sums for each cell,
/// which neighbouring rows take in turn, so that one addition need not wait for the last.
#[inline(always)]
pub(super) fn scatter<S: Simd, const WAYS: usize>(
    simd: S,
    table: &mut [Record],
    codes: &[u32; STRIP],
    records: &[Record; STRIP],
    slope: impl Fn(usize) -> f64,
) {
    let table = table.as_chunks_mut::<WAYS>().0;
    for first in (0..STRIP).step_by(UNROLLED) {
        for (way, row) in (first..first + UNROLLED).enumerate() {
            let sums = S::as_mut_simd_f64s(&mut table[codes[row] as usize][way % WAYS].0).0;
            for (sum, &value) in sums.iter_mut().zip(S::as_simd_f64s(&records[row].0).0) {
                *sum = simd.add_f64s(*sum, simd.mul_f64s(value, simd.splat_f64s(slope(row))));
            }
        }
    }
}

/// Adds each row's weight to its entry of a table that has `WAYS` sums for each entry.
#[inline(always)]
pub(super) fn scatter_weights<const WAYS: usize>(
    table: &mut [f64],
    entries: &[u32; TILE],
    weights: &Tile,
) {
    let table = table.as_chunks_mut::<WAYS>().0;
    let (entries, weights) = (
        entries.as_chunks::<UNROLLED>().0,
        weights.0.as_chunks::<UNROLLED>().0,
    );
    for (entries, weights) in entries.iter().zip(weights) {
        for way in 0..UNROLLED {
            table[entries[way] as usize][way % WAYS] += weights[way];
        }
    }
}
