//! The law behind each family.

use std::any::Any;
use std::sync::Arc;

use crate::error::Rule;
use crate::{
    Binomial, Borel, Consul, CountDistribution, Error, Family, GeneralizedPoisson, Geometric,
    Logarithmic, Modified, NegativeBinomial, NeymanA, Poisson, PoissonInverseGaussian,
    PoissonPascal, PolyaAeppli, Shifted, Truncated, Zeta,
};

/// A count distribution with an object-safe way to sample it.
pub(super) trait Law: CountDistribution + Any {
    #[cfg(feature = "rand")]
    fn draw(&self, rng: &mut dyn rand::Rng) -> u64;
}

#[cfg(feature = "rand")]
impl<D: CountDistribution + Any + rand::distr::Distribution<u64>> Law for D {
    fn draw(&self, rng: &mut dyn rand::Rng) -> u64 {
        self.sample(rng)
    }
}

#[cfg(not(feature = "rand"))]
impl<D: CountDistribution + Any> Law for D {}

pub(super) fn build(family: Family, parameters: &[f64]) -> Result<Arc<dyn Law>, Error> {
    construct(family, parameters).map_err(|error| match error {
        Error::Parameter { name, value, rule } => Error::Parameter {
            name: key(family, name),
            value,
            rule,
        },
        other => other,
    })
}

/// The key in a model's text for what a constructor calls `name`.
fn key(family: Family, name: &'static str) -> &'static str {
    use Family::{Poisson, ShiftedPoisson, TruncatedPoisson, ZeroModifiedPoisson};
    let keys = family.parameter_names();
    match (name, family) {
        ("the mean", Poisson | ShiftedPoisson | TruncatedPoisson | ZeroModifiedPoisson) => "lambda",
        ("the mean", _) if keys.contains(&"mu") => "mu",
        ("the probability", Family::Binomial) => "p",
        ("the probability", _) => keys[0],
        _ => name,
    }
}

fn construct(family: Family, parameters: &[f64]) -> Result<Arc<dyn Law>, Error> {
    const TRIALS: Rule = Rule("a whole number from 0 to 1e18", |x| {
        (0.0..=1e18).contains(&x) && x.fract() == 0.0
    });
    let negbin = NegativeBinomial::from_size_mean;
    Ok(match (family, parameters) {
        (Family::Poisson, &[lambda]) => Arc::new(Poisson::new(lambda)?),
        (Family::Binomial, &[n, p]) => Arc::new(Binomial::new(TRIALS.check("n", n)? as u64, p)?),
        (Family::NegativeBinomial, &[size, mu]) => Arc::new(negbin(size, mu)?),
        (Family::Geometric, &[mu]) => Arc::new(Geometric::new(mu)?),
        (Family::PoissonInverseGaussian, &[mu, alpha]) => {
            Arc::new(PoissonInverseGaussian::new(mu, alpha)?)
        }
        (Family::NeymanA, &[lambda, phi]) => Arc::new(NeymanA::new(lambda, phi)?),
        (Family::PolyaAeppli, &[lambda, p]) => Arc::new(PolyaAeppli::new(lambda, p)?),
        (Family::PoissonPascal, &[lambda, r, beta]) => {
            Arc::new(PoissonPascal::new(lambda, r, beta)?)
        }
        (Family::GeneralizedPoisson, &[theta, lambda]) => {
            Arc::new(GeneralizedPoisson::new(theta, lambda)?)
        }
        (Family::ZeroModifiedPoisson, &[p0, lambda]) => {
            Arc::new(Modified::new(Poisson::new(lambda)?, 0, p0)?)
        }
        (Family::ZeroModifiedNegativeBinomial, &[p0, size, mu]) => {
            Arc::new(Modified::new(negbin(size, mu)?, 0, p0)?)
        }
        (Family::Consul, &[m, theta]) => Arc::new(Consul::extended(m, theta)?),
        (Family::Borel, &[mu]) => Arc::new(Borel::new(mu)?),
        (Family::Logarithmic, &[p]) => Arc::new(Logarithmic::new(p)?),
        (Family::Zeta, &[delta]) => Arc::new(Zeta::new(delta)?),
        (Family::ShiftedPoisson, &[lambda]) => Arc::new(Shifted::new(Poisson::new(lambda)?, 1)?),
        (Family::TruncatedPoisson, &[lambda]) => {
            Arc::new(Truncated::new(Poisson::new(lambda)?, 1)?)
        }
        (Family::ShiftedGeometric, &[mu]) => Arc::new(Shifted::new(Geometric::new(mu)?, 1)?),
        (Family::ShiftedNegativeBinomial, &[size, mu]) => {
            Arc::new(Shifted::new(negbin(size, mu)?, 1)?)
        }
        (Family::TruncatedNegativeBinomial, &[size, mu]) => {
            Arc::new(Truncated::new(negbin(size, mu)?, 1)?)
        }
        (Family::OneModifiedGeometric, &[theta, mu]) => Arc::new(Modified::new(
            Shifted::new(Geometric::new(mu)?, 2)?,
            1,
            theta,
        )?),
        (Family::OneModifiedLogarithmic, &[theta, p]) => Arc::new(Modified::new(
            Shifted::new(Logarithmic::new(p)?, 1)?,
            1,
            theta,
        )?),
        (Family::OneModifiedTruncatedLogarithmic, &[theta, p]) => {
            Arc::new(Modified::new(Logarithmic::new(p)?, 1, theta)?)
        }
        _ => {
            let problem = format!(
                "{family} cannot be built from a list of {} numbers",
                parameters.len()
            );
            return Err(Error::Specification { family, problem });
        }
    })
}
