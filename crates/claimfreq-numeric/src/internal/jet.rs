//! Forward automatic differentiation to second order.
//!
//! num-dual 0.16 is as fast in one variable. But its Hessians need nalgebra, or else one pass for
//! each entry, at three times the instructions in three variables; and its second derivative of
//! `ln` is NaN at 10²⁰⁰.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// A value with its gradient and Hessian in `N` variables. `Jet<0>` costs what an `f64` does.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs)]
pub struct Jet<const N: usize> {
    pub value: f64,
    pub gradient: [f64; N],
    pub hessian: [[f64; N]; N],
}

impl<const N: usize> Jet<N> {
    #[inline]
    pub fn constant(value: f64) -> Self {
        Self {
            value,
            gradient: [0.0; N],
            hessian: [[0.0; N]; N],
        }
    }

    /// The variable of this index.
    pub fn variable(value: f64, index: usize) -> Self {
        let mut jet = Self::constant(value);
        jet.gradient[index] = 1.0;
        jet
    }

    #[inline]
    fn build(
        value: f64,
        first: impl Fn(usize) -> f64,
        second: impl Fn(usize, usize) -> f64,
    ) -> Self {
        Self {
            value,
            gradient: from_fn(first),
            hessian: from_fn(|i| from_fn(|j| second(i, j))),
        }
    }

    /// `f(self)`, given `f`, `f'` and `f''` at the value.
    #[inline]
    pub fn chain(self, [value, first, second]: [f64; 3]) -> Self {
        let (g, h) = (self.gradient, self.hessian);
        Self::build(
            value,
            |i| first * g[i],
            |i, j| first * h[i][j] + second * g[i] * g[j],
        )
    }

    /// The logarithm, given its value. Dividing first keeps the square of a huge value out.
    #[inline]
    fn ln_with(self, value: f64) -> Self {
        (self * self.value.recip()).chain([value, 1.0, -1.0])
    }

    #[inline]
    pub fn ln(self) -> Self {
        self.ln_with(self.value.ln())
    }

    #[inline]
    pub fn ln_1p(self) -> Self {
        (self + 1.0).ln_with(self.value.ln_1p())
    }

    #[inline]
    pub fn exp(self) -> Self {
        self.chain([self.value.exp(); 3])
    }

    pub fn exp_m1(self) -> Self {
        let value = self.value.exp_m1();
        Self {
            value,
            ..self.exp()
        }
    }

    #[inline]
    pub fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain([root, 0.5 / root, -0.25 / (root * self.value)])
    }

    #[inline]
    pub fn recip(self) -> Self {
        let r = self.value.recip();
        (self * r).chain([r, -r, 2.0 * r])
    }

    /// `ln Σ exp(term)`.
    #[inline]
    pub fn ln_sum_exp(terms: impl Iterator<Item = Self> + Clone) -> Self {
        /// Far below rounding, since near a limit a tiny term can have a large derivative.
        const NEGLIGIBLE: f64 = -60.0;
        let larger = |a: Self, b: Self| if b.value > a.value { b } else { a };
        let largest = terms
            .clone()
            .fold(Self::constant(f64::NEG_INFINITY), larger);
        let mut sum = Self::constant(0.0);
        for term in terms {
            if term.value - largest.value > NEGLIGIBLE {
                sum += (term - largest).exp();
            }
        }
        largest + sum.ln()
    }
}

impl<const N: usize> Add for Jet<N> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::build(
            self.value + other.value,
            |i| self.gradient[i] + other.gradient[i],
            |i, j| self.hessian[i][j] + other.hessian[i][j],
        )
    }
}

impl<const N: usize> Mul for Jet<N> {
    type Output = Self;

    #[inline]
    #[expect(clippy::suspicious_arithmetic_impl)]
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self, other);
        Self::build(
            a.value * b.value,
            |i| a.gradient[i] * b.value + a.value * b.gradient[i],
            |i, j| {
                let cross = a.gradient[i] * b.gradient[j] + a.gradient[j] * b.gradient[i];
                a.hessian[i][j] * b.value + cross + a.value * b.hessian[i][j]
            },
        )
    }
}

impl<const N: usize> Add<f64> for Jet<N> {
    type Output = Self;

    #[inline]
    fn add(self, other: f64) -> Self {
        let value = self.value + other;
        Self { value, ..self }
    }
}

impl<const N: usize> Mul<f64> for Jet<N> {
    type Output = Self;

    #[inline]
    fn mul(self, by: f64) -> Self {
        Self::build(
            self.value * by,
            |i| self.gradient[i] * by,
            |i, j| self.hessian[i][j] * by,
        )
    }
}

impl<const N: usize> Neg for Jet<N> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const N: usize, T: Neg<Output = T>> Sub<T> for Jet<N>
where
    Self: Add<T, Output = Self>,
{
    type Output = Self;

    #[inline]
    fn sub(self, other: T) -> Self {
        self + -other
    }
}

impl<const N: usize> Sub<Jet<N>> for f64 {
    type Output = Jet<N>;

    #[inline]
    fn sub(self, other: Jet<N>) -> Jet<N> {
        -other + self
    }
}

impl<const N: usize> Div for Jet<N> {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self {
            value: self.value / other.value,
            ..self * other.recip()
        }
    }
}

impl<const N: usize> Div<f64> for Jet<N> {
    type Output = Self;

    #[inline]
    fn div(self, by: f64) -> Self {
        Self::build(
            self.value / by,
            |i| self.gradient[i] / by,
            |i, j| self.hessian[i][j] / by,
        )
    }
}

impl<const N: usize> AddAssign for Jet<N> {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
