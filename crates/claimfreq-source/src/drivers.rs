//! The input of merit rating.

use claimfreq_merit::RiskLevel;

use crate::source::Source;

/// The drivers to be rated: anything that is a [`Source`] of their claim counts, or a
/// [`RiskLevel`] that is already known.
#[derive(Debug)]
pub struct Drivers(Known);

#[derive(Debug)]
enum Known {
    Data(Box<Source>),
    RiskLevel(RiskLevel),
}

impl Drivers {
    /// Not public API: the source, or else the known risk level. This type has to be defined beside
    /// [`Source`], or its two conversions could overlap.
    #[doc(hidden)]
    pub fn into_source(self) -> Result<Source, RiskLevel> {
        match self.0 {
            Known::Data(source) => Ok(*source),
            Known::RiskLevel(risk_level) => Err(risk_level),
        }
    }
}

impl<S: Into<Source>> From<S> for Drivers {
    fn from(source: S) -> Self {
        Self(Known::Data(Box::new(source.into())))
    }
}

impl From<RiskLevel> for Drivers {
    fn from(risk_level: RiskLevel) -> Self {
        Self(Known::RiskLevel(risk_level))
    }
}
