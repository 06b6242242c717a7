//! statrs's traits for our laws, and our trait for statrs's.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use statrs::distribution::{Discrete, DiscreteCDF};
use statrs::statistics::{Distribution, Max, Min};

use crate::{
    Binomial, Borel, Consul, CountDistribution, Finite, GeneralizedPoisson, Geometric, Logarithmic,
    Model, Modified, NegativeBinomial, NeymanA, Poisson, PoissonInverseGaussian, PoissonPascal,
    PolyaAeppli, Shifted, Truncated, Zeta,
};

/// A discrete law of statrs as a [`CountDistribution`].
///
/// Only its probabilities and its range are used. The rest is summed from them, because statrs's
/// own tails underflow, and lose their digits at large parameters.
///
/// ```
/// use claimfreq_dist::{CountDistribution, FromStatrs, Truncated};
/// use statrs::distribution::Hypergeometric;
///
/// let drawn = FromStatrs::new(Hypergeometric::new(10, 5, 2)?);
/// assert!((Truncated::new(drawn, 1)?.mean() - 9.0 / 7.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FromStatrs<D>(D);

impl<D> FromStatrs<D> {
    /// Wraps `law`.
    pub fn new(law: D) -> Self {
        Self(law)
    }
}

impl<D> CountDistribution for FromStatrs<D>
where
    D: Discrete<u64, f64> + Min<u64> + Max<u64> + Debug + Send + Sync,
{
    fn ln_pmf(&self, x: u64) -> f64 {
        match self.support().contains(&x) {
            true => self.0.ln_pmf(x),
            false => f64::NEG_INFINITY,
        }
    }

    fn support(&self) -> RangeInclusive<u64> {
        self.0.min()..=self.0.max()
    }
}

fn finite(moment: f64) -> Option<f64> {
    moment.is_finite().then_some(moment)
}

macro_rules! statrs_traits {
    ($($(<$base:ident>)? for $law:ty),*) => {$(
        impl$(<$base: CountDistribution>)? Discrete<u64, f64> for $law {
            fn pmf(&self, x: u64) -> f64 {
                CountDistribution::pmf(self, x)
            }

            fn ln_pmf(&self, x: u64) -> f64 {
                CountDistribution::ln_pmf(self, x)
            }
        }

        impl$(<$base: CountDistribution>)? DiscreteCDF<u64, f64> for $law {
            fn cdf(&self, x: u64) -> f64 {
                CountDistribution::cdf(self, x)
            }

            fn sf(&self, x: u64) -> f64 {
                CountDistribution::sf(self, x)
            }

            /// The quantile, or the largest count where there is none.
            ///
            /// # Panics
            /// Unless `p` is from 0 to 1, as statrs's own laws do.
            fn inverse_cdf(&self, p: f64) -> u64 {
                assert!((0.0..=1.0).contains(&p), "p is {p}; it must be from 0 to 1");
                self.quantile(p).unwrap_or(*self.support().end())
            }
        }

        impl$(<$base: CountDistribution>)? Min<u64> for $law {
            fn min(&self) -> u64 {
                *self.support().start()
            }
        }

        impl$(<$base: CountDistribution>)? Max<u64> for $law {
            fn max(&self) -> u64 {
                *self.support().end()
            }
        }

        /// A moment that is infinite is `None`.
        impl$(<$base: CountDistribution>)? Distribution<f64> for $law {
            fn mean(&self) -> Option<f64> {
                finite(CountDistribution::mean(self))
            }

            fn variance(&self) -> Option<f64> {
                finite(CountDistribution::variance(self))
            }

            fn skewness(&self) -> Option<f64> {
                finite(self.third_central_moment() / Distribution::variance(self)?.powf(1.5))
            }
        }
    )*};
}

statrs_traits! {
    for Poisson, for Binomial, for NegativeBinomial, for Geometric, for PoissonInverseGaussian,
    for NeymanA, for PolyaAeppli, for PoissonPascal, for GeneralizedPoisson, for Consul, for Borel,
    for Logarithmic, for Zeta, for Finite, for Model, for Box<dyn CountDistribution>,
    <D> for Shifted<D>, <D> for Truncated<D>, <D> for Modified<D>
}
