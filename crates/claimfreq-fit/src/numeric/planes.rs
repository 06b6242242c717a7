//! Long sums of products of jets in one variable, on vector registers.

use claimfreq_numeric::internal::Jet;
use pulp::{Arch, Simd, WithSimd};

/// Every processor keeps this many partial sums and fuses no operations, so all give the same bits.
pub(super) const WAYS: usize = 8;

/// The values of a sequence of jets, their first derivatives, and their second.
#[derive(Debug, Default)]
pub(super) struct Planes([Vec<f64>; 3]);

impl Planes {
    pub(super) fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }

    /// Adds those of `jets` that it does not have yet. `N` must be 1.
    pub(super) fn catch_up<const N: usize>(&mut self, jets: &[Jet<N>]) {
        let [values, first, second] = &mut self.0;
        for jet in &jets[values.len()..] {
            values.push(jet.value);
            first.extend(jet.gradient);
            second.extend(jet.hessian.as_flattened());
        }
    }

    /// `Σ self[j] other[last − j]` from `j = start`, over a number of `terms` that [`WAYS`] divides.
    pub(super) fn convolve(
        &self,
        other: &Self,
        start: usize,
        terms: usize,
        arch: Arch,
    ) -> [f64; 3] {
        let end = other.0[0].len() - start;
        let left = self
            .0
            .each_ref()
            .map(|plane| plane[start..start + terms].as_chunks().0);
        let right = other
            .0
            .each_ref()
            .map(|plane| plane[end - terms..end].as_chunks().0);
        match other.0[2][end - 1].is_nan() {
            true => arch.dispatch(Products::<false>(left, right)),
            false => arch.dispatch(Products::<true>(left, right)),
        }
    }
}

/// Without `SECOND` derivatives, whose sum is then NaN, a third less is read.
struct Products<'a, const SECOND: bool>([&'a [[f64; WAYS]]; 3], [&'a [[f64; WAYS]]; 3]);

impl<const SECOND: bool> WithSimd for Products<'_, SECOND> {
    type Output = [f64; 3];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; 3] {
        let Self([a, da, dda], [b, db, ddb]) = self;
        let mut sums = [[0.0; WAYS]; 3];
        let (left, right) = (a.iter().zip(da).zip(dda), b.iter().zip(db).zip(ddb));
        for (((a, da), dda), ((b, db), ddb)) in left.zip(right.rev()) {
            let mut right = [*b, *db, *ddb];
            right.iter_mut().for_each(|lanes| lanes.reverse());
            for k in 0..WAYS / S::F64_LANES {
                let at = |ways: &[f64; WAYS]| S::as_simd_f64s(ways).0[k];
                let ([a, da, dda], [b, db, ddb]) = (
                    [at(a), at(da), at(dda)],
                    [at(&right[0]), at(&right[1]), at(&right[2])],
                );
                let crossed = simd.mul_f64s(da, db);
                let terms = [
                    simd.mul_f64s(a, b),
                    simd.add_f64s(simd.mul_f64s(a, db), simd.mul_f64s(da, b)),
                    simd.add_f64s(
                        simd.add_f64s(simd.mul_f64s(a, ddb), simd.mul_f64s(dda, b)),
                        simd.add_f64s(crossed, crossed),
                    ),
                ];
                for (sums, term) in sums.iter_mut().zip(terms) {
                    let sum = &mut S::as_mut_simd_f64s(sums).0[k];
                    *sum = simd.add_f64s(*sum, term);
                }
            }
        }
        let [value, first, second] = sums.map(|ways| ways.iter().sum());
        [value, first, if SECOND { second } else { f64::NAN }]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_sum_of_the_jets_products_at_any_width() {
        let jets = |rate: f64| {
            Vec::from_iter((0..90).map(|k| (Jet::<1>::variable(rate, 0) * f64::from(k)).exp()))
        };
        let (left, right) = (jets(-0.1), jets(0.03));
        let [mut a, mut b] = <[Planes; 2]>::default();
        a.catch_up(&left);
        b.catch_up(&right[..50]);
        b.catch_up(&right);
        let sum = (16..80).fold(Jet::constant(0.0), |sum, j| sum + left[j] * right[89 - j]);
        let found = a.convolve(&b, 16, 64, Arch::new());
        for (found, expected) in found
            .iter()
            .zip([sum.value, sum.gradient[0], sum.hessian[0][0]])
        {
            assert!((found / expected - 1.0).abs() < 1e-14);
        }
        assert_eq!(found, a.convolve(&b, 16, 64, Arch::Scalar));
    }
}
