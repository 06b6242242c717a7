//! The options of a simulation.

use rand_distr::Gamma;

use crate::{Error, Rows};

/// The size, seed and heterogeneity of a portfolio.
///
/// A policy's draws depend only on the seed and its number. A larger portfolio therefore starts
/// with the smaller one, and more years leave the earlier years as they were.
///
/// With the `serde` feature it is a map of `policies`, `years`, `alpha` and `seed`. On reading, a
/// missing key takes its default, and an unknown key or a value out of range is an error.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[must_use]
pub struct Simulation {
    policies: u64,
    years: u32,
    alpha: f64,
    seed: u64,
}

impl Default for Simulation {
    fn default() -> Self {
        Self {
            policies: 61_900,
            years: 1,
            alpha: 1.2,
            seed: 1,
        }
    }
}

impl Simulation {
    /// One year of 61,900 policies, the size of Valecký's portfolio, with α = 1.2 and seed 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of policies.
    pub fn policies(self, policies: u64) -> Self {
        Self { policies, ..self }
    }

    /// Sets the number of years, and so of rows, per policy: from 1 to 100.
    pub fn years(self, years: u32) -> Self {
        Self { years, ..self }
    }

    /// Sets the variance of the risk level, from 0 (Poisson counts) to 100.
    pub fn alpha(self, alpha: f64) -> Self {
        Self { alpha, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Streams the rows, by policy and then by year.
    ///
    /// # Errors
    /// Fails if α or the number of years is out of range.
    pub fn rows(&self) -> Result<Rows, Error> {
        let Self { alpha, years, .. } = *self;
        let refuse = |name, value, rule| Error::Parameter { name, value, rule };
        let bad_alpha = || refuse("alpha", alpha, "from 0 to 100");
        if !(0.0..=100.0).contains(&alpha) {
            return Err(bad_alpha());
        }
        if !(1..=100).contains(&years) {
            return Err(refuse("years", years.into(), "from 1 to 100"));
        }
        // Below ε² every risk level rounds to 1, and 1/α may overflow.
        let varies = alpha > f64::EPSILON * f64::EPSILON;
        let risk_levels = varies.then(|| Gamma::new(1.0 / alpha, alpha));
        let risk_levels = risk_levels.transpose().map_err(|_| bad_alpha())?;
        Ok(Rows::new(self.policies, years, risk_levels, self.seed))
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Simulation {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(remote = "Simulation", rename = "Simulation")]
        #[serde(default = "Simulation::new", deny_unknown_fields)]
        struct Unchecked {
            policies: u64,
            years: u32,
            alpha: f64,
            seed: u64,
        }

        let simulation = Unchecked::deserialize(deserializer)?;
        simulation.rows().map_err(serde::de::Error::custom)?;
        Ok(simulation)
    }
}
