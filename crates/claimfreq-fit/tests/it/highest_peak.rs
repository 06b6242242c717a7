//! Samples whose likelihood tends to have several peaks: no grid and no nested law beats the fit.

use claimfreq_dist::{CountDistribution, Family, Model, NegativeBinomial, NeymanA};
use claimfreq_fit::{Estimator, Fit, candidates};
use claimfreq_numeric::search::minimum;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::{NESTED, assert_close, build};

type Rows = Vec<(u64, f64, u64)>;

/// Seeds of [`fleets`] at which a grid over α by factors of 4 misses the higher of two peaks.
const TWO_PEAKS: [u64; 7] = [464, 774, 907, 1118, 2122, 2723, 2743];

fn log_uniform(rng: &mut ChaCha8Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.random())
}

/// Up to three classes of small policies, and up to five fleets whose dispersion is another.
fn fleets(seed: u64) -> Rows {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let frequency = log_uniform(rng, 0.02, 0.5);
    let mut counts = std::collections::BTreeMap::new();
    for (classes, exposures, most) in [(3, (0.003, 1.0), 2_000.0), (5, (20.0, 5_000.0), 1.5)] {
        let alpha = log_uniform(rng, 1e-3, 30.0);
        for _ in 0..rng.random_range(1..=classes) {
            let exposure = log_uniform(rng, exposures.0, exposures.1);
            let law = NegativeBinomial::new(frequency * exposure, alpha).unwrap();
            for _ in 0..log_uniform(rng, 1.0, most) as u64 {
                *counts
                    .entry((rng.sample(law), exposure.to_bits()))
                    .or_insert(0) += 1;
            }
        }
    }
    counts
        .into_iter()
        .map(|((claims, t), n)| (claims, f64::from_bits(t), n))
        .collect()
}

/// A few dozen large counts, in clusters or not.
fn large_counts(seed: u64) -> Rows {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (clusters, size) = (log_uniform(rng, 0.7, 6.0), log_uniform(rng, 3.0, 40.0));
    let law: Model = match seed % 3 {
        0 => NeymanA::new(clusters, size).unwrap().into(),
        1 => NegativeBinomial::new(clusters * size, 1.0 / clusters)
            .unwrap()
            .into(),
        _ => Model::new(Family::PoissonPascal, &[clusters, 30.0, size / 30.0]).unwrap(),
    };
    (0..log_uniform(rng, 4.0, 60.0) as u64)
        .map(|_| (rng.sample(&law), 1.0, 1))
        .collect()
}

fn log_likelihood(rows: &Rows, law: impl Fn(f64) -> Option<Model>) -> f64 {
    let term = |&(claims, t, n): &(u64, f64, u64)| Some(n as f64 * law(t)?.ln_pmf(claims));
    rows.iter()
        .map(term)
        .sum::<Option<f64>>()
        .unwrap_or(f64::NEG_INFINITY)
}

fn is_beaten(fit: &Fit, by: f64) -> bool {
    by > fit.log_likelihood() + 1e-8 * (1.0 + by.abs())
}

