//! The time to score one policy, with a model of 27 coefficients: five factors, one of them in
//! bands, a spline in an interaction, a fractional polynomial and a logarithm.

use std::hint::black_box;

use claimfreq_tariff::{Model, Policy, Predictor};
use criterion::{Criterion, criterion_group, criterion_main};

/// The values change with `n`, so that the branches taken do too.
fn policy(n: u32) -> Policy<'static> {
    let pick = |labels: &[&'static str]| labels[n as usize % labels.len()];
    let policy = Policy::new()
        .with_label("region", pick(&["A", "B", "C", "D", "E", "F", "G"]))
        .with_label("fuel", pick(&["diesel", "other", "petrol"]))
        .with_label("gender", pick(&["female", "male"]))
        .with_number("ageman", 18 + n % 73)
        .with_number("agecar", n % 17)
        .with_number("kw", 40 + n % 101)
        .with_number("volume", 900 + n % 1_999)
        .with_number("company", n / 5 % 2)
        .with_exposure(0.5);
    black_box(policy)
}

fn score(criterion: &mut Criterion) {
    let model = Model::from_json(include_str!("../examples/model.json")).unwrap();
    let mut group = criterion.benchmark_group("one policy");
    for (name, predictor) in [
        ("build and score", Predictor::new()),
        ("with an interval", Predictor::new().confidence(0.95)),
    ] {
        let mut n = 0_u32;
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                n = n.wrapping_add(1);
                predictor.score(&model, &policy(n)).unwrap()
            })
        });
    }
    let policies: Vec<Policy<'_>> = (0..100).map(policy).collect();
    let mut policies = policies.iter().cycle();
    group.bench_function("score", |bencher| {
        bencher.iter(|| model.score(policies.next().unwrap()).unwrap())
    });
}

criterion_group!(benches, score);
criterion_main!(benches);
