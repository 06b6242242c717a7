//! A probability with a bound on its error, both as logarithms so that neither underflows.

use claimfreq_numeric::special::ln_add;

/// Below this logarithm a double is zero.
const LN_UNDERFLOW: f64 = -746.0;
/// A relative error that is not worth another grid.
const PRECISE: f64 = 1e-10;
/// The largest relative error of a value that is reported.
const USABLE: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub(crate) ln_value: f64,
    pub(crate) ln_error: f64,
}

impl Estimate {
    pub(crate) const ZERO: Self = Self::exact(f64::NEG_INFINITY);
    pub(crate) const ONE: Self = Self::exact(0.0);

    pub(crate) const fn exact(ln_value: f64) -> Self {
        let ln_error = f64::NEG_INFINITY;
        Self { ln_value, ln_error }
    }

    /// `value ± error`, times `exp(ln_scale)`.
    pub(crate) fn scaled(value: f64, error: f64, ln_scale: f64) -> Self {
        Self {
            ln_value: value.max(0.0).ln() + ln_scale,
            ln_error: error.ln() + ln_scale,
        }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let ln_value = ln_add(self.ln_value, other.ln_value);
        Self { ln_value, ..self }.widened(other.ln_error)
    }

    /// What is left of an exact `exp(ln_whole)` without this part of it.
    pub(crate) fn taken_from(self, ln_whole: f64) -> Self {
        let rest = -(self.ln_value - ln_whole).min(0.0).exp_m1();
        Self::scaled(rest, f64::EPSILON, ln_whole).widened(self.ln_error)
    }

    pub(crate) fn widened(self, ln_error: f64) -> Self {
        let ln_error = ln_add(self.ln_error, ln_error);
        Self { ln_error, ..self }
    }

    pub(crate) fn or_better(self, other: Self) -> Self {
        if other.ln_error < self.ln_error {
            other
        } else {
            self
        }
    }

    pub(crate) fn is_precise(self) -> bool {
        self.is_within(PRECISE)
    }

    /// Whether the error is too small to put the probability on the other side of `level`.
    pub(crate) fn is_clear_of(self, level: f64) -> bool {
        (self.value() - level).abs() > self.ln_error.exp()
    }

    /// Whether the other's value lies within the error of this one, even where both underflow.
    pub(crate) fn admits(self, other: Self) -> bool {
        !self.is_clear_of(other.value()) && other.ln_value <= ln_add(self.ln_value, self.ln_error)
    }

    pub(crate) fn value(self) -> f64 {
        self.ln_value.exp().min(1.0)
    }

    /// The probability, if it is known in relative terms or is too small for a double.
    pub(crate) fn resolved(self) -> Option<f64> {
        (self.underflows() || self.is_within(USABLE)).then(|| self.value())
    }

    pub(crate) fn resolved_ln(self) -> Option<f64> {
        (self.ln_value.is_finite() && self.is_within(USABLE)).then(|| self.ln_value.min(0.0))
    }

    /// Whether the probability is too small for a double, whatever its error.
    pub(crate) fn underflows(self) -> bool {
        self.ln_value.max(self.ln_error) < LN_UNDERFLOW
    }

    /// Whether the relative error is at most ten times the other's. All above 1 count as 1.
    pub(crate) fn is_about_as_precise_as(self, other: Self) -> bool {
        let ln_relative = |of: Self| (of.ln_error - of.ln_value).min(0.0);
        ln_relative(self) <= ln_relative(other) + std::f64::consts::LN_10
    }

    pub(crate) fn is_within(self, relative_error: f64) -> bool {
        self.ln_error <= self.ln_value + relative_error.ln()
    }
}

/// The three probabilities of one total.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimates {
    pub(crate) pmf: Estimate,
    pub(crate) cdf: Estimate,
    pub(crate) sf: Estimate,
}

impl Estimates {
    /// What is known of a total with at most `exp(ln_bound)` kept on the side that `tilt` points to.
    pub(crate) fn bounded(tilt: f64, ln_bound: f64, ln_lost: f64) -> Self {
        let tail = Estimate::ZERO.widened(ln_bound).widened(ln_lost);
        let rest = tail.taken_from(0.0);
        let (cdf, sf) = if tilt < 0.0 {
            (tail, rest)
        } else {
            (rest, tail)
        };
        Self { pmf: tail, cdf, sf }
    }

    pub(crate) fn are_precise(self) -> bool {
        self.pmf.is_precise() && self.cdf.is_precise() && self.sf.is_precise()
    }

    pub(crate) fn or_better(self, other: Self) -> Self {
        Self {
            pmf: self.pmf.or_better(other.pmf),
            cdf: self.cdf.or_better(other.cdf),
            sf: self.sf.or_better(other.sf),
        }
    }
}
