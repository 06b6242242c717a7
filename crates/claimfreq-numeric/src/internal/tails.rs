//! The two tails of a distribution at one point.

use super::{Wide, ln_sum};
use crate::logarithms::ln_complement;

/// The logarithm of whichever tail is not close to 1. The other follows without loss.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_enums)]
pub enum Tails {
    /// ln P(X ≤ x).
    Lower(f64),
    /// ln P(X > x).
    Upper(f64),
}

impl Tails {
    /// Before the start of the support.
    pub const ALL_ABOVE: Self = Self::Lower(f64::NEG_INFINITY);
    /// At or beyond the end of the support.
    pub const ALL_BELOW: Self = Self::Upper(f64::NEG_INFINITY);

    /// Evaluates the tail on the far side from the mean, or the upper one if skewness has put
    /// nearly all the mass below a point that is itself below the mean.
    pub fn choose(
        below_mean: bool,
        lower: impl FnOnce() -> f64,
        upper: impl FnOnce() -> f64,
    ) -> Self {
        match below_mean.then(lower) {
            Some(ln_lower) if ln_lower < -0.2 => Self::Lower(ln_lower),
            _ => Self::Upper(upper().clamp(f64::NEG_INFINITY, 0.0)),
        }
    }

    /// Sums a unimodal law on `first`, `first` + 1, ... whose terms extend smoothly to real counts.
    pub fn by_summing(ln_term: impl Fn(Wide) -> f64, first: u64, mean: f64, x: u64) -> Self {
        let x = Wide::from(x);
        Self::choose(
            x.value() < mean,
            || ln_sum(&ln_term, x, first.into()),
            || ln_sum(&ln_term, x + 1.0, f64::INFINITY.into()),
        )
    }

    #[inline]
    pub fn cdf(self) -> f64 {
        match self {
            Self::Lower(ln_lower) => ln_lower.exp(),
            Self::Upper(ln_upper) => 0.0 - ln_upper.exp_m1(),
        }
    }

    #[inline]
    pub fn sf(self) -> f64 {
        self.mirrored().cdf()
    }

    #[inline]
    pub fn ln_sf(self) -> f64 {
        match self {
            Self::Lower(ln_lower) => ln_complement(ln_lower),
            Self::Upper(ln_upper) => ln_upper,
        }
    }

    /// The same two probabilities with their sides exchanged.
    #[inline]
    pub fn mirrored(self) -> Self {
        match self {
            Self::Lower(ln_tail) => Self::Upper(ln_tail),
            Self::Upper(ln_tail) => Self::Lower(ln_tail),
        }
    }
}
