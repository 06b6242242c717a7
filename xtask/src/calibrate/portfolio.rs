//! Portfolios whose truth is known.

use anyhow::Result;
use claimfreq::io::Columns;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Gamma, LogNormal, Poisson};

const ROWS: usize = 1200;
/// The frequency in zone a at the middle age and value.
pub(super) const BASE: f64 = 0.4;
/// The relativity of zone b.
pub(super) const ZONE: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub(super) enum Exposures {
    /// A year each.
    Equal,
    /// From one month to twelve.
    Unequal,
    /// Whole years, log-normal with a median of 3; one row in a hundred has over 100.
    Fleets,
}

impl Exposures {
    pub(super) const ALL: [Self; 3] = [Self::Equal, Self::Unequal, Self::Fleets];

    pub(super) fn draw(self, rng: &mut ChaCha8Rng) -> Result<f64> {
        Ok(match self {
            Self::Equal => 1.0,
            Self::Unequal => f64::from(rng.random_range(1..=12)) / 12.0,
            Self::Fleets => rng.sample(LogNormal::new(1.0_f64, 1.5)?).ceil().min(500.0),
        })
    }
}

/// What the frequency depends on. It never depends on `colour`, `region` or `power`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effects {
    None,
    Zone,
    /// The zone, a line in `age` and the logarithm of `value`.
    Curves,
    /// The town, of which every second has ten times the frequency of the others.
    Towns,
    /// Nothing, but it is a tenth of the usual one, so that most towns have no claim.
    Rare,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Truth {
    pub(super) effects: Effects,
    pub(super) alpha: f64,
    /// The rows that share a policy's risk level.
    pub(super) years: usize,
}

#[derive(Debug)]
pub(super) struct Portfolio {
    pub(super) columns: Columns,
    pub(super) claims: Vec<u64>,
    pub(super) exposure: Vec<f64>,
    /// Each row's true expected claims.
    pub(super) expected: Vec<f64>,
    /// Each policy's hidden risk level.
    pub(super) risk_levels: Vec<f64>,
}

impl Truth {
    pub(super) fn draw(self, exposures: Exposures, rng: &mut ChaCha8Rng) -> Result<Portfolio> {
        let mut whole = |from: u32, to: u32| -> Vec<f64> {
            (0..ROWS)
                .map(|_| rng.random_range(from..=to).into())
                .collect()
        };
        let (zone, colour, town) = (whole(0, 1), whole(0, 3), whole(0, 149));
        let (age, value, power) = (whole(20, 80), whole(1, 40), whole(40, 160));
        // The variables that are tested are the policy's, so its rows are not independent evidence.
        let [colour, town, power] = [colour, town, power]
            .map(|column| Vec::from_iter((0..ROWS).map(|row| column[row - row % self.years])));
        let frequency = |row: usize| {
            let zone = ZONE.powf(zone[row]);
            BASE * match self.effects {
                Effects::None => 1.0,
                Effects::Rare => 0.1,
                Effects::Towns => 0.25 + 2.25 * (town[row] % 2.0),
                Effects::Zone => zone,
                Effects::Curves => {
                    zone * (0.02 * (50.0 - age[row])).exp() * (value[row] / 20.0).sqrt()
                }
            }
        };
        let exposure = (0..ROWS)
            .map(|_| exposures.draw(rng))
            .collect::<Result<Vec<_>>>()?;
        let expected: Vec<f64> = (0..ROWS)
            .map(|row| frequency(row) * exposure[row])
            .collect();
        let risk_levels = (0..ROWS / self.years).map(|_| risk_level(self.alpha, rng));
        let risk_levels = risk_levels.collect::<Result<Vec<_>>>()?;
        let claims =
            (0..ROWS).map(|row| poisson(expected[row] * risk_levels[row / self.years], rng));
        let claims = claims.collect::<Result<Vec<_>>>()?;

        let labels = |codes: Vec<f64>| codes.into_iter().map(|code| format!("l{code}"));
        let columns = Columns::new()
            .counts("claims", &claims)
            .numbers("years", &exposure)
            .labels(
                "policy",
                (0..ROWS).map(|row| format!("p{}", row / self.years)),
            )
            .labels(
                "zone",
                zone.iter().map(|&zone| if zone == 0.0 { "a" } else { "b" }),
            )
            .labels("colour", labels(colour))
            .labels(
                "region",
                labels(town.iter().map(|town| (town / 2.0).floor()).collect()),
            )
            .labels("town", labels(town))
            .numbers("age", age)
            .numbers("value", value)
            .numbers("power", power);
        Ok(Portfolio {
            columns,
            claims,
            exposure,
            expected,
            risk_levels,
        })
    }
}

pub(super) fn risk_level(alpha: f64, rng: &mut ChaCha8Rng) -> Result<f64> {
    Ok(if alpha == 0.0 {
        1.0
    } else {
        rng.sample(Gamma::new(1.0 / alpha, alpha)?)
    })
}

pub(super) fn poisson(mean: f64, rng: &mut ChaCha8Rng) -> Result<u64> {
    Ok(rng.sample(Poisson::new(mean)?) as u64)
}
