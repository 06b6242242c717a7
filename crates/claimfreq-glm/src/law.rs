//! The two likelihoods that are maximised.

use claimfreq_tariff::Family;
use claimfreq_terms::Error;

/// The distribution whose likelihood a fit maximises.
///
/// [`Family`] may gain variants, so it is converted once. This type has no `PartialEq`, so that a
/// new law has to be handled wherever the laws differ.
#[derive(Clone, Copy)]
pub(crate) enum CountLaw {
    Poisson,
    NegativeBinomial,
}

impl CountLaw {
    /// A family's law, and whether its covariance is scaled by Pearson's dispersion.
    pub(crate) fn of(family: Family) -> Result<(Self, bool), Error> {
        match family {
            Family::Poisson => Ok((Self::Poisson, false)),
            Family::QuasiPoisson => Ok((Self::Poisson, true)),
            Family::NegativeBinomial => Ok((Self::NegativeBinomial, false)),
            _ => Err(Error::parameter(format!(
                "the family {family:?} needs a newer claimfreq-glm"
            ))),
        }
    }

    /// Whether α is estimated, and not held at 0.
    pub(crate) fn has_alpha(self) -> bool {
        match self {
            Self::Poisson => false,
            Self::NegativeBinomial => true,
        }
    }
}
