//! The drivers on a scale, and averages over their claim frequencies.

use claimfreq_numeric::quadrature::integrate;
use serde::{Deserialize, Serialize};

use super::classes::{Class, groups, pool, share};
use crate::error::NOT_NEGATIVE;
use crate::log_level::LogLevel;
use crate::{Error, RiskLevel};

/// An a priori frequency of 0 is replaced by this, so that it has a logarithm.
const LEAST_FREQUENCY: f64 = 1e-100;

/// Classes within this many widths of the risk level's density share one integral.
const WIDTHS_PER_INTEGRAL: f64 = 32.0;

/// The number of integrals for each level. They are in the order of [`LevelIntegrals`].
const INTEGRALS: usize = 4;

/// The drivers who are put on a [`Scale`](crate::Scale).
///
/// It is stored as its `risk_level` and its `classes`, pairs of a frequency and a weight.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub struct Population {
    risk_level: RiskLevel,
    /// In ascending order, all different, with shares that sum to 1.
    classes: Vec<Class>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    risk_level: RiskLevel,
    classes: Option<Vec<(f64, f64)>>,
}

impl From<Population> for Stored {
    fn from(population: Population) -> Self {
        let risk_level = population.risk_level;
        let pair = |class: &Class| (class.ln_frequency.exp(), class.share);
        let classes = (population != Population::new(risk_level))
            .then(|| population.classes.iter().map(pair).collect());
        Self {
            risk_level,
            classes,
        }
    }
}

impl TryFrom<Stored> for Population {
    type Error = Error;

    fn try_from(
        Stored {
            risk_level,
            classes,
        }: Stored,
    ) -> Result<Self, Error> {
        let alike = Self::new(risk_level);
        classes.into_iter().try_fold(alike, Self::with_classes)
    }
}

/// The expectations, over all drivers, of being at one level times 1, θ, fθ and f, where f is the
/// a priori frequency and fθ the true one.
pub(super) struct LevelIntegrals {
    pub(super) share: f64,
    pub(super) relativity: f64,
    pub(super) frequency: f64,
    pub(super) a_priori: f64,
}

impl Population {
    /// Drivers who all pay the same base premium, and whose frequencies follow `risk_level`.
    pub fn new(risk_level: RiskLevel) -> Self {
        let classes = vec![Class {
            ln_frequency: risk_level.mean().ln(),
            share: 1.0,
        }];
        Self {
            risk_level,
            classes,
        }
    }

