//! Where drivers end up on a scale.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::bonus_malus::Scale;
use super::chain::{self, Years};
use super::mixture::Mixture;
use super::occupancy::Occupancy;
use super::population::Population;
use crate::Error;
use crate::error::{NOT_NEGATIVE, POSITIVE, Rule};

/// The chain is stepped a year at a time, so the horizon is limited, and on a long scale more so.
const YEARS: Rule = Rule("at most 1000", |x| x <= 1000.0);
const LEVEL_YEARS: Rule = Rule("at most 250,000", |x| x <= 250_000.0);
/// Each level in each year that is shown has its own integrals.
const SHOWN_LEVELS: Rule = Rule("at most 25,000", |x| x <= 25_000.0);

impl Scale {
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
        let mixture = Mixture::new(population, self.levels());
        let integrals = mixture.integrate(self.levels(), |frequency| self.shares(frequency))?;
        let record = mixture.explained_with_lapse(self.lapse())?;
        Ok(Occupancy::new(self, &integrals, population, record))
    }

    /// The long-run probability of each level, for a driver with this claim frequency.
    pub(super) fn shares(&self, frequency: f64) -> Result<Vec<f64>, Error> {
        match self.renewal() {
            Some((lapse, entry)) => chain::with_lapse(&self.rules, frequency, lapse, entry..=entry),
            None => chain::long_run(&self.rules, frequency),
        }
    }

    /// Where a population stands `years` after entering together, and what each level should pay
    /// in that year.
    ///
    /// # Errors
    /// Fails without an entry level, past 1,000 years or 250,000 levels times years, or if an integral
    /// does not converge.
    pub fn after(&self, years: u32, population: &Population) -> Result<Occupancy, Error> {
        Ok(self.after_each(&[years], population)?.remove(0))
    }

    /// Not public API: [`after`](Self::after) for each of `years`. A year carries on from the one
    /// before, wherever their integrals meet the same frequency.
    #[doc(hidden)]
    pub fn after_each(
        &self,
        years: &[u32],
        population: &Population,
    ) -> Result<Vec<Occupancy>, Error> {
        years
            .iter()
            .try_for_each(|&years| self.check_years(years))?;
        let shown = (self.levels() * years.len()) as f64;
        SHOWN_LEVELS.check("the number of levels times that of the years shown", shown)?;
        let entry = self.entry().ok_or(Error::NoEntry)?;
        let start = Vec::from_iter((0..self.levels()).map(|level| f64::from(level == entry)));
        let mixture = Mixture::new(population, self.levels());
        let (mut found, mut earlier) = (BTreeMap::new(), (0, HashMap::<u64, Vec<f64>>::default()));
        for &now in BTreeSet::from_iter(years) {
            let reached = RefCell::new(HashMap::default());
            let integrals = mixture.integrate(self.levels(), |frequency| {
                let known = earlier.1.get(&frequency.to_bits());
                let (then, shares) = known.map_or((0, &start), |shares| (earlier.0, shares));
                let shares =
                    Years::new(&self.rules, frequency, 0.0)?.after(shares.clone(), now - then);
                reached
                    .borrow_mut()
                    .insert(frequency.to_bits(), shares.clone());
                Ok(shares)
            })?;
            earlier = (now, reached.into_inner());
            let record = mixture.explained_after(now);
            found.insert(now, Occupancy::new(self, &integrals, population, record));
        }
        Ok(years.iter().map(|years| found[years].clone()).collect())
    }

    pub(super) fn check_years(&self, years: u32) -> Result<(), Error> {
        let years = YEARS.check("years", years.into())?;
        LEVEL_YEARS.check(
            "the number of levels times the years",
            self.levels() as f64 * years,
        )?;
        Ok(())
    }

    /// The mean of `premiums`, one per level, that a driver with this claim frequency pays in the
    /// long run.
    ///
    /// # Errors
    /// Fails unless the frequency is positive and no premium is missing or negative.
    pub fn mean_premium(&self, frequency: f64, premiums: &[f64]) -> Result<f64, Error> {
        self.check_premiums(premiums, &NOT_NEGATIVE)?;
        let shares = self.shares(POSITIVE.check("frequency", frequency)?)?;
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
