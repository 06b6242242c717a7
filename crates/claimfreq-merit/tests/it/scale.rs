//! Scales against closed forms and against each other.

use claimfreq_merit::{Error, MeritTable, Population, RiskLevel, Scale};
use claimfreq_simulate::Simulation;
use proptest::prelude::*;

use crate::{assert_close, seeded};

fn drivers(mean: f64, alpha: f64) -> Population {
    Population::new(RiskLevel::gamma_from_mean_alpha(mean, alpha).unwrap())
}

/// Where any claim leads to the top, a level is a number of claim-free years.
#[test]
fn a_scale_with_any_claim_leading_to_the_top_is_the_claim_free_plan() {
    let cases = [
        (6, 1e12),
        (6, 1e4),
        (40, 30.0),
        (200, 0.6),
        (6, 1e-5),
        (6, 1e-14),
        (6, 1e-28),
        (6, 0.0),
    ];
    for (levels, alpha) in cases {
        let prior = RiskLevel::gamma_from_mean_alpha(0.09, alpha).unwrap();
        let scale = Scale::from_steps(levels, 1, levels).unwrap();
        for level in scale.long_run(&Population::new(prior)).unwrap().levels {
            let plan = MeritTable::new(prior)
                .claim_free((levels - 1 - level.level) as f64)
                .unwrap();
            let class = if level.level == 0 {
                plan.at_least
            } else {
                plan.exactly
            };
            assert_close(level.share, class.share, 1e-10);
            assert_close(level.relativity.unwrap(), class.relativity, 1e-10);
            assert_close(level.frequency.unwrap(), class.frequency, 1e-10);
        }
    }
}

#[test]
fn the_transition_matrix_holds_poisson_probabilities() {
    let matrix = Scale::from_steps(5, 1, 2)
        .unwrap()
        .transition_matrix(0.5)
        .unwrap();
    let none = (-0.5_f64).exp();
    let second_row = [none, 0.0, 0.0, 0.5 * none, 1.0 - 1.5 * none];
    for (&got, expected) in matrix[1].iter().zip(second_row) {
        assert_close(got, expected, 1e-14);
    }
}

#[test]
fn the_years_after_entry_lead_to_the_long_run() {
    let (scale, drivers) = (Scale::from_steps(7, 1, 2).unwrap(), drivers(0.15, 2.0));
    assert_eq!(scale.after(1, &drivers), Err(Error::NoEntry));
    let scale = scale.with_entry(4).unwrap();
    let start = scale.after(0, &drivers).unwrap();
    assert_close(start.levels[4].share, 1.0, 1e-14);
    assert_eq!(
        (start.levels[3].share, start.levels[3].relativity),
        (0.0, None)
    );

    let late = scale.after(300, &drivers).unwrap();
    for (late, settled) in late
        .levels
        .iter()
        .zip(scale.long_run(&drivers).unwrap().levels)
    {
        assert_close(late.share, settled.share, 1e-10);
        assert_close(late.relativity.unwrap(), settled.relativity.unwrap(), 1e-10);
    }
}

#[test]
fn without_a_way_back_everybody_ends_at_one_end() {
    for (down, up, end) in [(0, 1, 4), (1, 0, 0)] {
        let found = Scale::from_steps(5, down, up)
            .unwrap()
            .long_run(&drivers(0.1, 50.0))
            .unwrap();
        assert_close(found.levels[end].share, 1.0, 1e-14);
        assert_close(found.levels[end].relativity.unwrap(), 1.0, 1e-10);
        assert_eq!(found.levels[2].relativity, None);
    }
}

/// On each level of this scale drivers stay until they have five, or four, claims in one year.
#[test]
fn moves_that_are_almost_impossible_still_decide_the_long_run() {
    let scale = Scale::from_transitions(vec![vec![0, 0, 0, 0, 0, 1], vec![1, 1, 1, 1, 0]]).unwrap();
    // The odds of level 1 are P(5 or more)/P(4 or more), which tends to a fifth of the frequency.
    let found = scale.long_run(&drivers(1e-12, 200.0)).unwrap();
    assert_close(found.levels[1].share, 2e-13, 1e-9);
}

#[test]
fn many_classes_give_the_mixture_of_their_own_results() {
    let rows = Simulation::new().policies(300).rows().unwrap();
    // Squeezed together, so that neighbours are pooled.
    let classes: Vec<_> = rows
        .map(|row| (0.2 + 0.02 * row.expected, row.exposure))
        .collect();
    let total: f64 = classes.iter().map(|class| class.1).sum();
    let scale = Scale::from_steps(5, 1, 2).unwrap();
    for alpha in [0.0, 1.5] {
        let mut sums = [(0.0, 0.0, 0.0, 0.0); 5];
        for &(frequency, weight) in &classes {
            for (sum, level) in sums
                .iter_mut()
                .zip(scale.long_run(&drivers(frequency, alpha)).unwrap().levels)
            {
                sum.0 += weight * level.share;
                sum.1 += weight * level.share * level.relativity.unwrap();
                sum.2 += weight * level.share * frequency;
                sum.3 += weight * level.share * level.frequency.unwrap();
            }
        }
        let all = drivers(1.0, alpha)
            .with_classes(classes.iter().copied())
            .unwrap();
        for (level, sum) in scale.long_run(&all).unwrap().levels.iter().zip(sums) {
            assert_close(level.share, sum.0 / total, 1e-10);
            assert_close(level.relativity.unwrap(), sum.1 / sum.0, 1e-10);
            assert_close(level.balanced_relativity.unwrap(), sum.3 / sum.2, 1e-10);
        }
    }
}

