//! Arithmetic on as many numbers at once as the processor allows, with `exp` and `ln`.
//!
//! Everything here must be inlined into the function that [`dispatch`] compiles for
//! each instruction set, or it falls back to the baseline instructions.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};
use std::ops::{Add, Div, Mul, Range, Sub};

use claimfreq_design::internal::dispatch::dispatch;
use claimfreq_design::internal::{TILE, Tile};
use pulp::{Simd, bytemuck};

/// ln 2 in two parts, the first with enough trailing zeros to multiply an exponent exactly.
const LN_2: (f64, f64) = (0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10);
const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// One vector register of numbers.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd> {
    simd: S,
    values: S::f64s,
}

/// A tile of rows as vector registers.
pub(crate) trait Registers {
    fn get<S: Simd>(&self, simd: S, register: usize) -> Lanes<S>;

    fn set<S: Simd>(&mut self, register: usize, lanes: Lanes<S>);
}

impl Registers for Tile {
    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, register: usize) -> Lanes<S> {
        Lanes {
            simd,
            values: S::as_simd_f64s(&self.0).0[register],
        }
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, register: usize, lanes: Lanes<S>) {
        S::as_mut_simd_f64s(&mut self.0).0[register] = lanes.values;
    }
}

/// The positions of a tile's registers.
#[inline(always)]
pub(crate) fn registers<S: Simd>() -> Range<usize> {
    0..TILE / S::F64_LANES
}

/// Sets each number of `out` to exp(min(x, `most`)). It takes two loops, so that the chains of
/// dependent operations are short and the constants stay in registers.
#[inline(always)]
pub(crate) fn set_exp<S: Simd>(simd: S, out: &mut Tile, x: &Tile, most: f64, scratch: &mut Tile) {
    for r in registers::<S>() {
        let (rest, power) = x.get(simd, r).at_most(most).reduce();
        scratch.set(r, rest);
        out.set(r, power);
    }
    for r in registers::<S>() {
        out.set(r, scratch.get(simd, r).exp_near_zero() * out.get(simd, r));
    }
}

impl Lanes<pulp::Scalar> {
    /// A single number, for code that shares its formulas with the vector kernels.
    pub(crate) fn one(value: f64) -> Self {
        Self::splat(pulp::Scalar::new(), value)
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub(crate) fn splat(simd: S, value: f64) -> Self {
        Self {
            simd,
            values: simd.splat_f64s(value),
        }
    }

    #[inline(always)]
    pub(crate) fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn with(self, values: S::f64s) -> Self {
        Self { values, ..self }
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> f64 {
        self.simd.reduce_sum_f64s(self.values)
    }

    #[inline(always)]
    pub(crate) fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.with(
            self.simd
                .mul_add_e_f64s(self.values, factor.values, addend.values),
        )
    }

    #[inline(always)]
    pub(crate) fn at_most(self, bound: f64) -> Self {
        self.with(self.simd.min_f64s(self.values, self.simd.splat_f64s(bound)))
    }

    #[inline(always)]
    pub(crate) fn at_least(self, bound: f64) -> Self {
        self.with(self.simd.max_f64s(self.values, self.simd.splat_f64s(bound)))
    }

    /// `below` in the lanes where `self < bound`, and `otherwise` in the rest.
    #[inline(always)]
    pub(crate) fn choose(self, bound: f64, below: Self, otherwise: Self) -> Self {
        let mask = self
            .simd
            .less_than_f64s(self.values, self.simd.splat_f64s(bound));
        self.with(self.simd.select_f64s(mask, below.values, otherwise.values))
    }

    /// The polynomial with these coefficients, lowest degree first. The even and the odd terms
    /// are summed apart, which halves the chain of dependent operations.
    #[inline(always)]
    pub(crate) fn polynomial<const N: usize>(self, pairs: [[f64; 2]; N]) -> Self {
        let square = self * self;
        let (mut even, mut odd) = (
            self.constant(pairs[N - 1][0]),
            self.constant(pairs[N - 1][1]),
        );
        for k in (0..N - 1).rev() {
            even = even.mul_add(square, self.constant(pairs[k][0]));
            odd = odd.mul_add(square, self.constant(pairs[k][1]));
        }
        odd.mul_add(self, even)
    }

    #[inline(always)]
    fn map_bits(mut self, map: impl Fn(u64) -> u64) -> Self {
        let lanes: &mut [u64] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.values));
        for bits in lanes {
            *bits = map(*bits);
        }
        self
    }

    /// eˣ to within 2 ulp for x up to 709, and exactly 0 below −708.
    #[inline(always)]
    pub(crate) fn exp(self) -> Self {
        let (r, power) = self.reduce();
        r.exp_near_zero() * power
    }

    /// Splits x into r + k ln 2, and returns r and 2ᵏ. The power is 0 below −708.
    #[inline(always)]
    fn reduce(self) -> (Self, Self) {
        // Adding this rounds to a whole number and leaves it, biased, in the lowest bits.
        const ROUND: f64 = 1.5 * TWO_TO_52 + 1023.0;
        let x = self.at_least(-708.0);
        let biased = x.mul_add(x.constant(LOG2_E), x.constant(ROUND));
        let k = biased - ROUND;
        let r = k.mul_add(x.constant(-LN_2.1), k.mul_add(x.constant(-LN_2.0), x));
        (
            r,
            self.choose(-708.0, x.constant(0.0), biased.map_bits(|bits| bits << 52)),
        )
    }

    #[inline(always)]
    fn exp_near_zero(self) -> Self {
        const TAYLOR: [[f64; 2]; 6] = [
            [1.0 / 2.0, 1.0 / 6.0],
            [1.0 / 24.0, 1.0 / 120.0],
            [1.0 / 720.0, 1.0 / 5_040.0],
            [1.0 / 40_320.0, 1.0 / 362_880.0],
            [1.0 / 3_628_800.0, 1.0 / 39_916_800.0],
            [1.0 / 479_001_600.0, 1.0 / 6_227_020_800.0],
        ];
        (self * self).mul_add(self.polynomial(TAYLOR), self) + 1.0
    }

    /// The natural logarithm of a positive, normal number, to within 2 ulp.
    #[inline(always)]
    pub(crate) fn ln(self) -> Self {
        const LOW: u64 = FRAC_1_SQRT_2.to_bits();
        const ATANH: [[f64; 2]; 5] = [
            [2.0 / 3.0, 2.0 / 5.0],
            [2.0 / 7.0, 2.0 / 9.0],
            [2.0 / 11.0, 2.0 / 13.0],
            [2.0 / 15.0, 2.0 / 17.0],
            [2.0 / 19.0, 2.0 / 21.0],
        ];
        // x = 2ᵏ m with m from √½ to √2, and ln m = 2 atanh s.
        let moved = self.map_bits(|bits| bits.wrapping_add(1.0_f64.to_bits() - LOW));
        let k = moved.map_bits(|bits| (bits >> 52) | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
        let m = moved.map_bits(|bits| (bits & ((1 << 52) - 1)) + LOW);
        let s = (m - 1.0) / (m + 1.0);
        let square = s * s;
        let small = (s * square).mul_add(square.polynomial(ATANH), k * LN_2.1);
        k.mul_add(k.constant(LN_2.0), s.mul_add(s.constant(2.0), small))
    }
}

