//! A tile's quantities as one record for each row, so that a row is added to its cell at once.

use pulp::Simd;
use pulp::bytemuck::{cast_slice, cast_slice_mut};

use super::tables::{GROUP, Group};
use crate::lanes::{TILE, Tile};

/// Rows that are turned into records at a time.
pub(super) const STRIP: usize = 64;

/// Rows in one turn of a loop that scatters them.
const UNROLLED: usize = 8;

/// Turns a group of quantities into a record for each row from `start`. Three perfect shuffles
/// transpose eight registers; left to itself, the compiler uses far slower scattered stores.
#[inline(always)]
pub(super) fn transpose<S: Simd>(
    simd: S,
    group: &[Tile; GROUP],
    start: usize,
    records: &mut [Group; STRIP],
) {
    #[cfg(target_arch = "x86_64")]
    if let Some(&wide) = (&simd as &dyn std::any::Any).downcast_ref() {
        return transpose_wide(wide, group, start, records);
    }
    for (register, records) in (start / S::F64_LANES..).zip(records.chunks_exact_mut(S::F64_LANES))
    {
        let at = |k: usize| S::as_simd_f64s(&group[k].0).0[register];
        let columns = [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)];
        let rows = shuffle(simd, shuffle(simd, shuffle(simd, columns)));
        for (record, row) in records
            .iter_mut()
            .zip(rows.chunks_exact(GROUP / S::F64_LANES))
        {
            S::as_mut_simd_f64s(&mut record.0).0.copy_from_slice(row);
        }
    }
}

/// The same with AVX-512, for which the compiler would take twice as many shuffles.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn transpose_wide(
    simd: pulp::x86::V4,
    group: &[Tile; GROUP],
    start: usize,
    records: &mut [Group; STRIP],
) {
    let avx = simd.avx512f;
    for (register, records) in (start / GROUP..).zip(records.as_chunks_mut::<GROUP>().0) {
        let mut rows = [avx._mm512_setzero_pd(); GROUP];
        let at = |k: usize| pulp::cast(group[k].0.as_chunks::<GROUP>().0[register]);
        for k in (0..GROUP).step_by(2) {
            rows[k] = avx._mm512_unpacklo_pd(at(k), at(k + 1));
            rows[k + 1] = avx._mm512_unpackhi_pd(at(k), at(k + 1));
        }
        // Twice, the even and the odd quarters of two registers are gathered.
        for (pairs, apart) in [([0, 1, 4, 5], 2), ([0, 1, 2, 3], 4)] {
            for k in pairs {
                let (a, b) = (rows[k], rows[k + apart]);
                rows[k] = avx._mm512_shuffle_f64x2::<0b10_00_10_00>(a, b);
                rows[k + apart] = avx._mm512_shuffle_f64x2::<0b11_01_11_01>(a, b);
            }
        }
        for (record, row) in records.iter_mut().zip(rows) {
            record.0 = pulp::cast(row);
        }
    }
}

/// Interleaves the numbers of the first four registers with those of the last four.
#[inline(always)]
fn shuffle<S: Simd>(simd: S, [a, b, c, d, e, f, g, h]: [S::f64s; GROUP]) -> [S::f64s; GROUP] {
    let ([p, q], [r, s]) = (interleave(simd, [a, e]), interleave(simd, [b, f]));
    let ([t, u], [v, w]) = (interleave(simd, [c, g]), interleave(simd, [d, h]));
    [p, q, r, s, t, u, v, w]
}

#[inline(always)]
fn interleave<S: Simd>(simd: S, [a, b]: [S::f64s; 2]) -> [S::f64s; 2] {
    // Adding 0 on the way in and out makes the compiler keep the numbers in vector registers.
    let zero = simd.splat_f64s(0.0);
    let pair = [simd.add_f64s(a, zero), simd.add_f64s(b, zero)];
    let mut mixed = pair;
    let (from, to): (&[f64], &mut [f64]) = (cast_slice(&pair), cast_slice_mut(&mut mixed));
    for lane in 0..S::F64_LANES {
        to[2 * lane] = from[lane];
        to[2 * lane + 1] = from[S::F64_LANES + lane];
    }
    [simd.add_f64s(mixed[0], zero), simd.add_f64s(mixed[1], zero)]
}

/// Adds each row's record, times its `slope`, to its cell. The table has `WAYS` sums for each cell,
/// which neighbouring rows take in turn, so that one addition need not wait for the last.
#[inline(always)]
pub(super) fn scatter<S: Simd, const WAYS: usize>(
    simd: S,
    table: &mut [Group],
    codes: &[u32; STRIP],
    records: &[Group; STRIP],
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

/// Adds each row's weight to its entry, likewise.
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
