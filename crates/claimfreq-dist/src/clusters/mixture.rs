//! A compound Poisson law with r ≥ 0, as a sum over the number of clusters.

use super::cluster::Cluster;
use super::event::Event;
use crate::numeric::Wide;
use crate::numeric::quadrature::{ln_sum, ln_trapezoid};
use crate::numeric::saddle_point::{ln_negative_binomial, ln_poisson};
use crate::numeric::search::first_double;
use crate::numeric::tails::{Tails, ln_add};

/// From this many clusters on, nearly all of them empty, taking their number as fixed changes no digit.
const FIXED_FROM: f64 = 1e28;

/// Given n clusters, the claims are Poisson or negative binomial.
pub(crate) struct Mixture {
    /// The expected number of clusters.
    pub(crate) clusters: Wide,
    pub(crate) cluster: Cluster,
    pub(crate) is_fixed: bool,
}

impl Mixture {
    pub(crate) fn new(mean: Wide, cluster: Cluster) -> Self {
        let (clusters, cluster, is_fixed) = match cluster {
            Cluster::Poisson(phi) => (mean / phi, cluster, false),
            Cluster::Pascal { r, beta } => match mean / beta {
                size if size.value() < FIXED_FROM * r => (size / r, cluster, false),
                size => (size, Cluster::Pascal { r: 1.0, beta }, true),
            },
        };
        Self {
            clusters,
            cluster,
            is_fixed,
        }
    }

    pub(super) fn ln_probability(&self, event: Event, x: u64) -> f64 {
        if self.is_fixed {
            return self.ln_given(self.clusters, event, x);
        }
        let ln_term = |n: Wide| ln_poisson(n, self.clusters) + self.ln_given(n, event, x);
        let likeliest = self.likeliest_clusters(x as f64);
        let peak = match event {
            Event::Exactly => likeliest,
            Event::AtMost => likeliest.min(self.clusters.value()),
            Event::Above => likeliest.max(self.clusters.value()),
        };
        // Each side starts from its largest term. The term for no cluster is added separately.
        let (below, stride) = (Wide::from(peak.floor()), self.stride(peak, x as f64));
        let side = |from: Wide, to: f64| match stride {
            Some(stride) => ln_trapezoid(ln_term, from, stride.copysign(to - peak)),
            None => ln_sum(ln_term, from, to.into()),
        };
        let mut total = side(below + stride.unwrap_or(1.0), f64::INFINITY);
        if peak >= 1.0 {
            total = ln_add(total, side(below, 1.0));
        }
        match event {
            Event::AtMost => ln_add(total, -self.clusters.value()),
            _ => total,
        }
    }

    /// Where the joint probability of n clusters and `x` claims peaks, taking ψ(y) as ln(y − ½).
    fn likeliest_clusters(&self, x: f64) -> f64 {
        let x = x.max(1.0);
        let slope = |n: f64| match self.cluster {
            Cluster::Poisson(phi) => x / n - phi,
            Cluster::Pascal { r, beta } => {
                1.0 / n + r * (((x - 1.0) / (n * r + 0.5)).ln_1p() - beta.value().ln_1p())
            }
        };
        first_double(0.5, 1e30, |n| {
            (self.clusters.value() / (n + 0.5)).ln() + slope(n) < 0.0
        })
    }

    /// A step for the trapezoidal rule, if the terms about `n` form one wide, smooth bell.
    ///
    /// Both factors of a term must be resolved, and the rule saves work only if their widths are alike.
    fn stride(&self, n: f64, x: f64) -> Option<f64> {
        // The curvature that the claims add to the logarithm, over that of the Poisson factor.
        let curvature_ratio = match self.cluster {
            Cluster::Poisson(phi) => phi.max(x / n),
            Cluster::Pascal { r, beta } => r * (x / (n * r + x)).max((beta / (beta + 1.0)).value()),
        };
        let stride = (0.4 * (n / (1.0 + curvature_ratio)).sqrt()).floor();
        (n > 200.0 && curvature_ratio < 100.0 && stride > 1.0).then_some(stride)
    }

    fn ln_given(&self, n: Wide, event: Event, x: u64) -> f64 {
        let (size, mean) = match self.cluster {
            Cluster::Poisson(phi) => (None, n * phi),
            Cluster::Pascal { r, beta } => (Some(n.value() * r), n * r * beta),
        };
        let ln_term = |x| match size {
            None => ln_poisson(x, mean),
            Some(size) => ln_negative_binomial(x, size, mean),
        };
        let tails = || Tails::by_summing(ln_term, 0, mean.value(), x);
        match event {
            Event::Exactly => ln_term(x.into()),
            Event::AtMost => tails().mirrored().ln_sf(),
            Event::Above => tails().ln_sf(),
        }
    }
}
