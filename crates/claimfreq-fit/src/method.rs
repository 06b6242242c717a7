use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Error;

/// What an estimate is chosen to do.
///
/// The two matching methods count an open class at its lower end, fit a family of one parameter by
/// its mean, and take their standard errors from the delta method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Maximises the likelihood. Standard errors come from the observed information.
    #[default]
    MaximumLikelihood,
    /// Matches as many moments as there are parameters.
    Moments,
    /// Matches the mean and the share of policies in the family's first class.
    FirstFrequency,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::MaximumLikelihood, Self::Moments, Self::FirstFrequency];

    /// `mle`, `moments` or `first-frequency`.
    pub fn name(self) -> &'static str {
        match self {
            Self::MaximumLikelihood => "mle",
            Self::Moments => "moments",
            Self::FirstFrequency => "first-frequency",
        }
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let mut methods = Self::ALL.iter().copied();
        let found = methods.find(|method| method.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::UnknownMethod { name: name.into() })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Serialize for Method {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Method {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        name.parse().map_err(serde::de::Error::custom)
    }
}

/// The divisor of the sample variance in the method of moments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Divisor {
    /// The number of policies.
    #[default]
    N,
    /// One less, as in Kupper's estimators.
    NMinusOne,
}
