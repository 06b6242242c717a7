//! The event laws whose pgf is a formula, and which stay in their family when tilted.

use std::any::Any;

use claimfreq_dist::{self as dist, CountDistribution, Family, Model};
use realfft::num_complex::Complex64;

use crate::complex::{exp_m1, ln_1p};
use claimfreq_numeric::special::ln_add;

/// A law without a stable recursion is tabulated instead if it ends near this count, so that
/// direct convolution can be used.
const SMALL: f64 = 4096.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum ClosedForm {
    Poisson {
        mean: f64,
    },
    /// With mean `size · odds`.
    NegativeBinomial {
        size: f64,
        odds: f64,
    },
    /// Both chances are kept, as either can be too small to be 1 minus the other.
    Binomial {
        trials: f64,
        success: f64,
        failure: f64,
    },
    /// The Poisson-Pascal, `ln G(z) = mean / (rβ) · ((1 − β(z − 1))^−r − 1)` with `r ≠ 0`. It is the
    /// PIG at `r = −1/2` and the Polya-Aeppli at `r = 1`.
    Pascal {
        mean: f64,
        r: f64,
        beta: f64,
    },
    /// Neyman's type A, with mean `clusters · each`.
    Neyman {
        clusters: f64,
        each: f64,
    },
}

impl ClosedForm {
    /// The formula of a [`Model`], or of a law that converts to one, if it has a formula.
    pub(crate) fn of(law: &dyn Any) -> Option<Self> {
        fn model<L: Any + Clone + Into<Model>>(law: &dyn Any) -> Option<Model> {
            law.downcast_ref::<L>().cloned().map(Into::into)
        }
        let conversions = [
            model::<Model>,
            model::<dist::Poisson>,
            model::<dist::NegativeBinomial>,
            model::<dist::Geometric>,
            model::<dist::Binomial>,
            model::<dist::PoissonInverseGaussian>,
            model::<dist::PolyaAeppli>,
            model::<dist::PoissonPascal>,
            model::<dist::NeymanA>,
        ];
        let model = conversions.iter().find_map(|convert| convert(law))?;
        let mean = Some(model.mean()).filter(|&mean| mean > 0.0)?;
        let negative_binomial = |odds: f64| Self::NegativeBinomial {
            size: mean / odds,
            odds,
        };
        let pascal = |r: f64, beta: f64| match (r, beta) {
            (_, 0.0) => Self::Poisson { mean },
            (0.0, _) => negative_binomial(beta),
            _ => Self::Pascal { mean, r, beta },
        };
        Some(match (model.family(), model.parameters()) {
            (Family::Poisson, _) => Self::Poisson { mean },
            (Family::NegativeBinomial, &[size, _]) => negative_binomial(mean / size),
            (Family::Geometric, _) => negative_binomial(mean),
            // A tail falls by about a factor of e for each variance over mean.
            _ if mean + 50.0 * model.variance() / mean <= SMALL => return None,
            (Family::Binomial, &[trials, success]) => Self::Binomial {
                trials,
                success,
                failure: 1.0 - success,
            },
            (Family::PoissonInverseGaussian, &[_, alpha]) => pascal(-0.5, 2.0 * alpha * mean),
            (Family::PolyaAeppli, &[_, p]) => pascal(1.0, p / (1.0 - p)),
            (Family::PoissonPascal, &[_, r, beta]) => pascal(r, beta),
            (Family::NeymanA, &[clusters, each]) => Self::Neyman { clusters, each },
            _ => return None,
        })
    }

    /// `ln E[exp(tilt · N)]`, which is infinite where the sum diverges.
    pub(crate) fn ln_mgf(self, tilt: f64) -> f64 {
        let growth = tilt.exp_m1();
        match self {
            Self::Poisson { mean } => mean * growth,
            Self::NegativeBinomial { odds, .. } | Self::Pascal { beta: odds, .. }
                if odds * growth >= 1.0 =>
            {
                f64::INFINITY
            }
            Self::NegativeBinomial { size, odds } => -size * (-odds * growth).ln_1p(),
            Self::Binomial {
                trials,
                success,
                failure,
            } => match success * growth {
                gain @ -0.5..=1e100 => trials * gain.ln_1p(),
                _ => trials * ln_add(failure.ln(), success.ln() + tilt),
            },
            Self::Pascal { mean, r, beta } => {
                mean / (r * beta) * (-r * (-beta * growth).ln_1p()).exp_m1()
            }
            Self::Neyman { clusters, each } => clusters * (each * growth).exp_m1(),
        }
    }

    /// The logarithm of the pgf at `1 + offset`, in the unit disc.
    pub(crate) fn ln_pgf(self, offset: Complex64) -> Complex64 {
        match self {
            Self::Poisson { mean } => offset * mean,
            Self::NegativeBinomial { size, odds } => ln_1p(offset * -odds) * -size,
            Self::Binomial {
                trials, success, ..
            } => ln_1p(offset * success) * trials,
            Self::Pascal { mean, r, beta } => {
                exp_m1(ln_1p(offset * -beta) * -r) * (mean / (r * beta))
            }
            Self::Neyman { clusters, each } => exp_m1(offset * each) * clusters,
        }
    }

    /// The law proportional to `P(n) exp(tilt · n)`.
    pub(crate) fn tilted(self, tilt: f64) -> Self {
        let (factor, growth) = (tilt.exp(), tilt.exp_m1());
        let tilted_odds = |odds: f64| odds * factor / (1.0 - odds * growth);
        match self {
            Self::Poisson { mean } => Self::Poisson {
                mean: mean * factor,
            },
            Self::NegativeBinomial { size, odds } => Self::NegativeBinomial {
                size,
                odds: tilted_odds(odds),
            },
            Self::Binomial {
                trials,
                success,
                failure,
            } => {
                let logit = success.ln() - failure.ln() + tilt;
                Self::Binomial {
                    trials,
                    success: 1.0 / (1.0 + (-logit).exp()),
                    failure: 1.0 / (1.0 + logit.exp()),
                }
            }
            Self::Pascal { mean, r, beta } => Self::Pascal {
                mean: mean * (tilt - (r + 1.0) * (-beta * growth).ln_1p()).exp(),
                r,
                beta: tilted_odds(beta),
            },
            Self::Neyman { clusters, each } => Self::Neyman {
                clusters: clusters * (each * growth).exp(),
                each: each * factor,
            },
        }
    }

    /// The mean and the variance.
    pub(crate) fn moments(self) -> (f64, f64) {
        let (mean, dispersion) = match self {
            Self::Poisson { mean } => (mean, 1.0),
            Self::NegativeBinomial { size, odds } => (size * odds, 1.0 + odds),
            Self::Binomial {
                trials,
                success,
                failure,
            } => (trials * success, failure),
            Self::Pascal { mean, r, beta } => (mean, 1.0 + (r + 1.0) * beta),
            Self::Neyman { clusters, each } => (clusters * each, 1.0 + each),
        };
        (mean, mean * dispersion)
    }
}
