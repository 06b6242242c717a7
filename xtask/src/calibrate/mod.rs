//! `cargo xtask calibrate`: how often each test rejects a true hypothesis, and each interval misses.

mod groups;
mod method;
mod portfolio;
mod trials;
mod verdict;

use anyhow::{Result, ensure};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use self::portfolio::Exposures;
use self::trials::TRIALS;
use self::verdict::{LEVEL, Outcomes, Verdict};

/// A rate of wrong verdicts without a warning fails if it is this many standard errors above the
/// level, which chance seldom does even among so many rates.
const MARGIN: f64 = 4.0;

/// Simulate every p-value and interval under its null hypothesis
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Portfolios for each kind of exposure
    #[arg(long, default_value_t = 400, value_parser = clap::value_parser!(u64).range(1..))]
    replicates: u64,

    /// The seed of the portfolios
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    println!("| Test or interval | Equal | Unequal | Fleets |\n|---|--:|--:|--:|");
    let mut too_high = Vec::new();
    for (number, trial) in (0..).zip(TRIALS) {
        let replicate = |exposures: Exposures, replicate: u64| {
            let mut rng = ChaCha8Rng::seed_from_u64(args.seed);
            rng.set_stream(replicate << 8 | number << 2 | exposures as u64);
            trial(exposures, &mut rng)
        };
        let simulate = |&exposures: &Exposures| {
            let replicates = (0..args.replicates).into_par_iter();
            replicates.map(|at| replicate(exposures, at)).collect()
        };
        let columns: Vec<Vec<Outcomes>> =
            Exposures::ALL.iter().map(simulate).collect::<Result<_>>()?;
        for (at, Verdict { name, .. }) in columns[0][0].iter().enumerate() {
            print!("| {name} |");
            for (column, exposures) in columns.iter().zip(Exposures::ALL) {
                let verdicts = column.iter().map(|outcomes| &outcomes[at]);
                let given: Vec<_> = verdicts.filter(|one| one.is_wrong.is_some()).collect();
                let total = given.len() as f64;
                let share = |is: fn(&Verdict) -> bool| {
                    given.iter().filter(|one| is(one)).count() as f64 / total
                };
                let mark = if share(|one| one.is_warned) > 0.5 {
                    " (warned)"
                } else {
                    ""
                };
                print!(
                    " {:.1}%{mark} |",
                    100.0 * share(|one| one.is_wrong == Some(true))
                );
                let silent = share(|one| one.is_wrong == Some(true) && !one.is_warned);
                // A test that is never computed has no rate, and fails too.
                if given.is_empty() || silent > highest_rate(total) {
                    too_high.push(format!("{name} ({exposures:?})"));
                }
            }
            println!();
        }
    }
    ensure!(
        too_high.is_empty(),
        "above the level of {LEVEL}: {}",
        too_high.join("; ")
    );
    Ok(())
}

/// The highest rate of wrong verdicts that passes, among so many replicates.
fn highest_rate(replicates: f64) -> f64 {
    LEVEL + MARGIN * (LEVEL * (1.0 - LEVEL) / replicates).sqrt()
}

#[cfg(test)]
mod tests {
    use claimfreq::dist::{Binomial, CountDistribution};

    use super::highest_rate;

    /// `.ci/run` takes 200 replicates for each of the three kinds of exposure.
    #[test]
    fn two_hundred_replicates_tell_fifteen_percent_from_five() {
        let most = (200.0 * highest_rate(200.0)) as u64;
        let fails = |rate| Binomial::new(200, rate).unwrap().sf(most);
        assert!(fails(0.15) > 0.9);
        assert!(fails(0.05) < 0.001);
    }
}
