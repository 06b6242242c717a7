//! The rules of bonus-malus scales.

#![no_main]

use claimfreq_merit::{Population, RiskLevel, Scale};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(scale) = Scale::from_toml(text) else {
        return;
    };
    let drivers = Population::new(RiskLevel::gamma(1.6, 16.0).unwrap());
    for occupancy in [scale.long_run(&drivers), scale.after(3, &drivers)]
        .iter()
        .flatten()
    {
        let total: f64 = occupancy.levels.iter().map(|level| level.share).sum();
        assert!((total - 1.0).abs() < 1e-6, "the shares add up to {total}");
    }
    if let Some(premiums) = scale.premiums() {
        let figures = [
            scale.mean_premium(0.1, premiums),
            scale.efficiency(0.1, premiums),
        ];
        assert!(figures.iter().flatten().all(|figure| figure.is_finite()));
    }
});
