use claimfreq_dist::special::chi_square_sf;
use claimfreq_dist::{CountDistribution, Modified, Poisson, Sampler, Shifted, Truncated};
use rand::SeedableRng;
use rand::distr::Distribution;
use rand_chacha::ChaCha8Rng;

use crate::custom_law::{Terms, Yule};
use crate::{model, models};

const DRAWS: usize = 20_000;

/// Pearson's test, on classes that reach well into both tails.
fn assert_samples_fit(law: &(impl CountDistribution + Distribution<u64>)) {
    let mut rng = ChaCha8Rng::seed_from_u64(11);
    let mut draws: Vec<_> = (0..DRAWS).map(|_| law.sample(&mut rng)).collect();
    draws.sort_unstable();
    assert!(
        draws.iter().all(|draw| law.support().contains(draw)),
        "{law:?}"
    );
    let levels = [0.001, 0.03, 0.2, 0.4, 0.6, 0.8, 0.97, 0.999];
    let mut ends: Vec<_> = levels
        .iter()
        .flat_map(|&level| law.quantile(level))
        .collect();
    ends.dedup();
    let cumulative = ends
        .iter()
        .map(|&end| (draws.partition_point(|&draw| draw <= end), law.cdf(end)));
    let (mut statistic, mut classes, mut before) = (0.0, 0.0, (0, 0.0));
    for (seen, cdf) in cumulative.filter(|end| end.1 < 1.0).chain([(DRAWS, 1.0)]) {
        let expected = (cdf - before.1) * DRAWS as f64;
        statistic += ((seen - before.0) as f64 - expected).powi(2) / expected;
        (classes, before) = (classes + 1.0, (seen, cdf));
    }
    let fits = statistic == 0.0 || chi_square_sf(statistic, classes - 1.0) > 1e-4;
    assert!(fits, "{law:?}: chi-square {statistic} on {classes} classes");
}

#[test]
fn samples_follow_every_law() {
    models().for_each(|law| assert_samples_fit(&law));
    let base = Poisson::new(4.0).unwrap();
    assert_samples_fit(&Modified::new(base, 3, 0.4).unwrap());
    assert_samples_fit(&Truncated::new(base, 14).unwrap());
}

#[test]
fn samples_follow_a_law_given_by_its_probabilities() {
    for rho in [0.8, 3.0] {
        assert_samples_fit(&Sampler::new(Yule(rho)).unwrap());
    }
    assert_samples_fit(&Sampler::new(Terms(model("poisson:lambda=1e6"))).unwrap());
    assert_samples_fit(&Sampler::new(Truncated::new(Yule(3.0), 4).unwrap()).unwrap());
    assert_samples_fit(&Shifted::new(Sampler::new(Yule(3.0)).unwrap(), 2).unwrap());
    // Nine draws in ten fall outside the table.
    assert_samples_fit(&Sampler::new(model("geometric:mu=1e7")).unwrap());
}

#[test]
fn samples_follow_extreme_laws() {
    for text in [
        "poisson:lambda=9e11",
        "poisson:lambda=1e18",
        "binomial:n=1e18,p=0.3",
        "binomial:n=1e18,p=3e-18",
        "binomial:n=1e17,p=2e-15",
        "negbin:size=1e300,mu=40",
        "negbin:size=0.01,mu=1e9",
        "geometric:mu=1e17",
        "pig:mu=1e9,alpha=1e8",
        "neyman-a:lambda=3e20,phi=1e-20",
        "poisson-pascal:lambda=1e6,r=-0.7,beta=50",
        "gen-poisson:theta=1e5,lambda=0.99999",
        "gen-poisson:theta=1e17,lambda=0.1",
        "borel:mu=0.999999999999",
        "logarithmic:p=0.999999999999999",
        "zeta:delta=1.02",
        "zeta:delta=1e50",
    ] {
        assert_samples_fit(&model(text));
    }
}
