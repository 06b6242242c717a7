//! The true effects of the rating variables. The crate's documentation lists the same figures.

use crate::policy::Policy;

/// Expected claims in a full year, for a risk level of 1.
pub(crate) fn frequency(policy: &Policy) -> f64 {
    let car = policy.agecar + 1.0;
    let terms = [
        -5.2,
        0.6 * car.ln() - 0.16 * car,
        0.1 * policy.volume.sqrt() - 0.001 * policy.volume,
        -50.0 / policy.kw,
        36.0 / policy.ageman + 1.5e-6 * policy.ageman.powi(3),
        3e-7 * policy.nocit,
        0.15 * policy.company,
        policy.gender.effect,
        policy.fuel.effect,
        policy.region.effect,
    ];
    terms.iter().sum::<f64>().exp()
}
