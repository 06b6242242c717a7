//! The slips that give Szymańska's printed figures. They are inferred from those figures, and live
//! only here: the crates hold the correct formulas.

use anyhow::{Result, bail};
use claimfreq_dist::{CountDistribution, Family, FrequencyTable, NegativeBinomial, Poisson};
use claimfreq_gof::{Comparison, Measures};

/// Her tables have the classes of 0 to 4 claims.
const CLASSES: usize = 5;
pub(super) type Probabilities = [f64; CLASSES];

pub(super) fn first_classes(law: &impl CountDistribution) -> Probabilities {
    std::array::from_fn(|claims| law.pmf(claims as u64))
}

/// The measures of fit over her five classes, to which she adds no tail.
pub(super) fn measures(observed: &FrequencyTable, fitted: Probabilities) -> Result<Measures> {
    let policies = (0..CLASSES as u64).map(|claims| observed.frequency(claims));
    let expected = fitted.map(|probability| probability * observed.policies() as f64);
    Ok(Comparison::from_counts(0, policies, expected)?.measures())
}

/// Her fit of a family to a mean and a variance.
pub(super) fn probabilities(family: Family, mean: f64, variance: f64) -> Result<Probabilities> {
    let phi = variance / mean - 1.0;
    Ok(match family {
        Family::Poisson => first_classes(&Poisson::new(mean)?),
        Family::NegativeBinomial => first_classes(&NegativeBinomial::new(mean, phi / mean)?),
        Family::PoissonInverseGaussian => inverse_gaussian(mean, phi),
        Family::NeymanA => neyman(mean, phi),
        _ => bail!("the paper does not fit {family}"),
    })
}

/// The recursion has `μ³` for `μ²`, and loses the factor `φ` of its first term at 3 claims.
fn inverse_gaussian(mean: f64, phi: f64) -> Probabilities {
    let spread = 1.0 + 2.0 * phi;
    let mut p = [(mean / phi * (1.0 - spread.sqrt())).exp(); CLASSES];
    p[1] *= mean / spread.sqrt();
    for claims in 2..CLASSES {
        let (k, factor) = (claims as f64, if claims == 3 { 1.0 } else { phi });
        let sum =
            factor * (k - 1.0) * (2.0 * k - 3.0) * p[claims - 1] + mean.powi(3) * p[claims - 2];
        p[claims] = sum / (spread * k * (k - 1.0));
    }
    p
}

/// The recursion has `1 − P(0)` for `exp(−φ)`.
fn neyman(mean: f64, phi: f64) -> Probabilities {
    let mut p = [(mean / phi * (-phi).exp_m1()).exp(); CLASSES];
    for claims in 1..CLASSES {
        let (mut sum, mut weight) = (0.0, 1.0);
        for j in 0..claims {
            sum += weight * p[claims - 1 - j];
            weight *= phi / (j + 1) as f64;
        }
        p[claims] = mean * (1.0 - p[0]) * sum / claims as f64;
    }
    p
}

/// `W_p` and `r_max` take squared differences where their definitions have absolute ones.
pub(super) fn with_squares(mut measures: Measures) -> Measures {
    measures.distribution_similarity = 1.0 - CLASSES as f64 * measures.rms_difference.powi(2) / 2.0;
    measures.max_difference = measures.max_difference.powi(2);
    measures
}

/// A number from 1 to 10 to four decimals, with the first two of them swapped.
pub(super) fn transposed(value: f64) -> Result<f64> {
    let mut digits = format!("{value:.4}").into_bytes();
    digits.swap(2, 3);
    Ok(String::from_utf8(digits)?.parse()?)
}
