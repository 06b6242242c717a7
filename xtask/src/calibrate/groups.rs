//! The F test of equal frequencies, under laws and exposures that the other trials do not have.

use anyhow::Result;
use claimfreq::dist::{NegativeBinomial, NeymanA, Poisson, PoissonInverseGaussian};
use claimfreq::fit::{Sample, SampleBuilder, equal_frequencies};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::portfolio::Exposures;
use super::verdict::{Outcomes, named, rejects};

const POLICIES: usize = 150;
const FREQUENCY: f64 = 0.2;

/// Draws a policy's claims, given their mean.
type Law = fn(f64, &mut ChaCha8Rng) -> Result<u64>;

const NEGBIN: Law = |mean, rng| Ok(rng.sample(NegativeBinomial::new(mean, 1.0)?));
const LAWS: [(&str, Law); 4] = [
    ("Poisson", |mean, rng| Ok(rng.sample(Poisson::new(mean)?))),
    ("negbin", NEGBIN),
    ("PIG", |mean, rng| {
        Ok(rng.sample(PoissonInverseGaussian::new(mean, 1.0)?))
    }),
    ("Neyman A", |mean, rng| {
        Ok(rng.sample(NeymanA::new(mean, 1.0)?))
    }),
];

/// Which policies get the exposures that are drawn.
#[derive(Clone, Copy)]
enum Pattern {
    /// Every group has the drawn exposures.
    AllGroups,
    /// Only the first group has them, and the others have a year for each policy.
    FirstGroup,
    /// One policy in a hundred has 2,000 years instead.
    HugeFleets,
}

pub(super) fn trial(exposures: Exposures, rng: &mut ChaCha8Rng) -> Result<Outcomes> {
    let mut outcomes = Vec::new();
    for (name, law) in LAWS {
        let mut test = |pattern| is_rejected(law, exposures, pattern, 1.0, rng);
        let verdicts = [
            ("groups alike", test(Pattern::AllGroups)?),
            ("one group's exposures differ", test(Pattern::FirstGroup)?),
            ("a few huge fleets", test(Pattern::HugeFleets)?),
        ];
        outcomes.extend(named(&format!("F test, {name}"), verdicts));
    }
    let is_found = is_rejected(NEGBIN, exposures, Pattern::AllGroups, 4.0, rng)?;
    let verdict = (
        "misses a fourfold frequency",
        is_found.map(|is_found| !is_found),
    );
    outcomes.extend(named("F test, negbin", [verdict]));
    Ok(outcomes)
}

/// Tests four groups, of which the last has `ratio` times the frequency of the others.
fn is_rejected(
    law: Law,
    exposures: Exposures,
    pattern: Pattern,
    ratio: f64,
    rng: &mut ChaCha8Rng,
) -> Result<Option<bool>> {
    let mut groups: Vec<Sample> = Vec::new();
    for relativity in [1.0, 1.0, 1.0, ratio] {
        let mut group = SampleBuilder::new();
        for _ in 0..POLICIES {
            let exposure = match pattern {
                Pattern::FirstGroup if !groups.is_empty() => 1.0,
                Pattern::HugeFleets if rng.random_bool(0.01) => 2_000.0,
                _ => exposures.draw(rng)?,
            };
            group.push(law(FREQUENCY * relativity * exposure, rng)?, exposure, 1)?;
        }
        groups.push(group.build()?);
    }
    Ok(rejects(
        equal_frequencies(&Vec::from_iter(&groups))?.p_value,
    ))
}
