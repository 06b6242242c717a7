//! Long sums of products of jets in one variable, on vector registers.

use claimfreq_numeric::internal::Jet;
use pulp::Arch;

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
    pub(super) fn convolve(&self, other: &Self, start: usize, terms: usize, arch: Arch) -> [f64; 3] {
        let end = other.0[0].len() - start;
        let [a, da, dda] = self.0.each_ref().map(|own| own[start..start + terms].as_chunks::<WAYS>().0);
        let [b, db, ddb] = other.0.each_ref().map(|own| own[end - terms..end].as_chunks::<WAYS>().0);
        let sums = arch.dispatch(
            #[inline(always)]
            || {
                let mut sums = [[0.0; WAYS]; 3];
                let left = a.iter().zip(da).zip(dda);
                for (((a, da), dda), ((b, db), ddb)) in left.zip(b.iter().zip(db).zip(ddb).rev()) {
                    for (i, j) in (0..WAYS).zip((0..WAYS).rev()) {
                        sums[0][i] += a[i] * b[j];
                        sums[1][i] += a[i] * db[j] + da[i] * b[j];
                        sums[2][i] += a[i] * ddb[j] + dda[i] * b[j] + 2.0 * da[i] * db[j];
                    }
                }
                sums
            },
        );
        sums.map(|ways| ways.iter().sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_sum_of_the_jets_products_at_any_width() {
        let jets = |rate: f64| Vec::from_iter((0..90).map(|k| (Jet::<1>::variable(rate, 0) * f64::from(k)).exp()));
        let (left, right) = (jets(-0.1), jets(0.03));
        let [mut a, mut b] = <[Planes; 2]>::default();
        a.catch_up(&left);
        b.catch_up(&right[..50]);
        b.catch_up(&right);
        let sum = (16..80).fold(Jet::constant(0.0), |sum, j| sum + left[j] * right[89 - j]);
        let found = a.convolve(&b, 16, 64, Arch::new());
        for (found, expected) in found.iter().zip([sum.value, sum.gradient[0], sum.hessian[0][0]]) {
            assert!((found / expected - 1.0).abs() < 1e-14);
        }
        assert_eq!(found, a.convolve(&b, 16, 64, Arch::Scalar));
    }
}
