//! The trait that every count distribution implements.

use std::cell::Cell;
use std::fmt::Debug;
use std::ops::RangeInclusive;

use crate::Error;
use crate::error::{PROBABILITY, Rule};
use crate::numeric::search::first_count;
use crate::summation::Summation;

/// A probability distribution on 0, 1, 2, ...
///
/// Parameters are checked when a distribution is built, so evaluating it cannot fail.
///
/// # A law of your own
///
/// [`ln_pmf`](Self::ln_pmf) and [`support`](Self::support) are enough.
///
/// ```
/// use std::ops::RangeInclusive;
///
/// use claimfreq_dist::{CountDistribution, conformance};
///
/// /// The Yule-Simon law with ρ = 2.
/// #[derive(Debug)]
/// struct Yule;
///
/// impl CountDistribution for Yule {
///     fn ln_pmf(&self, x: u64) -> f64 {
///         let k = x as f64;
///         if x == 0 { f64::NEG_INFINITY } else { (4.0 / (k * (k + 1.0) * (k + 2.0))).ln() }
///     }
///
///     fn support(&self) -> RangeInclusive<u64> {
///         1..=u64::MAX
///     }
/// }
///
/// assert!((Yule.sf(998) * 999_000.0 / 2.0 - 1.0).abs() < 1e-12);
/// assert!((Yule.mean() - 2.0).abs() < 1e-12);
/// assert_eq!(Yule.variance(), f64::INFINITY);
/// conformance::check(&Yule, 1e-12)?;
/// # Ok::<(), conformance::Violation>(())
/// ```
///
/// The other methods then sum the probabilities afresh at each call, so override those that have a
/// formula. The sums keep about twelve digits, or as many as `ln_pmf` has.
///
/// - The first 4,096 terms are added one by one. Later runs are sampled where they are smooth, so
///   a wide law costs some ten thousand calls of `ln_pmf`, which must be cheap at any count.
/// - A tail that has settled on a power of x is taken to follow it for ever. A moment that then
///   diverges is infinite.
/// - The result is NaN, and a quantile is [`Error::NotSummable`], if the probabilities found miss
///   a total of 1 by more than 10⁻⁴, or if 16 million irregular terms do not reach the count.
pub trait CountDistribution: Debug + Send + Sync {
    /// ln P(X = x). It stays finite where the probability underflows, and is −∞ off the support.
    fn ln_pmf(&self, x: u64) -> f64;

    /// P(X = x).
    fn pmf(&self, x: u64) -> f64 {
        self.ln_pmf(x).exp()
    }

    /// P(X ≤ x).
    fn cdf(&self, x: u64) -> f64 {
        summation(self).tails(x).cdf()
    }

    /// P(X > x), computed directly so that a small tail keeps its digits.
    fn sf(&self, x: u64) -> f64 {
        summation(self).tails(x).sf()
    }

    /// ln P(X > x). It stays finite where the tail underflows.
    fn ln_sf(&self, x: u64) -> f64 {
        ln_sf_without_underflow(self, x)
    }

    /// The smallest count of the support with P(X ≤ x) ≥ `level`, allowing for rounding.
    ///
    /// # Errors
    /// Fails if `level` is outside 0 to 1, is 1 on an unbounded support, or has a quantile
    /// above `u64::MAX`, and if the law's tails cannot be summed.
    fn quantile(&self, level: f64) -> Result<u64, Error> {
        search_quantile(self, level)
    }

    /// The mean, which may be infinite.
    fn mean(&self) -> f64 {
        summation(self).mean()
    }

    /// The variance, which may be infinite.
    fn variance(&self) -> f64 {
        summation(self).moment(self.mean(), 2)
    }

    /// E\[(X − mean)³\], which may be infinite.
    fn third_central_moment(&self) -> f64 {
        summation(self).moment(self.mean(), 3)
    }

    /// The probability generating function E\[z^X\], for `z` from −1 to 1.
    fn pgf(&self, z: f64) -> f64 {
        summation(self).pgf(z, || self.pmf(0))
    }

