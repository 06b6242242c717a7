//! The Poisson-Pascal as a sum over the number of clusters, the empty ones included.
//!
//! Few terms count if clusters are large and regular, which is where the likelihood has many peaks to
//! search. A probability then costs far less than the recursion through all the counts below it.

use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::search::first_count;
use claimfreq_numeric::special::ln_factorial;

use super::direct::Panjer;
use super::interface::Law;

/// One count costs about as much as this many steps of the recursion.
pub(crate) const STEPS_PER_MIXTURE: u64 = 100;

/// A term this small beside the largest ends a sum.
const NEGLIGIBLE: f64 = 1e-17;

#[derive(Debug)]
pub(super) struct Mixture<const N: usize> {
    clusters: Jet<N>,
    /// A cluster's claims are negative binomial with this mean and `α = 1/r`.
    size: Jet<N>,
    alpha: Jet<N>,
}

impl<const N: usize> Mixture<N> {
    /// `None` if clusters would be many, or nearly all empty.
    pub(super) fn new([frequency, d, c]: [Jet<N>; 3], exposure: f64) -> Option<Self> {
        let size = d * (1.0 - c);
        let clusters = frequency * exposure / size;
        (c.value < 0.9 && size.value > 0.5 && clusters.value < 1e4).then(|| Self {
            clusters,
            size,
            alpha: c / (1.0 - c),
        })
    }

    /// For one claim or more.
    pub(super) fn ln_pmf(&self, claims: u64) -> Jet<N> {
        self.ln_mixed(claims, &|n| self.given(n).ln_pmf(claims))
    }

    /// `ln P(X ≥ from)`, for one claim or more.
    pub(super) fn ln_tail(&self, from: u64) -> Jet<N> {
        self.ln_mixed(from, &|n| self.ln_tail_given(n, from))
    }

    /// The law of the claims in `n` clusters.
    fn given(&self, n: f64) -> Panjer<N> {
        Panjer::negative_binomial(self.size * n, self.alpha / n)
    }

    /// Sums the lesser side of `from`, each term from the one before.
    fn ln_tail_given(&self, n: f64, from: u64) -> Jet<N> {
        let mut law = self.given(n);
        let (mean, alpha, step) = (self.size.value * n, law.alpha, law.ln_step.exp());
        // P(k + 1) / P(k).
        let ratio = |k: f64| step * (alpha * k + 1.0) * (k + 1.0).recip();
        let (ln_first, mut k) = (law.ln_pmf(from), from as f64);
        let (mut term, mut sum) = (Jet::constant(1.0), Jet::constant(0.0));
        if k > mean + (mean * (1.0 + alpha.value * mean)).sqrt() {
            while term.value > NEGLIGIBLE * sum.value {
                sum += term;
                (term, k) = (term * ratio(k), k + 1.0);
            }
            return ln_first + sum.ln();
        }
        term = ln_first.exp();
        while k > 0.0 && term.value > NEGLIGIBLE * sum.value {
            k -= 1.0;
            term = term * ratio(k).recip();
            sum += term;
        }
        (-sum).ln_1p()
    }

    /// Averages a probability about `claims` over the number of clusters, in which it is log-concave.
    fn ln_mixed(&self, claims: u64, ln_given: &dyn Fn(f64) -> Jet<N>) -> Jet<N> {
        let clusters = self.clusters;
        let ln_clusters = clusters.ln();
        let ln_term = |n: u64| ln_given(n as f64) + ln_clusters * n as f64 - ln_factorial(n);
        let needed = (claims as f64 / self.size.value) as u64;
        let falls = |n| ln_term(n + 1).value < ln_term(n).value;
        let peak = first_count(
            1..=2 * (needed + clusters.value as u64) + 2,
            needed,
            1,
            falls,
        );
        let ln_peak = ln_term(peak);
        let over_peak = |n| (ln_term(n) - ln_peak).exp();
        let counts = |term: &Jet<N>| term.value > NEGLIGIBLE;
        let below = (1..peak).rev().map(over_peak).take_while(counts);
        let above = (peak + 1..).map(over_peak).take_while(counts);
        let rest = (below.chain(above)).fold(Jet::constant(0.0), |sum, term| sum + term);
        ln_peak + rest.ln_1p() - clusters
    }
}
