//! A scale, and where drivers end up on it.

use serde::{Deserialize, Serialize};

use super::chain;
use super::occupancy::Occupancy;
use super::population::Population;
use super::rules::{self, Rules};
use crate::Error;
use crate::error::{NOT_NEGATIVE, POSITIVE, Rule};

/// The chain is stepped a year at a time, so the horizon is limited.
pub(super) const YEARS: Rule = Rule("at most 1000", |x| x <= 1000.0);

/// Levels, numbered from 0 for the best, and the rules by which a year's claims move a driver
/// between them. Every scale has a single long-run distribution.
///
/// ```
/// use claimfreq_merit::{Population, RiskLevel, Scale};
///
/// // Six levels: one down for a claim-free year, two up for each claim.
/// let scale = Scale::from_steps(6, 1, 2)?;
/// let drivers = Population::new(RiskLevel::gamma(1.6, 16.0)?);
/// let levels = scale.long_run(&drivers)?.levels;
/// assert!(levels[0].share > 0.75 && levels[0].relativity < Some(0.85));
/// # Ok::<(), claimfreq_merit::Error>(())
/// ```
///
/// It is stored as its `transitions`, `entry` and `premiums`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Scale {
    #[serde(rename = "transitions")]
    pub(super) rules: Rules,
    entry: Option<usize>,
    premiums: Option<Vec<f64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    transitions: Vec<Vec<usize>>,
    entry: Option<usize>,
    premiums: Option<Vec<f64>>,
}

impl TryFrom<Stored> for Scale {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self, Error> {
        let scale = Self::from_transitions(stored.transitions)?;
        let scale = stored.entry.into_iter().try_fold(scale, Self::with_entry)?;
        (stored.premiums.into_iter()).try_fold(scale, Self::with_premiums)
    }
}

impl Scale {
    /// The most levels that a scale may have.
    pub const MAX_LEVELS: usize = rules::MAX_LEVELS;

    /// The scale on which a claim-free year moves `down` levels and each claim moves `up`, as far
    /// as its ends allow.
    ///
    /// # Errors
    /// Fails unless there are from 2 to [`MAX_LEVELS`](Self::MAX_LEVELS) levels and some move.
    pub fn from_steps(levels: usize, down: usize, up: usize) -> Result<Self, Error> {
        rules::check_size(levels)?;
        let top = levels - 1;
        let row = |level: usize| {
            let most_claims = if up == 0 {
                1
            } else {
                (top - level).div_ceil(up).max(1)
            };
            let climbs = (1..=most_claims).map(|claims| (level + claims * up.min(top)).min(top));
            std::iter::once(level.saturating_sub(down))
                .chain(climbs)
                .collect()
        };
        Self::from_transitions((0..levels).map(row).collect())
    }

    /// The scale on which `next[level][claims]` is the level after a year with so many claims.
    /// The last of each row also holds for any larger number.
    ///
    /// # Errors
    /// Fails on too few or too many levels, an empty row or a level that does not exist, and if
    /// the long run depends on the level entered or never settles.
    pub fn from_transitions(next: Vec<Vec<usize>>) -> Result<Self, Error> {
        Ok(Self {
            rules: Rules::new(next)?,
            entry: None,
            premiums: None,
        })
    }

    /// Attaches the level at which new drivers enter.
    ///
    /// # Errors
    /// Fails if there is no such level.
    pub fn with_entry(self, entry: usize) -> Result<Self, Error> {
        let top = self.levels() - 1;
        if entry > top {
            return Err(Error::rules(format!(
                "the entry level is {entry}; it must be from 0 to {top}"
            )));
        }
        Ok(Self {
            entry: Some(entry),
            ..self
        })
    }

    /// Attaches the premium of each level, in any unit.
    ///
    /// # Errors
    /// Fails unless there is one positive premium per level.
    pub fn with_premiums(self, premiums: Vec<f64>) -> Result<Self, Error> {
        self.check_premiums(&premiums, &POSITIVE)?;
        Ok(Self {
            premiums: Some(premiums),
            ..self
        })
    }

