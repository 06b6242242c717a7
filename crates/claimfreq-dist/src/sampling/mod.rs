//! Random counts from every law, through [`Distribution`]. A draw above `u64::MAX` gives `u64::MAX`.

mod inversion;
mod wrappers;

pub use inversion::Sampler;
use rand::distr::{Distribution, OpenClosed01};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::clusters::{Cluster, CompoundPoisson, Mixture};
use crate::numeric::search::first_count;
use crate::numeric::tails::ln_complement;
use crate::{
    Binomial, Borel, Consul, CountDistribution, Finite, GeneralizedPoisson, Geometric, Logarithmic,
    NegativeBinomial, NeymanA, Poisson, PoissonInverseGaussian, PoissonPascal, PolyaAeppli, Zeta,
};

/// A uniform number above 0 and at most 1.
fn uniform<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    rng.sample(OpenClosed01)
}

/// A Poisson count as a double, since a number of clusters can exceed `u64::MAX`.
fn poisson<R: Rng + ?Sized>(mean: f64, rng: &mut R) -> f64 {
    // From here on the skewness is below 10⁻⁶, and the next term of the expansion 10⁻¹².
    const NEARLY_NORMAL: f64 = 1e12;
    if mean < NEARLY_NORMAL {
        return rand_distr::Poisson::new(mean).map_or(0.0, |law| law.sample(rng));
    }
    let z: f64 = rng.sample(StandardNormal);
    (mean + (z * mean.sqrt() + (z * z - 1.0) / 6.0)).round()
}

/// A gamma number of rate 1, which is 0 for a shape of 0.
fn gamma<R: Rng + ?Sized>(shape: f64, rng: &mut R) -> f64 {
    rand_distr::Gamma::new(shape, 1.0).map_or(0.0, |law| law.sample(rng))
}

fn negative_binomial<R: Rng + ?Sized>(size: f64, mean: f64, rng: &mut R) -> f64 {
    if mean == 0.0 {
        0.0
    } else {
        poisson(gamma(size, rng) / size * mean, rng)
    }
}

/// The number of failures before a success, when each fails with probability e^`ln_ratio`.
fn geometric<R: Rng + ?Sized>(ln_ratio: f64, rng: &mut R) -> u64 {
    (uniform(rng).ln() / ln_ratio) as u64
}

/// A compound Poisson count with r ≥ 0.
fn clustered<R: Rng + ?Sized>(law: &CompoundPoisson, rng: &mut R) -> u64 {
    let Mixture {
        clusters,
        cluster,
        is_fixed,
    } = Mixture::new(law.mean, law.cluster);
    let n = if is_fixed {
        clusters.value()
    } else {
        poisson(clusters.value(), rng)
    };
    let claims = match cluster {
        Cluster::Poisson(phi) => poisson(n * phi, rng),
        Cluster::Pascal { r, beta } => negative_binomial(n * r, n * r * beta.value(), rng),
    };
    claims as u64
}

/// Michael, Schucany and Haas's method for a mean of 1, in a form that does not cancel.
fn inverse_gaussian<R: Rng + ?Sized>(variance: f64, rng: &mut R) -> f64 {
    let half = 0.5 * variance * rng.sample::<f64, _>(StandardNormal).powi(2);
    let large = 1.0 + half + (half * (2.0 + half)).sqrt();
    if uniform(rng) * (1.0 + large) <= 1.0 {
        large
    } else {
        large.recip()
    }
}

macro_rules! samplers {
    ($($law:ty: |$this:ident, $rng:ident| $draw:expr;)*) => {$(
        impl Distribution<u64> for $law {
            fn sample<R: Rng + ?Sized>(&self, $rng: &mut R) -> u64 {
                let $this = self;
                $draw
            }
        }
    )*};
}

samplers! {
    Poisson: |law, rng| poisson(law.mean(), rng) as u64;
    NegativeBinomial: |law, rng| negative_binomial(law.size(), law.mean(), rng) as u64;
    Geometric: |law, rng| geometric(law.ln_ratio, rng);
    NeymanA: |neyman, rng| clustered(&neyman.law, rng);
    PolyaAeppli: |polya, rng| clustered(&polya.law, rng);
    GeneralizedPoisson: |law, rng| law.sampler.draw(law, rng);
    Consul: |law, rng| law.sampler.draw(law, rng);
    Borel: |law, rng| law.sampler.draw(law, rng);
}

impl Distribution<u64> for Binomial {
    /// `rand_distr` loses accuracy with very many trials, so they are first halved: each trial is a
    /// uniform number, and their median has a beta law.
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let is_mirrored = self.probability() > 0.5;
        let (mut left, mut p) = (
            self.trials(),
            self.probability().min(1.0 - self.probability()),
        );
        let mut count = 0;
        while left > 1 << 30 {
            let rank = left / 2;
            let [below, above] = [rank, left + 1 - rank].map(|shape| gamma(shape as f64, rng));
            let median = below / (below + above);
            if median < p {
                (count, left, p) = (count + rank, left - rank, (p - median) / (1.0 - median));
            } else {
                (left, p) = (rank - 1, p / median);
            }
        }
        count += rand_distr::Binomial::new(left, p).map_or(0, |law| law.sample(rng));
        if is_mirrored {
            self.trials() - count
        } else {
            count
        }
    }
}

impl Distribution<u64> for PoissonInverseGaussian {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let alpha = self.law.cluster.cumulant_ratios()[0] / self.mean();
        poisson(self.mean() * inverse_gaussian(alpha, rng), rng) as u64
    }
}

impl Distribution<u64> for PoissonPascal {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        match self.law.cluster {
            Cluster::Pascal { r: ..0.0, .. } => self.sampler.draw(self, rng),
            _ => clustered(&self.law, rng),
        }
    }
}

impl Distribution<u64> for Logarithmic {
    /// Kemp's method: a geometric count whose ratio is 1 − (1 − p)^U.
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let ln_ratio = ln_complement(uniform(rng) * (-self.p).ln_1p());
        geometric(ln_ratio, rng).saturating_add(1)
    }
}

impl Distribution<u64> for Zeta {
    /// Devroye's rejection from the whole part of a Pareto variable.
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let index = self.delta - 1.0;
        // The Pareto law's mass from x to x + 1, over x^−δ.
        let envelope_ratio = |x: f64| -x * (-index * x.recip().ln_1p()).exp_m1();
        loop {
            let x = uniform(rng).powf(-index.recip()).floor().min(1e30);
            if uniform(rng) * envelope_ratio(x) <= envelope_ratio(1.0) {
                return x as u64;
            }
        }
    }
}

impl Distribution<u64> for Finite {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let level = uniform(rng);
        first_count(self.support(), 0, u64::MAX, |x| self.cdf(x) >= level)
    }
}
