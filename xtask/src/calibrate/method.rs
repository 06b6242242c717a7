//! The kinds of regression that are tried, each with the portfolios that it assumes.

use anyhow::Result;
use claimfreq::glm::{Covariance, Family};
use claimfreq::workflow::regress;
use rand_chacha::ChaCha8Rng;

use super::portfolio::{Effects, Exposures, Portfolio, Truth};

/// The over-dispersion of all portfolios but the Poisson's.
pub(super) const ALPHA: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    Poisson,
    Nb2,
    /// The Poisson with robust errors, on over-dispersed claims.
    Robust,
    Panel,
    /// The same as `Robust`, with three rows to a policy.
    RobustPanel,
}

impl Method {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Poisson => "Poisson",
            Self::Nb2 => "NB2",
            Self::Robust => "Robust Poisson",
            Self::Panel => "Panel",
            Self::RobustPanel => "Robust panel",
        }
    }

    pub(super) fn draw(
        self,
        effects: Effects,
        exposures: Exposures,
        rng: &mut ChaCha8Rng,
    ) -> Result<Portfolio> {
        let alpha = if self == Self::Poisson { 0.0 } else { ALPHA };
        let years = if matches!(self, Self::Panel | Self::RobustPanel) {
            3
        } else {
            1
        };
        Truth {
            effects,
            alpha,
            years,
        }
        .draw(exposures, rng)
    }

    pub(super) fn regress<'a>(
        self,
        portfolio: &Portfolio,
        formula: &'a str,
    ) -> regress::Builder<'a> {
        let regression = claimfreq::regress(portfolio.columns.clone(), formula).exposure("years");
        match self {
            Self::Poisson => regression.family(Family::Poisson),
            Self::Nb2 => regression,
            Self::Robust => regression
                .family(Family::Poisson)
                .covariance(Covariance::Robust),
            Self::Panel => regression.id("policy"),
            Self::RobustPanel => Self::Robust.regress(portfolio, formula).id("policy"),
        }
    }
}