    /// From the least to the largest possible count; it ends at `u64::MAX` when unbounded.
    fn support(&self) -> RangeInclusive<u64>;

    /// P(0), P(1), P(2), ... without end. A law with a recursion runs it once for all of them.
    fn probabilities(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        Box::new(self.ln_probabilities().map(f64::exp))
    }

    /// The logarithms of [`probabilities`](Self::probabilities), which do not underflow.
    fn ln_probabilities(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        Box::new((0..=u64::MAX).map(|x| self.ln_pmf(x)))
    }
}

fn summation<D: CountDistribution + ?Sized>(law: &D) -> Summation<impl Fn(u64) -> f64> {
    Summation {
        ln_pmf: |x| law.ln_pmf(x),
        support: law.support(),
    }
}

/// The logarithm of the law's `sf` or, where that has underflowed, of the sum of its terms.
pub(crate) fn ln_sf_without_underflow<D: CountDistribution + ?Sized>(law: &D, x: u64) -> f64 {
    match law.sf(x) {
        tail @ ..f64::MIN_POSITIVE => Some(summation(law).tails(x).ln_sf())
            .filter(|ln| !ln.is_nan())
            .unwrap_or(tail.ln()),
        tail => tail.ln(),
    }
}

fn search_quantile<D: CountDistribution + ?Sized>(law: &D, level: f64) -> Result<u64, Error> {
    const UNBOUNDED: Rule = Rule("below 1, as the counts have no upper bound", |x| x < 1.0);
    // A tail that equals the level but for rounding reaches it.
    const SLACK: f64 = 8.0 * f64::EPSILON;

    let (low, high) = law.support().into_inner();
    if PROBABILITY.check("the level", level)? == 0.0 {
        return Ok(low);
    } else if high == u64::MAX {
        UNBOUNDED.check("the level", level)?;
    } else if level == 1.0 {
        return Ok(high);
    }
    let is_undefined = Cell::new(false);
    let reaches = |x| {
        let (found, wanted) = match level {
            ..=0.5 => (law.cdf(x), level * (1.0 - SLACK)),
            _ => (1.0 - law.sf(x) * (1.0 - SLACK), level),
        };
        is_undefined.set(is_undefined.get() || found.is_nan());
        is_undefined.get() || found >= wanted
    };
    let mean = law.mean();
    let guess = if mean.is_finite() { mean as u64 } else { low };
    let step = law.variance().sqrt().min(guess as f64) as u64;
    let high = first_count(low..=high, guess, step, reaches);
    if is_undefined.get() {
        Err(Error::NotSummable)
    } else if high < u64::MAX || reaches(high) {
        Ok(high)
    } else {
        Err(Error::QuantileOverflow { level })
    }
}

/// Implements every method of [`CountDistribution`] by handing it to another distribution.
macro_rules! forward_distribution {
    ($this:ident => $inner:expr) => {
        forward_distribution! { @methods $this => $inner;
            ln_pmf(x: u64) -> f64,
            pmf(x: u64) -> f64,
            cdf(x: u64) -> f64,
            sf(x: u64) -> f64,
            ln_sf(x: u64) -> f64,
            quantile(level: f64) -> Result<u64, $crate::Error>,
            mean() -> f64,
            variance() -> f64,
            third_central_moment() -> f64,
            pgf(z: f64) -> f64,
            support() -> std::ops::RangeInclusive<u64>,
            probabilities() -> Box<dyn Iterator<Item = f64> + '_>,
            ln_probabilities() -> Box<dyn Iterator<Item = f64> + '_>
        }
    };
    (@methods $this:ident => $inner:expr; $($name:ident($($arg:ident: $kind:ty)?) -> $out:ty),*) => {
        $(fn $name(&self $(, $arg: $kind)?) -> $out {
            let $this = self;
            $inner.$name($($arg)?)
        })*
    };
}

pub(crate) use forward_distribution;

impl<T: CountDistribution + ?Sized> CountDistribution for &T {
    forward_distribution!(this => (**this));
}

impl<T: CountDistribution + ?Sized> CountDistribution for Box<T> {
    forward_distribution!(this => (**this));
}
