//! A book of policies, followed from the levels that they are at today.

use std::collections::BTreeMap;

use claimfreq_numeric::internal::dot;
use serde::{Deserialize, Serialize};

use super::bonus_malus::Scale;
use super::book::Grid;
use super::chain::{Years, add_scaled};
use super::classes::{groups, pool};
use super::mixture::LevelIntegrals;
use super::occupancy::{Level, Occupancy};
use super::population::Population;
use crate::Error;
use crate::error::NOT_NEGATIVE;

/// Policies whose log frequencies are in one interval of this width are a class.
const CLASS_WIDTH: f64 = 0.05;
/// A share of the drivers, or a probability, that no result would show.
const NEGLIGIBLE: f64 = 1e-17;

/// Today's book after some years, from [`Scale::project`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProjectedYear {
    /// How many years; today is 0.
    pub years: u32,
    /// The share of the policies at each level.
    pub shares: Vec<f64>,
    /// The mean of their level numbers.
    pub mean_level: f64,
    /// The sum of the policies' premiums: those of the scale, or else the long run's
    /// [balanced relativities](Level::balanced_relativity).
    pub income: f64,
    /// That income over today's.
    pub index: f64,
    /// The sum of each policy's premium times its a priori frequency, if those are known.
    pub tariff_income: Option<f64>,
    /// That income over today's.
    pub tariff_index: Option<f64>,
}

/// For each node of a [`Grid`], an amount at each level.
type ByNode = Vec<Vec<f64>>;

impl Scale {
    /// The premium income of a book, year by year. Each of its `policies` is today's level, the a priori
    /// frequency and a weight. The result has today first, and then each of `years` that is not 0.
    ///
    /// The policies of an a priori class keep its expected claims and the risk level of `population`.
    /// Within the class the worse risks are at the worse levels, as nearly as in the long run as the
    /// numbers at each level allow. Those who [lapse](Self::with_lapse) are replaced by their like.
    ///
    /// ```
    /// use claimfreq_merit::{Population, RiskLevel, Scale};
    ///
    /// let scale = Scale::from_steps(2, 1, 1)?.with_premiums(vec![80.0, 150.0])?;
    /// let drivers = Population::new(RiskLevel::gamma_from_mean_alpha(0.25, 1.0)?);
    /// let years = scale.project([(0, 0.25, 100.0)], &[1], &drivers)?;
    ///
    /// // The claims are geometric, so one policy in five has any.
    /// assert!((years[1].income - (80.0 * 80.0 + 20.0 * 150.0)).abs() < 1e-6);
    /// # Ok::<(), claimfreq_merit::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails if a level does not exist, a frequency or a weight is negative, or no weight is positive;
    /// past the years that [`after`](Self::after) allows; or if an integral does not converge.
    pub fn project(
        &self,
        policies: impl IntoIterator<Item = (usize, f64, f64)>,
        years: &[u32],
        population: &Population,
    ) -> Result<Vec<ProjectedYear>, Error> {
        // Each class's policies at each level, and the sum of their frequencies.
        let (mut classes, levels) = (BTreeMap::<i32, [Vec<f64>; 2]>::new(), self.levels());
        for (row, (level, frequency, weight)) in policies.into_iter().enumerate() {
            if level >= levels {
                let (name, rule) = ("level", "one of the scale's");
                let value = level as f64;
                return Err(Error::Value {
                    name,
                    row,
                    value,
                    rule,
                });
            }
            NOT_NEGATIVE.check_row("frequency", row, frequency)?;
            if NOT_NEGATIVE.check_row("weight", row, weight)? > 0.0 {
                let class = classes.entry((frequency.ln() / CLASS_WIDTH).floor() as i32);
                let [drivers, tariff] = class.or_insert_with(|| [0, 1].map(|_| vec![0.0; levels]));
                drivers[level] += weight;
                tariff[level] += weight * frequency;
            }
        }
        check_total(classes.values().map(|[drivers, _]| sum(drivers)).sum())?;
        let mean = |[drivers, tariff]: &[Vec<f64>; 2]| sum(tariff) / sum(drivers);
        let grid = Grid::new(
            self,
            population,
            &Vec::from_iter(classes.values().map(mean)),
        )?;
        let mut today = [0, 1].map(|_| vec![vec![0.0; levels]; grid.frequencies.len()]);
        for (class, prior) in classes.values().zip(&grid.priors) {
            let posteriors = grid.posteriors(prior, &class[0]);
            for (amounts, by_node) in class.iter().zip(&mut today) {
                spread(amounts, &posteriors, by_node);
            }
        }
        let [drivers, tariff] = today;
        self.incomes(&grid, (drivers, Some(tariff)), years, population)
    }

    /// Like [`project`](Self::project), for a book of which only the number of `drivers` at each level
    /// is known. Together they have the frequencies of `population`.
    ///
    /// # Errors
    /// Those of [`after_today`](Self::after_today).
    pub fn project_levels(
        &self,
        drivers: &[f64],
        years: &[u32],
        population: &Population,
    ) -> Result<Vec<ProjectedYear>, Error> {
        let (grid, _, today) = self.spread_over(drivers, population)?;
        self.incomes(&grid, (today, None), years, population)
    }

