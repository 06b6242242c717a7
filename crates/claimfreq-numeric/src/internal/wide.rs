//! Double-double arithmetic.
//!
//! twofloat 0.8 takes a third more instructions, and its quotient, `exp_m1` and `ln_1p` can fall to
//! 17 digits or fewer, where these keep 31.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A number of about 32 digits, held as the unevaluated sum of two doubles.
///
/// A probability thirty standard deviations from a mean of 10¹² moves by 10⁻⁹ when that mean is
/// rounded to a double, so counts and their distances from a mean are carried in this type.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Wide {
    high: f64,
    low: f64,
}

impl Wide {
    pub const ONE: Self = Self {
        high: 1.0,
        low: 0.0,
    };
    pub const LN_2: Self = Self {
        high: std::f64::consts::LN_2,
        low: 2.319_046_813_846_299_6e-17,
    };

    /// The nearest double.
    #[inline]
    pub fn value(self) -> f64 {
        self.high
    }

    /// e^x − 1, for x up to 700.
    pub fn exp_m1(self) -> Self {
        const HALVINGS: i32 = 8;
        if self.high.abs() > 0.5 {
            return self.exp() - 1.0;
        }
        let small = self * 0.5_f64.powi(HALVINGS);
        let series = (2..=10_u64)
            .rev()
            .fold(Self::ONE, |sum, k| sum * small / k + 1.0);
        (0..HALVINGS).fold(small * series, |half, _| half * (half + 2.0))
    }

    /// e^x, for x up to 700.
    pub fn exp(self) -> Self {
        if self.high < -750.0 {
            return Self::default();
        }
        let twos = (self.high / Self::LN_2.high).round();
        ((self - Self::LN_2 * twos).exp_m1() + 1.0) * twos.exp2()
    }

    /// ln(1 + x), by one Newton step from the double's.
    pub fn ln_1p(self) -> Self {
        let sum = self + 1.0;
        let guess = Self::from(if self.high < -0.5 {
            sum.high.ln()
        } else {
            self.high.ln_1p()
        });
        guess + (self - guess.exp_m1()).high / sum.high
    }

    /// Knuth's exact sum.
    #[inline]
    fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let from_b = high - a;
        let low = (a - (high - from_b)) + (b - from_b);
        Self { high, low }
    }

    /// Dekker's exact sum, for |a| ≥ |b|.
    #[inline]
    fn ordered_sum(a: f64, b: f64) -> Self {
        let high = a + b;
        Self {
            high,
            low: b - (high - a),
        }
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl From<u64> for Wide {
    #[inline]
    fn from(count: u64) -> Self {
        const LOW_BITS: u64 = (1 << 32) - 1;
        Self::ordered_sum((count & !LOW_BITS) as f64, (count & LOW_BITS) as f64)
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self {
            high: -self.high,
            low: -self.low,
        }
    }
}

impl<T: Into<Self>> Add<T> for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: T) -> Self {
        let other = other.into();
        let (highs, lows) = (
            Self::sum(self.high, other.high),
            Self::sum(self.low, other.low),
        );
        let partial = Self::ordered_sum(highs.high, highs.low + lows.high);
        Self::ordered_sum(partial.high, partial.low + lows.low)
    }
}

impl<T: Into<Self>> Sub<T> for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl<T: Into<Self>> Mul<T> for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: T) -> Self {
        let other = other.into();
        let high = self.high * other.high;
        let rounding = self.high.mul_add(other.high, -high);
        Self::ordered_sum(
            high,
            rounding + (self.high * other.low + self.low * other.high),
        )
    }
}

impl<T: Into<Self>> Div<T> for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: T) -> Self {
        let other = other.into();
        let quotient = self.high / other.high;
        let remainder = self - other * quotient;
        Self::ordered_sum(quotient, remainder.high / other.high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponential_and_logarithm_have_thirty_digits() {
        let e = Wide::from(std::f64::consts::E) + 1.445_646_891_729_250_2e-16;
        assert!((Wide::ONE.exp() - e).value().abs() < 1e-30);
        assert!(((e - 1.0).ln_1p() - 1.0).value().abs() < 1e-30);
        assert!((Wide::ONE.ln_1p() - Wide::LN_2).value().abs() < 1e-30);
    }

    #[test]
    fn counts_are_exact() {
        assert_eq!((Wide::from(u64::MAX) - (u64::MAX - 3)).value(), 3.0);
    }
}