    /// Attaches a priori classes, each a frequency and a weight such as its exposure. A driver's
    /// frequency is then that of the class times the risk level over its mean.
    ///
    /// Relativities then price only what the tariff does not: young drivers, who gather at the
    /// upper levels, are not charged for their age twice. Every policy may be its own class.
    ///
    /// # Errors
    /// Fails if a frequency or weight is negative or not finite, or no weight is positive.
    pub fn with_classes(
        self,
        classes: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Self, Error> {
        let mut sorted = Vec::new();
        for (row, (frequency, weight)) in classes.into_iter().enumerate() {
            let ln_frequency = NOT_NEGATIVE
                .check_row("frequency", row, frequency)?
                .max(LEAST_FREQUENCY)
                .ln();
            if NOT_NEGATIVE.check_row("weight", row, weight)? > 0.0 {
                sorted.push(Class {
                    ln_frequency,
                    share: weight,
                });
            }
        }
        if sorted.is_empty() {
            return Err(Error::Parameter {
                name: "the weight of the classes",
                value: 0.0,
                rule: "positive",
            });
        }
        sorted.sort_by(|a, b| a.ln_frequency.total_cmp(&b.ln_frequency));
        let total = share(&sorted);
        let merge = |alike: &[Class]| Class {
            share: share(alike) / total,
            ..alike[0]
        };
        let classes = sorted
            .chunk_by(|a, b| a.ln_frequency == b.ln_frequency)
            .map(merge)
            .collect();
        Ok(Self { classes, ..self })
    }

    /// The expected claims per year of all drivers together.
    pub fn frequency(&self) -> f64 {
        self.classes
            .iter()
            .map(|class| class.share * class.ln_frequency.exp())
            .sum()
    }

    /// Averages `shares`, the probability of each of `levels` at a frequency, over the drivers.
    pub(super) fn integrate(
        &self,
        levels: usize,
        shares: impl Fn(f64) -> Result<Vec<f64>, Error>,
    ) -> Result<Vec<LevelIntegrals>, Error> {
        // A level's probability changes on a scale of at least about 1/levels in the log frequency.
        // Pooling classes over a twentieth of that has a relative error of about 0.05⁴/4320, or
        // 1.5e-9.
        let pool_width =
            |first: &Class| 0.05 / levels.max(20) as f64 / first.ln_frequency.exp().max(1.0);
        let classes: Vec<Class> = groups(&self.classes, pool_width).flat_map(pool).collect();

        let mut sums = vec![0.0; INTEGRALS * levels];
        let mut add = |factor: f64, terms: Vec<f64>| {
            (sums.iter_mut().zip(terms)).for_each(|(sum, term)| *sum += factor * term);
        };
        if let Some(log_level) = self.risk_level.log_level() {
            let log_level = LogLevel {
                mode: log_level.mode / self.risk_level.mean(),
                ..log_level
            };
            for group in groups(&classes, |_| WIDTHS_PER_INTEGRAL * log_level.width()) {
                let mut integrals = integrate_mixture(&log_level, group, levels, &shares)?;
                let mass = integrals.pop().ok_or(Error::NotConverged)?;
                add(share(group) / mass, integrals);
            }
        } else {
            for class in &classes {
                let frequency = class.ln_frequency.exp();
                add(
                    class.share,
                    outer(&shares(frequency)?, [1.0, 1.0, frequency, frequency]),
                );
            }
        }
        let level = |&[share, relativity, frequency, a_priori]: &[f64; INTEGRALS]| LevelIntegrals {
            a_priori,
            share,
            relativity,
            frequency,
        };
        Ok(sums.as_chunks().0.iter().map(level).collect())
    }
}

/// The integrals of a group of classes. One integral over the true frequency serves them all, so
/// that the chain is solved once per node and not once per node and class. The result is not
/// normalised, and its last entry is the mass of the density.
///
/// The integrals run over ln λ, where the gamma density has no pole at shapes below 1. Adaptive
/// Gauss–Kronrod panels are halved until every level's integrals have converged, however small they
/// are.
fn integrate_mixture(
    log_level: &LogLevel,
    classes: &[Class],
    levels: usize,
    shares: impl Fn(f64) -> Result<Vec<f64>, Error>,
) -> Result<Vec<f64>, Error> {
    let (origin, total) = (classes[0].ln_frequency, share(classes));
    let span = classes[classes.len() - 1].ln_frequency - origin;
    let mut failure = None;
    let frequencies: Vec<f64> = classes
        .iter()
        .map(|class| class.ln_frequency.exp())
        .collect();
    let integrals = integrate(&log_level.breaks(span), |x| {
        let (mut density, mut reciprocal, mut a_priori) = (0.0, 0.0, 0.0);
        for (class, frequency) in classes.iter().zip(&frequencies) {
            let offset = x - (class.ln_frequency - origin);
            let term = class.share / total * log_level.ln_density(offset).exp();
            density += term;
            a_priori += term * frequency;
            reciprocal += term / frequency;
        }
        if density == 0.0 {
            return vec![0.0; INTEGRALS * levels + 1];
        }
        let frequency = log_level.mode * (origin + x).exp();
        let shares = shares(frequency).unwrap_or_else(|error| {
            failure = Some(error);
            vec![0.0; levels]
        });
        // θ is the true frequency over the a priori one.
        let relativity = frequency * reciprocal;
        let mut terms = outer(
            &shares,
            [density, relativity, density * frequency, a_priori],
        );
        terms.push(density);
        terms
    });
    failure.map_or(integrals.map_err(|_| Error::NotConverged), Err)
}

fn outer(shares: &[f64], factors: [f64; INTEGRALS]) -> Vec<f64> {
    shares
        .iter()
        .flat_map(|share| factors.map(|factor| share * factor))
        .collect()
}
