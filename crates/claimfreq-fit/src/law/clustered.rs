//! The generalized Poisson-Pascal and its clusters.
//!
//! Pick a claim at random. The number `Y` of other claims in its cluster is negative binomial with
//! mean `d` and dispersion `c = 1 / (r + 1)`. These coordinates have no singularity at `r = 0`,
//! where the clusters are logarithmic, nor as `r → ∞`, where they are Poisson.

use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::internal::series::{exp_ratio, ln_ratio};

use super::direct::Panjer;
use super::interface::Law;
use super::mixture::{Mixture, STEPS_PER_MIXTURE};
use super::tail::{Shape, Terms};
use crate::numeric::convolution::Convolution;

/// `E[1 / (Y + 1)]`, the reciprocal of the mean size of a cluster.
pub(crate) fn clusters_per_claim<const N: usize>(d: Jet<N>, c: Jet<N>) -> Jet<N> {
    let ratio = ln_ratio(c * d);
    ratio * exp_ratio((1.0 - c) * d * ratio)
}

/// The size of one cluster: `P(k) ∝ P(Y = k − 1) / k`.
#[derive(Debug)]
pub(super) struct Cluster<const N: usize> {
    others: Panjer<N>,
    ln_total: Jet<N>,
}

impl<const N: usize> Cluster<N> {
    pub(super) fn new(d: Jet<N>, c: Jet<N>) -> Self {
        Self {
            others: Panjer::negative_binomial(d, c),
            ln_total: clusters_per_claim(d, c).ln(),
        }
    }
}

impl<const N: usize> Law<N> for Cluster<N> {
    fn ln_pmf(&mut self, claims: u64) -> Jet<N> {
        self.others.ln_pmf(claims - 1) - (claims as f64).ln() - self.ln_total
    }
}

/// A Poisson number of clusters: `k P(k) = μ Σ_j P(Y = j) P(k − 1 − j)`.
#[derive(Debug)]
pub(super) struct Clustered<const N: usize> {
    others: Panjer<N>,
    ln_frequency: Jet<N>,
    clusters_per_unit: Jet<N>,
    exposure: f64,
    /// `P(Y = j)` with `P(k) / P(0)` at this exposure.
    sums: Convolution<N>,
    /// The frequency, `d` and `c`, except at the stable limit.
    coordinates: Option<[Jet<N>; 3]>,
    has_few_counts: bool,
}

impl<const N: usize> Clustered<N> {
    pub(super) fn new(frequency: Jet<N>, d: Jet<N>, c: Jet<N>) -> Self {
        let clusters = frequency * clusters_per_claim(d, c);
        Self {
            coordinates: Some([frequency, d, c]),
            ..Self::of(Panjer::negative_binomial(d, c), frequency, clusters)
        }
    }

    /// The limit as `d` grows with `c > 1`, whose pgf is `exp(−λ (1 − z)^(1 − 1/c))`.
    pub(super) fn stable(lambda: Jet<N>, c: Jet<N>) -> Self {
        Self::of(Panjer::power_tail(c), lambda * (1.0 - c.recip()), lambda)
    }

    fn of(others: Panjer<N>, frequency: Jet<N>, clusters_per_unit: Jet<N>) -> Self {
        let mut sums = Convolution::default();
        sums.push_kernel(others.ln_zero);
        sums.push_signal(Jet::constant(0.0));
        Self {
            others,
            ln_frequency: frequency.ln(),
            clusters_per_unit,
            exposure: 1.0,
            sums,
            coordinates: None,
            has_few_counts: false,
        }
    }

    fn mixture_for(&self, claims: u64) -> Option<Mixture<N>> {
        let is_quicker = self.has_few_counts && claims >= STEPS_PER_MIXTURE;
        Mixture::new(self.coordinates.filter(|_| is_quicker)?, self.exposure)
    }

    fn step(&mut self) {
        let k = self.sums.ln_signal().len();
        if self.sums.ln_kernel().len() < k {
            let j = (k - 1) as f64;
            let ratio = (self.others.alpha * (j - 1.0) + 1.0) * j.recip();
            let next = self.sums.ln_kernel()[k - 2] + self.others.ln_step + ratio.ln();
            self.sums.push_kernel(next);
        }
        let ln_share = (self.exposure / k as f64).ln();
        let next = self.sums.ln_latest() + self.ln_frequency + ln_share;
        self.sums.push_signal(next);
    }
}

impl<const N: usize> Law<N> for Clustered<N> {
    fn expose(&mut self, exposure: f64) {
        self.exposure = exposure;
        self.sums.clear_signal();
        self.sums.push_signal(Jet::constant(0.0));
    }

    fn expect_few_counts(&mut self) {
        self.has_few_counts = true;
    }

    fn ln_tail(&mut self, first: u64, from: u64) -> Jet<N> {
        if let Some(mixture) = self.mixture_for(from) {
            return mixture.ln_tail(from);
        }
        // If P(Y = j) falls from the start, the law is self-decomposable, and so has one peak.
        let shape = match self.others.ln_step.value <= 0.0 {
            true => Shape::Recursive,
            false => Shape::Wavy,
        };
        Terms::new(&mut |claims| self.ln_pmf(claims), shape).ln_tail(first, from)
    }

    fn ln_pmf(&mut self, claims: u64) -> Jet<N> {
        if let Some(mixture) = self.mixture_for(claims) {
            return mixture.ln_pmf(claims);
        }
        while self.sums.ln_signal().len() <= claims as usize {
            self.step();
        }
        self.sums.ln_signal()[claims as usize] - self.clusters_per_unit * self.exposure
    }
}
