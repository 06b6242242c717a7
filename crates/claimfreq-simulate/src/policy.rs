//! The rating variables of one policy, and how they are drawn.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::factors::{FUELS, GENDERS, Level, REGIONS};

const OLDEST_CAR: f64 = 40.0;
const OLDEST_DRIVER: f64 = 90.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Policy {
    pub(crate) agecar: f64,
    pub(crate) volume: f64,
    pub(crate) kw: f64,
    pub(crate) ageman: f64,
    pub(crate) nocit: f64,
    pub(crate) company: f64,
    pub(crate) gender: &'static Level,
    pub(crate) fuel: &'static Level,
    pub(crate) region: &'static Level,
}

impl Policy {
    /// Reordering the draws would change the portfolio that a seed gives.
    pub(crate) fn draw(rng: &mut impl Rng) -> Self {
        let agecar = car_age(rng);
        let (volume, kw) = engine(rng);
        Self {
            agecar,
            volume,
            kw,
            ageman: driver_age(rng),
            nocit: inhabitants(rng),
            company: f64::from(rng.random_bool(0.6445)),
            gender: level(&GENDERS, rng),
            fuel: level(&FUELS, rng),
            region: level(&REGIONS, rng),
        }
    }

    /// Makes the car and the driver a year older, within the ranges of a new policy.
    pub(crate) fn renew(&mut self) {
        self.agecar = (self.agecar + 1.0).min(OLDEST_CAR);
        self.ageman = (self.ageman + 1.0).min(OLDEST_DRIVER);
    }
}

/// Weibull, in completed years.
fn car_age(rng: &mut impl Rng) -> f64 {
    let exponential = -(-rng.random::<f64>()).ln_1p();
    (5.4 * exponential.powf(0.69)).floor().min(OLDEST_CAR)
}

/// Volume in cm³ and power in kW: log-normal, and correlated as they are in real cars.
fn engine(rng: &mut impl Rng) -> (f64, f64) {
    let size: f64 = rng.sample(StandardNormal);
    let tuning: f64 = rng.sample(StandardNormal);
    let volume = 1575.0 * (0.38 * size).exp();
    let kw = 68.0 * (0.35 * size + 0.35 * tuning).exp();
    (
        (10.0 * (volume / 10.0).round()).clamp(500.0, 8000.0),
        kw.round().clamp(20.0, 500.0),
    )
}

/// Triangular from 18 to 90 with its mode at 40, in completed years.
fn driver_age(rng: &mut impl Rng) -> f64 {
    let (low, mode, high) = (18.0, 40.0, OLDEST_DRIVER + 1.0);
    let u: f64 = rng.random();
    let age = if u * (high - low) < mode - low {
        low + (u * (high - low) * (mode - low)).sqrt()
    } else {
        high - ((1.0 - u) * (high - low) * (high - mode)).sqrt()
    };
    age.floor()
}

/// The capital, or one of forty districts whose sizes form a geometric series.
fn inhabitants(rng: &mut impl Rng) -> f64 {
    if rng.random_bool(0.31) {
        return 1_249_026.0;
    }
    let district = (40.0 * rng.random::<f64>()).floor();
    (41_255.0 * (0.0605 * district).exp()).round()
}

fn level<const N: usize>(levels: &'static [Level; N], rng: &mut impl Rng) -> &'static Level {
    let mut left: f64 = rng.random();
    let drawn = levels.iter().find(|level| {
        left -= level.share;
        left < 0.0
    });
    drawn.unwrap_or(&levels[N - 1])
}