#[test]
fn bad_classes_and_premiums_are_refused() {
    let classes = |classes: &[(f64, f64)]| drivers(1.0, 1.0).with_classes(classes.iter().copied());
    assert_eq!(
        classes(&[(0.1, 1.0), (-0.1, 1.0)]).unwrap_err().row(),
        Some(1)
    );
    assert!(classes(&[(0.1, 0.0)]).is_err());
    let scale = Scale::from_steps(3, 1, 1).unwrap();
    assert!(scale.efficiency(0.1, &[1.0, 2.0]).is_err());
    assert!(scale.efficiency(0.1, &[0.0; 3]).is_err());
    assert!(scale.with_premiums(vec![1.0, -2.0, 3.0]).is_err());
}

/// On two levels a driver is at the lower after a claim-free year, so every expectation is a value
/// of the gamma's Laplace transform L(f) = (1 + αf)^(−1/α), or of its derivative.
#[test]
fn balanced_relativities_weight_drivers_by_their_a_priori_frequency() {
    let classes = [(0.05, 3.0), (0.4, 1.0), (2.0, 0.1), (0.0, 0.5)];
    let total = |term: &dyn Fn(f64) -> f64| classes.iter().map(|&(f, w)| w * term(f)).sum::<f64>();
    for alpha in [0.01, 0.9, 30.0_f64] {
        let free = |f: f64| (1.0 + alpha * f).powf(-1.0 / alpha);
        let free_risk = |f: f64| free(f) / (1.0 + alpha * f);
        let population = drivers(0.7, alpha).with_classes(classes).unwrap();
        let found = Scale::from_steps(2, 1, 1)
            .unwrap()
            .long_run(&population)
            .unwrap();
        let mut premium = 0.0;
        for at in &found.levels {
            let here = |lower: f64| if at.level == 0 { lower } else { 1.0 - lower };
            let tariff = total(&|f| f * here(free(f)));
            let claims = total(&|f| f * here(free_risk(f)));
            assert_close(at.balanced_relativity.unwrap(), claims / tariff, 1e-10);
            premium += tariff * total(&|f| here(free_risk(f))) / total(&|f| here(free(f)));
        }
        assert_close(found.balance, premium / total(&|f| f), 1e-10);
        assert!(found.balance > 1.0);
    }
}

#[test]
fn with_one_class_or_no_heterogeneity_norbergs_relativities_are_balanced() {
    let scale = Scale::from_steps(9, 1, 2).unwrap().with_entry(4).unwrap();
    let poisson = drivers(1.0, 0.0).with_classes([(0.05, 3.0), (0.4, 1.0)]);
    for population in [drivers(0.12, 1.5), poisson.unwrap()] {
        for found in [scale.long_run(&population), scale.after(1, &population)] {
            let found = found.unwrap();
            assert_close(found.balance, 1.0, 1e-12);
            for at in found.levels {
                let balanced = at.balanced_relativity.unwrap_or(-1.0);
                assert_close(balanced, at.relativity.unwrap_or(-1.0), 1e-12);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_accepted_table_is_stationary_and_balanced(
        rows in (2..7_usize).prop_flat_map(|n| prop::collection::vec(prop::collection::vec(0..n, 1..5), n)),
        mean in 0.01..3.0_f64,
        power in -6.0..3.0_f64,
    ) {
        // The test fails if too many tables are refused to make up its cases.
        let scale = Scale::from_transitions(rows);
        prop_assume!(scale.is_ok());
        let scale = scale.unwrap();
        let one_driver = scale.long_run(&drivers(mean, 0.0)).unwrap().levels;
        let matrix = scale.transition_matrix(mean).unwrap();
        for level in &one_driver {
            let inflow = one_driver.iter().zip(&matrix).map(|(from, row)| from.share * row[level.level]);
            assert_close(inflow.sum(), level.share, 1e-13);
        }

        let levels = scale.long_run(&drivers(mean, 10_f64.powf(power))).unwrap().levels;
        assert_close(levels.iter().map(|at| at.share).sum(), 1.0, 1e-12);
        assert_close(levels.iter().map(|at| at.share * at.relativity.unwrap_or(0.0)).sum(), 1.0, 1e-10);
    }
}

#[test]
fn years_that_are_followed_together_are_those_followed_alone() {
    let scale = Scale::from_steps(9, 1, 2).unwrap().with_entry(4).unwrap();
    let (population, years) = (drivers(0.2, 0.7), [12, 3, 0, 3, 40]);
    let alone = years.map(|years| scale.after(years, &population).unwrap());
    assert_eq!(scale.after_each(&years, &population).unwrap(), alone);
}

#[test]
fn a_long_scale_is_followed_for_fewer_years() {
    let scale = Scale::from_steps(1000, 1, 1)
        .unwrap()
        .with_entry(4)
        .unwrap();
    let refusal = |years: &[u32]| {
        scale
            .after_each(years, &drivers(0.2, 0.7))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(&[251]).contains("at most 250,000"));
    assert!(refusal(&Vec::from_iter(1..=26)).contains("at most 25,000"));
}