/// Runs `faults` on each seed, and requires that it finds none.
fn assert_none(
    seeds: impl IntoParallelIterator<Item = u64>,
    faults: impl Fn(u64) -> Vec<String> + Sync,
) {
    let of_seed = |seed| {
        faults(seed)
            .into_iter()
            .map(move |fault| format!("seed {seed}: {fault}"))
    };
    let found: Vec<_> = seeds.into_par_iter().flat_map_iter(of_seed).collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

fn nested_faults(rows: Rows) -> Vec<String> {
    let sample = build(rows);
    let families = [
        candidates(&sample),
        vec![Family::NeymanA, Family::PoissonPascal],
    ]
    .concat();
    let ranking = Estimator::new().fit_all(&families, &sample);
    let of = |name: &str| {
        ranking
            .fits
            .iter()
            .find(|fit| fit.family().to_string() == name)
    };
    // Exposure acts on a mixed law's rate, but on the Poisson-Pascal's number of clusters.
    let nests = |pair: &(&str, &str)| {
        !(sample.has_exposure() && matches!(pair, ("poisson-pascal", "negbin" | "pig")))
    };
    let beaten = |(wide, narrow)| {
        let (wide, narrow) = (of(wide)?, of(narrow)?);
        is_beaten(wide, narrow.log_likelihood())
            .then(|| format!("{} beats {}", narrow.model(), wide.model()))
    };
    let failed = ranking
        .skipped
        .iter()
        .filter(|skipped| skipped.reason == claimfreq_fit::Error::NotConverged);
    NESTED
        .into_iter()
        .filter(nests)
        .filter_map(beaten)
        .chain(failed.map(|skipped| format!("{skipped:?}")))
        .collect()
}

#[test]
fn no_grid_over_alpha_beats_a_mixed_law_on_fleets() {
    assert_none((0..20).chain(TWO_PEAKS).collect::<Vec<_>>(), |seed| {
        let rows = fleets(seed);
        let sample = build(rows.clone());
        let beaten = |family| {
            let fit = Estimator::new()
                .fit(family, &sample)
                .unwrap_or_else(|error| panic!("{seed}: {error}"));
            let profile = |alpha: f64| {
                let law = |mean: f64| match family {
                    Family::NegativeBinomial => Model::new(family, &[1.0 / alpha, mean]).ok(),
                    _ => Model::new(family, &[mean, alpha]).ok(),
                };
                let cost = |ln_mean: f64| -log_likelihood(&rows, |t| law(t * ln_mean.exp()));
                -minimum(cost, -12.0, 6.0, 1e-3).unwrap().1
            };
            let mut alphas = (-24..=16).map(|step| 10_f64.powf(f64::from(step) / 4.0));
            let alpha = alphas.find(|&alpha| is_beaten(&fit, profile(alpha)))?;
            Some(format!("alpha = {alpha} beats {}", fit.model()))
        };
        let families = [Family::NegativeBinomial, Family::PoissonInverseGaussian];
        families.into_iter().filter_map(beaten).collect()
    });
}

/// Seeds 65 and 71 have their highest peak at an `r` from 6 to 12, and another at Neyman's limit.
#[test]
fn no_grid_over_both_shapes_beats_the_poisson_pascal() {
    assert_none((0..12).chain([65, 71]).collect::<Vec<_>>(), |seed| {
        let sample = build(large_counts(seed));
        let (table, fit) = (
            sample.table(),
            Estimator::new().fit(Family::PoissonPascal, &sample),
        );
        let fit = fit.unwrap_or_else(|error| panic!("{seed}: {error}"));
        let sizes = (0..100).map(|step| 2.0 * 1.04_f64.powi(step));
        let shapes =
            sizes.flat_map(|size| [1e3, 200.0, 60.0, 25.0, 12.0, 6.0, 2.0].map(|r| (r, size / r)));
        let beaten = |(r, beta): (f64, f64)| {
            // The clusters are truncated at 0, and the fitted mean is the sample's.
            let lambda = table.mean() * (1.0 - (1.0 + beta).powf(-r)) / (r * beta);
            let law = Model::new(Family::PoissonPascal, &[lambda, r, beta]).ok()?;
            let terms = (0..=table.max()).zip(law.ln_probabilities());
            let height = terms
                .map(|(claims, ln_p)| table.frequency(claims) as f64 * ln_p)
                .sum();
            is_beaten(&fit, height).then(|| {
                format!(
                    "{law} at {height} beats {} at {}",
                    fit.model(),
                    fit.log_likelihood()
                )
            })
        };
        shapes.into_iter().find_map(beaten).into_iter().collect()
    });
}

#[test]
fn no_nested_law_is_more_likely_on_large_counts() {
    assert_none(0..24, |seed| nested_faults(large_counts(1_000_000 + seed)));
}

#[test]
fn no_nested_law_is_more_likely_on_fleets() {
    let is_small = |row: &(u64, f64, u64)| row.0 < 150;
    assert_none(0..16, |seed| {
        nested_faults(fleets(seed).into_iter().filter(is_small).collect())
    });
}

#[test]
fn the_poisson_pascal_finds_the_narrow_peak_next_to_neyman_a() {
    let counts = [
        254, 312, 199, 281, 298, 249, 51, 416, 191, 376, 264, 169, 439, 411, 134, 166, 176, 527,
        232, 222, 121, 232, 194, 352, 196, 113, 196, 111, 358, 443, 135, 72, 54, 200, 236, 170,
        118, 203, 185, 269,
    ];
    let sample = build(counts.map(|claims| (claims, 1.0, 1)));
    let fit = Estimator::new()
        .fit(Family::PoissonPascal, &sample)
        .unwrap();
    // A broad peak near r = 0.34 is 4.5 lower.
    let neyman = crate::log_likelihood(&NeymanA::new(3.808, 61.22).unwrap(), sample.table());
    assert!(fit.log_likelihood() >= neyman, "{fit:?}");
    assert_close(
        crate::log_likelihood(fit.model(), sample.table()),
        fit.log_likelihood(),
        1e-10,
        "height",
    );
}