macro_rules! operator {
    ($Trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $Trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(self.simd.$instruction(self.values, other.values))
            }
        }

        impl<S: Simd> $Trait<f64> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

/// Replaces each positive value by its logarithm.
pub(crate) fn ln_in_place(values: &mut [f64]) {
    struct Ln<'a>(&'a mut [f64]);

    impl pulp::WithSimd for Ln<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let (registers, rest) = S::as_mut_simd_f64s(self.0);
            for values in registers {
                *values = Lanes {
                    simd,
                    values: *values,
                }
                .at_least(f64::MIN_POSITIVE)
                .ln()
                .values;
            }
            rest.iter_mut()
                .for_each(|value| *value = value.max(f64::MIN_POSITIVE).ln());
        }
    }

    dispatch(Ln(values));
}

#[cfg(test)]
mod tests {
    use super::*;

    use claimfreq_design::internal::dispatch::at_most;

    /// The exponential of the first and the logarithm of the second.
    struct Functions(f64, f64);

    impl pulp::WithSimd for Functions {
        type Output = [f64; 2];

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> [f64; 2] {
            let (exp, ln) = (
                Lanes::splat(simd, self.0).exp(),
                Lanes::splat(simd, self.1).ln(),
            );
            [
                simd.reduce_max_f64s(exp.values),
                simd.reduce_max_f64s(ln.values),
            ]
        }
    }

    fn at_every_width(x: f64, y: f64) -> [[f64; 2]; 3] {
        [1, 4, 8].map(|lanes| at_most(lanes).dispatch(Functions(x, y)))
    }

    #[test]
    fn exp_matches_the_standard_library() {
        for x in (-70_799..70_900).map(|k| f64::from(k) / 100.0) {
            for [got, _] in at_every_width(x, 1.0) {
                assert!(
                    (got / x.exp() - 1.0).abs() <= 2.0 * f64::EPSILON,
                    "exp({x})"
                );
            }
        }
        assert_eq!(at_every_width(-1e300, 1.0), [[0.0; 2]; 3]);
    }

    #[test]
    fn ln_matches_the_standard_library() {
        let wide = (-7_000..7_000).map(|k| (f64::from(k) / 10.0).exp());
        let near_one = (-5_000..5_000).map(|k| 1.0 + f64::from(k).powi(3) * 4e-12);
        let values: Vec<f64> = wide.chain(near_one).collect();
        let mut logs = values.clone();
        ln_in_place(&mut logs);
        for (x, in_place) in values.into_iter().zip(logs) {
            for got in at_every_width(0.0, x)
                .map(|[_, ln]| ln)
                .into_iter()
                .chain([in_place])
            {
                assert!(
                    (got - x.ln()).abs() <= 2.0 * f64::EPSILON * x.ln().abs(),
                    "ln({x})"
                );
            }
        }
    }
}
