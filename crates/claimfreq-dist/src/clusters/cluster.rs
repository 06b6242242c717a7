//! The claims in one cluster.

use crate::numeric::Wide;

/// The law of the claims in one cluster, with empty clusters counted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cluster {
    /// Poisson with this mean.
    Poisson(f64),
    /// Negative binomial with size r, extended to r > −1, and mean rβ.
    Pascal { r: f64, beta: Wide },
}

impl Cluster {
    /// The size r, which is infinite for Poisson clusters, and the scale β or φ.
    pub(crate) fn size_and_scale(self) -> (f64, Wide) {
        match self {
            Self::Poisson(phi) => (f64::INFINITY, phi.into()),
            Self::Pascal { r, beta } => (r, beta),
        }
    }

    /// Occupied clusters per claim, if each claim is kept with probability `share`.
    pub(super) fn occupied_per_claim(self, share: f64) -> Wide {
        // (1 − e^−y)/y
        let damping = |y: Wide| {
            if y.value().abs() < 1e-33 {
                Wide::ONE
            } else {
                -(-y).exp_m1() / y
            }
        };
        match self {
            Self::Poisson(phi) => damping(Wide::from(phi) * share) * share,
            Self::Pascal { r, beta } => {
                let ln_base = (beta * share).ln_1p();
                damping(ln_base * r) * (ln_base / beta)
            }
        }
    }

    /// The ratios of the second factorial cumulant to the first, and of the third to the second.
    pub(crate) fn cumulant_ratios(self) -> [f64; 2] {
        match self {
            Self::Poisson(phi) => [phi; 2],
            Self::Pascal { r, beta } => [r + 1.0, r + 2.0].map(|size| size * beta.value()),
        }
    }
}
