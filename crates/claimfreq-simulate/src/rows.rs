//! The stream of simulated rows.

use std::iter::FusedIterator;

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Gamma, Poisson};

use crate::policy::Policy;
use crate::tariff;

/// One year of one policy. The numeric rating variables are whole numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The policy's number, from 1.
    pub policy: u64,
    /// The policy's year, from 1.
    pub year: u32,
    /// The part of the year insured: 1 in three rows of four, else uniform in steps of 0.001.
    pub exposure: f64,
    /// The number of claims.
    pub claims: u64,
    /// The car's age in years, from 0 to 40. It rises with `year`.
    pub agecar: f64,
    /// The engine's volume in cm³.
    pub volume: f64,
    /// The engine's power in kW.
    pub kw: f64,
    /// The driver's age in years, from 18 to 90. It rises with `year`.
    pub ageman: f64,
    /// The number of inhabitants of the policyholder's district.
    pub nocit: f64,
    /// 1 for a company car, else 0.
    pub company: f64,
    /// `female` or `male`.
    pub gender: &'static str,
    /// `diesel`, `other` or `petrol`.
    pub fuel: &'static str,
    /// A letter from `A` to `H`.
    pub region: &'static str,
    /// The true mean of `claims` given the rating variables and the exposure.
    pub expected: f64,
    /// The policy's hidden risk level. Given it, `claims` has mean `expected × risk_level`.
    pub risk_level: f64,
}

/// The rows of a [`Simulation`](crate::Simulation).
#[derive(Clone, Debug)]
pub struct Rows {
    policies: u64,
    years: u32,
    risk_levels: Option<Gamma<f64>>,
    rng: ChaCha8Rng,
    current: Option<Contract>,
}

/// A policy in its latest year.
#[derive(Clone, Copy, Debug)]
struct Contract {
    number: u64,
    year: u32,
    policy: Policy,
    risk_level: f64,
}

impl Rows {
    pub(crate) fn new(
        policies: u64,
        years: u32,
        risk_levels: Option<Gamma<f64>>,
        seed: u64,
    ) -> Self {
        Self {
            policies,
            years,
            risk_levels,
            rng: ChaCha8Rng::seed_from_u64(seed),
            current: None,
        }
    }

    fn draw_contract(&mut self, number: u64) -> Contract {
        self.rng.set_stream(number);
        self.rng.set_word_pos(0);
        Contract {
            number,
            year: 1,
            policy: Policy::draw(&mut self.rng),
            risk_level: self.risk_levels.map_or(1.0, |law| self.rng.sample(law)),
        }
    }

    /// The number of policies drawn, and the years that the latest has still to run.
    fn progress(&self) -> (u64, u32) {
        self.current
            .map_or((0, 0), |last| (last.number, self.years - last.year))
    }
}

impl Iterator for Rows {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        let (drawn, years_left) = self.progress();
        let contract = match self.current {
            Some(mut contract) if years_left > 0 => {
                contract.year += 1;
                contract.policy.renew();
                contract
            }
            _ if drawn < self.policies => self.draw_contract(drawn + 1),
            _ => return None,
        };
        self.current = Some(contract);
        Some(contract.draw_year(&mut self.rng))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (drawn, years_left) = self.progress();
        let undrawn = u128::from(self.policies - drawn) * u128::from(self.years);
        let rows = usize::try_from(undrawn + u128::from(years_left)).ok();
        (rows.unwrap_or(usize::MAX), rows)
    }
}

impl FusedIterator for Rows {}

impl Contract {
    /// Draws the year's exposure and claims.
    fn draw_year(&self, rng: &mut impl Rng) -> Row {
        let policy = &self.policy;
        let exposure = if rng.random_bool(0.75) {
            1.0
        } else {
            (1.0 + (999.0 * rng.random::<f64>()).floor()) / 1000.0
        };
        let expected = exposure * tariff::frequency(policy);
        // `Poisson::new` fails only when the risk level has underflowed to zero.
        let claims = Poisson::new(expected * self.risk_level).map_or(0.0, |law| rng.sample(law));
        Row {
            policy: self.number,
            year: self.year,
            exposure,
            claims: claims as u64,
            agecar: policy.agecar,
            volume: policy.volume,
            kw: policy.kw,
            ageman: policy.ageman,
            nocit: policy.nocit,
            company: policy.company,
            gender: policy.gender.name,
            fuel: policy.fuel.name,
            region: policy.region.name,
            expected,
            risk_level: self.risk_level,
        }
    }
}
