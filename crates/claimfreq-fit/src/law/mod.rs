//! Log-probabilities with their derivatives, in coordinates that are regular at the limits.
//!
//! Ten base families cover all the others. Their pmfs and recursions stand here as well as in
//! `claimfreq-dist` because the two have different work. There, each value keeps twelve digits in
//! the usual parameters, by saddle-point forms that branch and have no derivatives. Here, the same
//! formula must be differentiable at a limit such as `α = 0`, which those parameters cannot express.
//! The property tests require the two log-likelihoods to agree.

mod clustered;
mod direct;
mod stepwise;
mod tail;

pub(crate) use self::clustered::clusters_per_claim;
use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::internal::series::{ln_hurwitz_zeta, logarithmic_remainder};

use self::clustered::{Cluster, Clustered};
use self::direct::{Consul, GeneralizedPoisson, LogarithmicFromTwo, Panjer, Zeta};
use self::stepwise::{InverseGaussian, PolyaAeppli, Stepwise};

/// The coordinate that moves the mean.
pub(crate) const SCALE: usize = 0;
/// The coordinate that moves the variance.
pub(crate) const SHAPE: usize = 1;
/// The Poisson-Pascal's second shape, or the probability of a modified point.
pub(crate) const EXTRA: usize = 2;

/// A family of laws, with its coordinates in the order scale, shape, extra.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BaseFamily {
    /// Mean and `α`: the Poisson at 0 and the geometric at 1.
    NegativeBinomial,
    /// `np / (1 − p)` and `1/n`.
    Binomial,
    /// Mean and `α`.
    InverseGaussian,
    /// Mean and `λ / (1 − λ)`.
    GeneralizedPoisson,
    /// Mean and `d = variance / mean − 1`.
    PolyaAeppli,
    /// The Poisson-Pascal by mean, `d` and `c = 1 / (r + 1)`: Neyman's type A at `c = 0`. With
    /// `d` infinite it is the discrete stable law, whose scale is the number of clusters.
    Clustered,
    /// Its clusters, on 1, 2, ..., by `d` and `c`: the truncated Poisson at `c = 0`, the truncated
    /// negative binomial of size `r` beyond, and the logarithmic at `c = 1`.
    Cluster,
    /// Mean less one and `1 − 1/m`: the shifted geometric at 0 and the Borel at 1.
    Consul,
    /// `1 / (δ − 1)`.
    Zeta,
    /// The logarithmic on 2, 3, ..., by `p / (1 − p)`.
    LogarithmicFromTwo,
}

/// One law, which is quickest when asked for counts in ascending order.
pub(crate) trait Law<const N: usize> {
    /// Starts again for policies with this exposure. Laws that take none are never asked.
    fn expose(&mut self, _exposure: f64) {}

    fn ln_pmf(&mut self, claims: u64) -> Jet<N>;

    /// `ln P(X ≥ from)` for a law whose support starts at `first`.
    fn ln_tail(&mut self, first: u64, from: u64) -> Jet<N> {
        tail::ln_tail(&mut |claims| self.ln_pmf(claims), first, from)
    }
}

impl BaseFamily {
    /// The law at these coordinates, for one unit of exposure.
    pub(crate) fn law<const N: usize>(self, [scale, shape, extra]: [Jet<N>; 3]) -> Box<dyn Law<N>> {
        match self {
            Self::NegativeBinomial => Box::new(Panjer::negative_binomial(scale, shape)),
            Self::Clustered if shape.value == 0.0 => {
                Box::new(Panjer::negative_binomial(scale, shape))
            }
            Self::Clustered if shape.value.is_infinite() => {
                Box::new(Clustered::stable(scale, extra))
            }
            Self::Binomial => Box::new(Panjer::binomial(scale, shape)),
            Self::InverseGaussian => Box::new(Stepwise::<N, InverseGaussian<N>>::new(scale, shape)),
            Self::PolyaAeppli => Box::new(Stepwise::<N, PolyaAeppli<N>>::new(scale, shape)),
            Self::GeneralizedPoisson => Box::new(GeneralizedPoisson::new(scale, shape)),
            Self::Clustered => Box::new(Clustered::new(scale, shape, extra)),
            Self::Cluster => Box::new(Cluster::new(scale, shape)),
            Self::Consul => Box::new(Consul::new(scale, shape)),
            Self::Zeta => Box::new(Zeta::new(scale)),
            Self::LogarithmicFromTwo => Box::new(LogarithmicFromTwo::new(scale)),
        }
    }

    pub(crate) fn first_count(self) -> u64 {
        match self {
            Self::Cluster | Self::Consul | Self::Zeta => 1,
            Self::LogarithmicFromTwo => 2,
            _ => 0,
        }
    }

    /// Whether exposure multiplies the number of clusters, so that the variance is proportional
    /// to it. In the mixed laws it multiplies each policy's own rate.
    pub(crate) fn is_compound(self) -> bool {
        matches!(
            self,
            Self::GeneralizedPoisson | Self::PolyaAeppli | Self::Clustered
        )
    }

    pub(crate) fn takes_exposure(self) -> bool {
        self.is_compound() || matches!(self, Self::NegativeBinomial | Self::InverseGaussian)
    }

    pub(crate) fn mean<const N: usize>(self, scale: Jet<N>, shape: Jet<N>) -> Jet<N> {
        match self {
            Self::Binomial => scale / (scale * shape + 1.0),
            Self::Cluster => clusters_per_claim(scale, shape).recip(),
            Self::Consul => scale + 1.0,
            Self::Zeta => (ln_hurwitz_zeta(scale.recip() - 1.0, 1.0)
                - ln_hurwitz_zeta(scale.recip(), 1.0))
            .exp(),
            Self::LogarithmicFromTwo => (scale + 1.0) / logarithmic_remainder(scale),
            _ => scale,
        }
    }

    /// The scale that gives this mean, where there is a formula for it.
    pub(crate) fn scale_for<const N: usize>(self, mean: Jet<N>, shape: Jet<N>) -> Option<Jet<N>> {
        match self {
            Self::Binomial => Some(mean / (1.0 - mean * shape)),
            Self::Consul => Some(mean - 1.0),
            Self::Cluster | Self::Zeta | Self::LogarithmicFromTwo => None,
            _ => Some(mean),
        }
    }
}
