//! Log-probabilities with their derivatives, in coordinates that are regular at the limits.
//!
//! Ten base families cover all the others. Their pmfs and recursions stand here as well as in
//! `claimfreq-dist` because the two have different work. There, each value keeps twelve digits in
//! the usual parameters, by saddle-point forms that branch and have no derivatives. Here, the same
//! formula must be differentiable at a limit such as `α = 0`, which those parameters cannot express.
//! The property tests require the two log-likelihoods to agree.

mod clustered;
mod direct;
mod interface;
mod mixture;
mod tail;
mod terminating;

pub(crate) use self::clustered::clusters_per_claim;
pub(crate) use self::mixture::STEPS_PER_MIXTURE;
pub(crate) use self::tail::rounding;
use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::internal::series::{ln_hurwitz_zeta, logarithmic_remainder};

use self::clustered::{Cluster, Clustered};
use self::direct::{Consul, GeneralizedPoisson, LogarithmicFromTwo, Panjer, Zeta};
use self::interface::Law;
use self::terminating::{Series, Terminating};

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
            Self::InverseGaussian => {
                Box::new(Terminating::new(Series::InverseGaussian, scale, shape))
            }
            Self::PolyaAeppli => Box::new(Terminating::new(Series::PolyaAeppli, scale, shape)),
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

#[cfg(test)]
mod tests {
    use super::tail::{Shape, Terms};
    use super::*;

    fn variables(coordinates: [f64; 3]) -> [Jet<3>; 3] {
        std::array::from_fn(|i| Jet::variable(coordinates[i], i))
    }

    /// Compares the derivatives in the logarithms of the first `free` coordinates, or in a
    /// coordinate itself where that is near 0.
    #[track_caller]
    fn assert_agree(got: Jet<3>, expected: Jet<3>, at: [f64; 3], free: usize, case: &str) {
        let parts = |jet: Jet<3>| {
            let unit = |i: usize| at[i].max(1e-4);
            let pairs = (0..free).flat_map(|i| (0..=i).map(move |j| (i, j)));
            let second = pairs.map(|(i, j)| jet.hessian[i][j] * unit(i) * unit(j));
            let first = (0..free).map(|i| jet.gradient[i] * unit(i));
            Vec::from_iter([jet.value].into_iter().chain(first).chain(second))
        };
        for (got, wanted) in parts(got).into_iter().zip(parts(expected)) {
            let size = 1.0 + wanted.abs() + expected.value.abs();
            let is_near = (got - wanted).abs() < 1e-9 * size;
            assert!(is_near, "{case} at {at:?}: {got} is not {wanted}");
        }
    }

    #[test]
    fn the_terminating_series_are_the_poisson_pascals_recursion() {
        for (mean, shape) in [
            (0.1, 1e-9),
            (0.1, 1.0),
            (3.0, 0.02),
            (40.0, 30.0),
            (900.0, 1.5),
            (2_500.0, 0.001),
            (2.0, 1e9),
        ] {
            let at = [mean, shape, 0.0];
            let [mean, shape, _] = variables(at);
            for (family, d, c) in [
                (BaseFamily::InverseGaussian, shape * mean, 2.0),
                (BaseFamily::PolyaAeppli, shape, 0.5),
            ] {
                let mut series = family.law(variables(at));
                let mut recursion = Clustered::new(mean, d, Jet::constant(c));
                for k in [0, 1, 2, 3, 17, 150, 600, 3_000] {
                    let case = format!("{family:?} {k}");
                    assert_agree(series.ln_pmf(k), recursion.ln_pmf(k), at, 2, &case);
                }
            }
        }
    }

    #[test]
    fn the_mixture_is_the_recursion() {
        for (mean, d) in [(0.1, 5.0), (30.0, 7.0), (150.0, 40.0), (900.0, 250.0)] {
            for c in [0.0, 0.03, 0.5, 0.85] {
                let at = [mean, d, c];
                let [mut mixture, mut recursion] =
                    [(); 2].map(|()| BaseFamily::Clustered.law(variables(at)));
                mixture.expect_few_counts();
                mixture.expose(1.5);
                recursion.expose(1.5);
                for k in [100, 333] {
                    assert_agree(mixture.ln_pmf(k), recursion.ln_pmf(k), at, 3, "pmf");
                    assert_agree(
                        mixture.ln_tail(0, k),
                        recursion.ln_tail(0, k),
                        at,
                        3,
                        "tail",
                    );
                }
            }
        }
    }

    /// One minus the head is then all rounding error, which a long recursion can lift above its bound.
    #[test]
    fn a_tiny_tail_of_the_recursion_is_the_sum_of_the_series() {
        for mean in (300..400).map(f64::from) {
            let [mean, d, c, shape] = [mean, 0.15625, 2.0, 0.15625 / mean].map(Jet::<0>::constant);
            let mut series = Terminating::new(Series::InverseGaussian, mean, shape);
            let terms = Vec::from_iter((619..800).map(|claims| series.ln_pmf(claims)));
            let expected = Jet::ln_sum_exp(terms.into_iter()).value;
            let got = Clustered::new(mean, d, c).ln_tail(0, 619).value;
            assert!((got - expected).abs() < 1e-9, "{got} is not {expected}");
        }
    }

    #[test]
    fn a_heavy_tail_is_known_from_its_first_terms() {
        for at in [
            [0.08, f64::INFINITY, 5e3],
            [0.08, 1.0, 5e3],
            [0.08, 0.02, 5e3],
        ] {
            let mut law = BaseFamily::Clustered.law(variables(at));
            let all = Terms::new(&mut |claims| law.ln_pmf(claims), Shape::Wavy).ln_tail(0, 300);
            assert!(all.value < 1e-7_f64.ln());
            assert_agree(law.ln_tail(0, 300), all, at, 1, "tail");
        }
    }

    /// Heads and tails that are long, narrow, far apart or cut off.
    #[test]
    fn a_tail_from_a_few_terms_is_the_sum_of_all() {
        for (family, scale, shape) in [
            (BaseFamily::NegativeBinomial, 0.1, 1e-9),
            (BaseFamily::NegativeBinomial, 2_000.0, 1e-9),
            (BaseFamily::NegativeBinomial, 5_950.0, 1e-5),
            (BaseFamily::NegativeBinomial, 200.0, 1.0),
            (BaseFamily::NegativeBinomial, 50.0, 400.0),
            (BaseFamily::Binomial, 6e6, 1.0 / 6_003.0),
            (BaseFamily::GeneralizedPoisson, 900.0, 30.0),
            (BaseFamily::InverseGaussian, 4_000.0, 0.2),
            (BaseFamily::PolyaAeppli, 3_000.0, 20.0),
            (BaseFamily::Consul, 30.0, 0.9),
            (BaseFamily::LogarithmicFromTwo, 3_000.0, 0.0),
        ] {
            let (at, first) = ([scale, shape, 0.0], family.first_count());
            let mut law = family.law(variables(at));
            let all =
                Terms::new(&mut |claims| law.ln_pmf(claims), Shape::Wavy).ln_tail(first, 6_000);
            assert_agree(
                law.ln_tail(first, 6_000),
                all,
                at,
                2,
                &format!("{family:?}"),
            );
        }
    }
}
