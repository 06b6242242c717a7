//! From a parametrisation's coordinates to a family's own parameters and its distribution.

use claimfreq_dist::{Family, Finite, FrequencyTable, Model};
use claimfreq_numeric::internal::Jet;

use crate::law::clusters_per_claim;
use crate::parametrisation::Estimate;
use crate::{Boundary, Error};

/// The parameters in the family's order. At a boundary some are not finite.
pub(crate) fn parameters<const N: usize>(family: Family, coordinates: [Jet<N>; 3]) -> Vec<Jet<N>> {
    let [scale, shape, extra] = coordinates;
    let probability = |odds: Jet<N>| odds / (odds + 1.0);
    let truncated_negbin = || [shape.recip() - 1.0, scale * (1.0 - shape)];
    match family {
        Family::Binomial => {
            let trials = Jet::constant(shape.value.recip().round());
            let certain = scale.value.is_infinite();
            vec![
                trials,
                if certain {
                    Jet::constant(1.0)
                } else {
                    probability(scale * shape)
                },
            ]
        }
        Family::NegativeBinomial | Family::ShiftedNegativeBinomial => vec![shape.recip(), scale],
        Family::PoissonInverseGaussian => vec![scale, shape],
        Family::NeymanA => vec![scale / shape, shape],
        Family::PolyaAeppli => vec![scale / (shape * 0.5 + 1.0), probability(shape * 0.5)],
        Family::PoissonPascal if shape.value.is_infinite() => {
            vec![scale, extra.recip() - 1.0, shape]
        }
        Family::PoissonPascal => {
            let lambda = scale * clusters_per_claim(shape, extra);
            vec![lambda, extra.recip() - 1.0, shape * extra]
        }
        Family::GeneralizedPoisson => vec![scale / (shape + 1.0), probability(shape)],
        Family::Consul => vec![(1.0 - shape).recip(), probability(scale) * (1.0 - shape)],
        Family::Borel | Family::Logarithmic => vec![probability(scale)],
        Family::Zeta => vec![scale.recip() + 1.0],
        Family::TruncatedNegativeBinomial => truncated_negbin().into(),
        Family::ZeroModifiedNegativeBinomial => {
            [extra].into_iter().chain(truncated_negbin()).collect()
        }
        Family::ZeroModifiedPoisson | Family::OneModifiedGeometric => vec![extra, scale],
        Family::OneModifiedLogarithmic | Family::OneModifiedTruncatedLogarithmic => {
            vec![extra, probability(scale)]
        }
        _ => vec![scale],
    }
}

pub(crate) fn model_at(family: Family, coordinates: [f64; 3]) -> Result<Model, Error> {
    let parameters = parameters::<0>(family, coordinates.map(Jet::constant));
    let values: Vec<_> = parameters.iter().map(|jet| jet.value).collect();
    Ok(Model::new(family, &values)?)
}

/// The distribution that an estimate stands for: at a boundary, the limit's.
pub(crate) fn model(
    family: Family,
    estimate: &Estimate,
    table: &FrequencyTable,
) -> Result<Model, Error> {
    use Family::{
        ShiftedNegativeBinomial, TruncatedNegativeBinomial, ZeroModifiedNegativeBinomial,
    };
    // A limit shares its coordinates with the family that tends to it.
    let limit = match (estimate.boundary, family) {
        (None | Some(Boundary::Truncated), _) => family,
        (Some(Boundary::Poisson), ShiftedNegativeBinomial) => Family::ShiftedPoisson,
        (Some(Boundary::Poisson), TruncatedNegativeBinomial) => Family::TruncatedPoisson,
        (Some(Boundary::Poisson), ZeroModifiedNegativeBinomial) => Family::ZeroModifiedPoisson,
        (Some(Boundary::Poisson), _) => Family::Poisson,
        (Some(Boundary::Logarithmic), ZeroModifiedNegativeBinomial) => {
            // No family is the zero-modified logarithmic, but this equals it to the last digit.
            const SIZE: f64 = 1e-30;
            let [odds, _, zero] = estimate.coordinates;
            return Ok(Model::new(family, &[zero, SIZE, SIZE * odds])?);
        }
        (Some(Boundary::Logarithmic), _) => Family::Logarithmic,
        (Some(Boundary::NeymanA), _) => Family::NeymanA,
        (Some(Boundary::DiscreteStable), _) => return nearly_stable(estimate),
        (Some(Boundary::Geometric), _) => Family::ShiftedGeometric,
        (Some(Boundary::Borel), _) => Family::Borel,
        (Some(Boundary::PointMass), _) => return empirical(table),
    };
    model_at(limit, estimate.coordinates)
}

/// No family is the discrete stable law, but a Poisson-Pascal has its probabilities to `β^r`.
fn nearly_stable(estimate: &Estimate) -> Result<Model, Error> {
    /// The largest that a `Model` takes.
    const BETA: f64 = 1e12;
    let [lambda, _, c] = estimate.coordinates;
    let r = c.recip() - 1.0;
    if BETA.powf(r) > 1e-8 {
        return Err(Error::NoMaximum);
    }
    Ok(Model::new(Family::PoissonPascal, &[lambda, r, BETA])?)
}

fn empirical(table: &FrequencyTable) -> Result<Model, Error> {
    let share = |(claims, policies)| (claims, policies as f64 / table.policies() as f64);
    Ok(Finite::new(table.classes().map(share))?.into())
}

/// A model on 0, 1, ... whose parameters are per unit of exposure, at this exposure.
pub(crate) fn exposed(model: &Model, exposure: f64) -> Result<Model, Error> {
    let proportional = match model.family() {
        Family::Table => return Ok(model.clone()),
        Family::NegativeBinomial => 1,
        _ => 0,
    };
    let mut parameters = model.parameters().to_vec();
    parameters[proportional] *= exposure;
    Ok(Model::new(model.family(), &parameters)?)
}