    fn check_premiums(&self, premiums: &[f64], rule: &Rule) -> Result<(), Error> {
        let (given, levels) = (premiums.len(), self.levels());
        if given != levels {
            return Err(Error::rules(format!(
                "there are {given} premiums; each of the {levels} levels needs one"
            )));
        }
        premiums
            .iter()
            .try_for_each(|&premium| rule.check("a premium", premium).map(drop))
    }

    /// The number of levels.
    pub fn levels(&self) -> usize {
        self.rules.rows().len()
    }

    /// The rules, as [`from_transitions`](Self::from_transitions) takes them.
    pub fn transitions(&self) -> &[Vec<usize>] {
        self.rules.rows()
    }

    /// The level at which new drivers enter, if one is set.
    pub fn entry(&self) -> Option<usize> {
        self.entry
    }

    /// The premium of each level, if they are set.
    pub fn premiums(&self) -> Option<&[f64]> {
        self.premiums.as_deref()
    }

    /// The probability of moving in a year from each level (the row) to each level (the column),
    /// for a driver with this claim frequency.
    ///
    /// # Errors
    /// Fails unless the frequency is positive.
    pub fn transition_matrix(&self, frequency: f64) -> Result<Vec<Vec<f64>>, Error> {
        chain::matrix(&self.rules, POSITIVE.check("frequency", frequency)?)
    }

    /// Where a population stands in the long run, and what each level should then pay.
    ///
    /// Shares and relativities are integrals over the risk level. Each is right to a relative
    /// 10⁻⁸ or better, however small the share or the gamma's shape.
    ///
    /// # Errors
    /// Fails if an integral does not converge.
    pub fn long_run(&self, population: &Population) -> Result<Occupancy, Error> {
        let shares = |frequency| chain::long_run(&self.rules, frequency);
        let integrals = population.integrate(self.levels(), shares)?;
        Ok(Occupancy::new(&integrals, self.premiums()))
    }

    /// Where a population stands `years` after entering together, and what each level should pay
    /// in that year.
    ///
    /// # Errors
    /// Fails without an entry level, past 1,000 years, or if an integral does not converge.
    pub fn after(&self, years: u32, population: &Population) -> Result<Occupancy, Error> {
        YEARS.check("years", years.into())?;
        let entry = self.entry.ok_or(Error::NoEntry)?;
        let start = || {
            (0..self.levels())
                .map(|level| f64::from(level == entry))
                .collect()
        };
        let shares = |frequency| chain::after(&self.rules, frequency, start(), years);
        let integrals = population.integrate(self.levels(), shares)?;
        Ok(Occupancy::new(&integrals, self.premiums()))
    }

    /// The mean of `premiums`, one per level, that a driver with this claim frequency pays in the
    /// long run.
    ///
    /// # Errors
    /// Fails unless the frequency is positive and no premium is missing or negative.
    pub fn mean_premium(&self, frequency: f64, premiums: &[f64]) -> Result<f64, Error> {
        self.check_premiums(premiums, &NOT_NEGATIVE)?;
        let shares = chain::long_run(&self.rules, POSITIVE.check("frequency", frequency)?)?;
        Ok(shares
            .iter()
            .zip(premiums)
            .map(|(share, premium)| share * premium)
            .sum())
    }

    /// Loimaranta's efficiency: the elasticity of [`mean_premium`](Self::mean_premium) in the
    /// frequency. It is 1 where premiums follow the risk in full, and 0 where they ignore it.
    ///
    /// # Errors
    /// Fails as `mean_premium` does, and if that is zero.
    pub fn efficiency(&self, frequency: f64, premiums: &[f64]) -> Result<f64, Error> {
        let mean = self.mean_premium(frequency, premiums)?;
        POSITIVE.check("the mean premium", mean)?;
        // The shares change on a scale of about 1/levels in the log frequency. A fourth-order
        // central difference with a hundredth of that as its step has an error near 1e-10.
        let step = 0.01 / self.levels() as f64;
        let at = |steps: f64| self.mean_premium(frequency * (steps * step).exp(), premiums);
        Ok((8.0 * (at(1.0)? - at(-1.0)?) - (at(2.0)? - at(-2.0)?)) / (12.0 * step * mean))
    }
}