    /// Where a population stands `years` after having so many `drivers` at each level. They move as in
    /// [`project`](Self::project).
    ///
    /// # Errors
    /// Fails unless there is a number for each level, none negative and one positive, or past the
    /// years that [`after`](Self::after) allows.
    pub fn after_today(
        &self,
        drivers: &[f64],
        years: u32,
        population: &Population,
    ) -> Result<Occupancy, Error> {
        self.check_years(years)?;
        let (grid, moments, today) = self.spread_over(drivers, population)?;
        let mut integrals = vec![LevelIntegrals::default(); self.levels()];
        for (node, at_levels) in today.into_iter().enumerate() {
            let frequency = grid.frequencies[node];
            let [prior, reciprocal, a_priori] = moments.each_ref().map(|moment| moment[node]);
            let later = self.years(frequency)?.after(at_levels, years);
            for (sums, count) in integrals.iter_mut().zip(later).filter(|_| prior > 0.0) {
                let share = count / sum(drivers);
                sums.share += share;
                sums.relativity += share * frequency * reciprocal / prior;
                sums.frequency += share * frequency;
                sums.a_priori += share * a_priori / prior;
            }
        }
        Ok(Occupancy::new(self, &integrals, population, None))
    }

    /// A grid for all of a population, its prior at each node times 1, 1/f and f, and the `drivers` there.
    fn spread_over(
        &self,
        drivers: &[f64],
        population: &Population,
    ) -> Result<(Grid, [Vec<f64>; 3], ByNode), Error> {
        for (level, &count) in drivers.iter().enumerate() {
            NOT_NEGATIVE.check_row("drivers", level, count)?;
        }
        check_total(sum(drivers) * f64::from(drivers.len() == self.levels()))?;
        let classes = Vec::from_iter(groups(&population.classes, |_| CLASS_WIDTH).flat_map(pool));
        let frequencies = Vec::from_iter(classes.iter().map(|class| class.ln_frequency.exp()));
        let grid = Grid::new(self, population, &frequencies)?;
        let moments = [0, -1, 1].map(|power| {
            let mut moment = vec![0.0; grid.frequencies.len()];
            for ((class, frequency), prior) in classes.iter().zip(&frequencies).zip(&grid.priors) {
                add_scaled(&mut moment, class.share * frequency.powi(power), prior);
            }
            moment
        });
        let mut today = vec![vec![0.0; self.levels()]; grid.frequencies.len()];
        spread(drivers, &grid.posteriors(&moments[0], drivers), &mut today);
        Ok((grid, moments, today))
    }

    fn incomes(
        &self,
        grid: &Grid,
        (drivers, tariff): (ByNode, Option<ByNode>),
        years: &[u32],
        population: &Population,
    ) -> Result<Vec<ProjectedYear>, Error> {
        let later = years.iter().copied().filter(|&years| years > 0);
        let years = Vec::from_iter([0].into_iter().chain(later));
        let drivers = self.follow(grid, drivers, &years)?;
        let tariff = tariff.map(|tariff| self.follow(grid, tariff, &years));
        let tariff = tariff.transpose()?;
        let relativity = |level: &Level| level.balanced_relativity.unwrap_or(1.0);
        let premiums = match self.premiums() {
            Some(premiums) => premiums.to_vec(),
            None => Vec::from_iter(self.long_run(population)?.levels.iter().map(relativity)),
        };
        let income = |amounts: &BTreeMap<u32, Vec<f64>>, years| dot(&amounts[&years], &premiums);
        let tariff_income = |years| tariff.as_ref().map(|tariff| income(tariff, years));
        let year = |years: u32| {
            let total = sum(&drivers[&years]);
            let shares = Vec::from_iter(drivers[&years].iter().map(|count| count / total));
            let levels = shares.iter().enumerate();
            let index = tariff_income(years).zip(tariff_income(0));
            ProjectedYear {
                years,
                mean_level: levels.map(|(level, share)| level as f64 * share).sum(),
                shares,
                income: income(&drivers, years),
                index: income(&drivers, years) / income(&drivers, 0),
                tariff_income: tariff_income(years),
                tariff_index: index.and_then(|(then, now)| (now > 0.0).then(|| then / now)),
            }
        };
        Ok(years.into_iter().map(year).collect())
    }

    /// The amount at each level after each of `years`.
    fn follow(
        &self,
        grid: &Grid,
        today: ByNode,
        years: &[u32],
    ) -> Result<BTreeMap<u32, Vec<f64>>, Error> {
        let mut totals = BTreeMap::new();
        for &years in years {
            self.check_years(years)?;
            totals.insert(years, vec![0.0; self.levels()]);
        }
        let least = NEGLIGIBLE * today.iter().flatten().sum::<f64>();
        let nodes = today.into_iter().zip(&grid.frequencies);
        for (mut amounts, &frequency) in nodes.filter(|(amounts, _)| sum(amounts) > least) {
            let (chain, mut now) = (self.years(frequency)?, 0);
            for (&then, total) in &mut totals {
                (amounts, now) = (chain.after(amounts, then - now), then);
                add_scaled(total, 1.0, &amounts);
            }
        }
        Ok(totals)
    }

    fn years(&self, frequency: f64) -> Result<Years, Error> {
        Ok(Years::new(&self.rules, frequency, NEGLIGIBLE)?.with_renewal(self.renewal()))
    }
}

/// Adds the amount at each level to the nodes, by that level's posterior.
fn spread(amounts: &[f64], posteriors: &[(usize, Vec<f64>)], by_node: &mut ByNode) {
    for &(level, ref posterior) in posteriors {
        for (at_levels, share) in by_node.iter_mut().zip(posterior) {
            at_levels[level] += amounts[level] * share;
        }
    }
}

fn sum(amounts: &[f64]) -> f64 {
    amounts.iter().sum()
}

fn check_total(drivers: f64) -> Result<(), Error> {
    match drivers.is_normal() {
        true => Ok(()),
        false => Err(Error::Parameter {
            name: "the number of drivers",
            value: drivers,
            rule: "positive, and given for each level",
        }),
    }
}
