//! The test of equal frequencies, by seeded simulation. `--nocapture` shows the rates.

use claimfreq_dist::{NegativeBinomial, NeymanA, Poisson, PoissonInverseGaussian};
use claimfreq_fit::{Sample, equal_frequencies};
use claimfreq_gof::{GrandMean, GroupSummary, equal_means};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::{assert_close, build, sample_from};

const PORTFOLIOS: u64 = 400;

/// A policy's exposure, from its group and a uniform number.
type Exposures = fn(u32, f64) -> f64;
/// A policy's claims, from their mean.
type Claims = fn(f64, &mut ChaCha8Rng) -> u64;

const EXPOSURES: [(&str, Exposures); 5] = [
    ("equal", |_, _| 1.0),
    ("months", |_, u| (12.0 * u).ceil() / 12.0),
    ("fleets", |_, u| 100_f64.powf(u).round()),
    ("fleets in one group", |group, u| {
        if group == 0 {
            100_f64.powf(u).round()
        } else {
            1.0
        }
    }),
    (
        "a few huge fleets",
        |_, u| if u < 0.01 { 2_000.0 } else { 1.0 },
    ),
];

const CLAIMS: [(&str, Claims); 4] = [
    ("poisson", |mean, rng| {
        rng.sample(Poisson::new(mean).unwrap())
    }),
    ("negbin", |mean, rng| {
        rng.sample(NegativeBinomial::new(mean, 1.0).unwrap())
    }),
    ("pig", |mean, rng| {
        rng.sample(PoissonInverseGaussian::new(mean, 1.0).unwrap())
    }),
    ("neyman-a", |mean, rng| {
        rng.sample(NeymanA::new(mean, 1.0).unwrap())
    }),
];

/// The share of portfolios of four groups of 150 policies that the test rejects at 5%. The last
/// group's frequency is `ratio` times the others' 0.2.
fn rejection_rate(exposures: Exposures, claims: Claims, ratio: f64) -> f64 {
    let is_rejected = |&seed: &u64| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let groups = [(0, 0.2), (1, 0.2), (2, 0.2), (3, 0.2 * ratio)].map(|(group, frequency)| {
            build((0..150).map(|_| {
                let exposure = exposures(group, rng.random());
                (claims(frequency * exposure, &mut rng), exposure, 1)
            }))
        });
        equal_frequencies(&groups.each_ref())
            .unwrap()
            .p_value
            .unwrap()
            < 0.05
    };
    (0..PORTFOLIOS).into_par_iter().filter(is_rejected).count() as f64 / PORTFOLIOS as f64
}

#[test]
#[expect(clippy::print_stdout)]
fn a_true_null_is_rejected_about_one_time_in_twenty() {
    let mut worst: f64 = 0.0;
    for (name, exposures) in EXPOSURES {
        let rates = CLAIMS.map(|(law, claims)| (law, rejection_rate(exposures, claims, 1.0)));
        println!("{name}: {rates:?}");
        worst = rates.iter().fold(worst, |worst, rate| worst.max(rate.1));
    }
    // Three standard errors above the level.
    assert!(
        worst < 0.05 + 3.0 * (0.05 * 0.95 / PORTFOLIOS as f64).sqrt(),
        "{worst}"
    );
}

#[test]
fn a_doubled_frequency_among_fleets_is_noticed() {
    assert!(rejection_rate(EXPOSURES[2].1, CLAIMS[1].1, 2.0) > 0.9);
}

#[test]
fn equal_exposures_in_any_unit_give_kuppers_test() {
    let counts: [&[u64]; 3] = [&[450, 61, 8, 2], &[720, 64, 6, 1], &[30, 9]];
    let tables = counts.map(|counts| GroupSummary::from(sample_from(0, counts).table()));
    let kupper = equal_means(&tables, GrandMean::Weighted);
    let in_days: [Sample; 3] =
        counts.map(|counts| build((0..).zip(counts).map(|(y, &n)| (y, 365.0, n))));
    let test = equal_frequencies(&in_days.each_ref()).unwrap();
    assert_close(test.statistic, kupper.statistic.unwrap(), 1e-12, "F");
    assert_eq!((test.df_between, test.df_within), (2, kupper.df_within));
}
