//! Each family in terms of a base family: with some coordinates held, perhaps shifted, and perhaps
//! with one point modified.

use claimfreq_dist::Family;

use crate::law::{BaseFamily, EXTRA, SHAPE};
use crate::numeric::matrix::Matrix;
use crate::{Boundary, Error};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Parametrisation {
    pub(crate) base: BaseFamily,
    /// The coordinates that the family fixes.
    pub(crate) held: [Option<f64>; 3],
    /// A count less this is the base family's count.
    pub(crate) shift: u64,
    /// The count whose probability is the [`EXTRA`] coordinate. The base family covers the others.
    pub(crate) modified: Option<u64>,
}

impl Parametrisation {
    pub(crate) fn of(family: Family) -> Result<Self, Error> {
        let two = |base| Self {
            base,
            held: [None, None, Some(0.0)],
            shift: 0,
            modified: None,
        };
        let one = |base, shape| two(base).holding(SHAPE, Some(shape));
        let shifted = |parametrisation, shift| Self {
            shift,
            ..parametrisation
        };
        let modified = |parametrisation: Self, point| Self {
            modified: Some(point),
            ..parametrisation
        };
        Ok(match family {
            Family::Poisson => one(BaseFamily::NegativeBinomial, 0.0),
            Family::Geometric => one(BaseFamily::NegativeBinomial, 1.0),
            Family::NegativeBinomial => two(BaseFamily::NegativeBinomial),
            Family::Binomial => two(BaseFamily::Binomial),
            Family::PoissonInverseGaussian => two(BaseFamily::InverseGaussian),
            Family::NeymanA => two(BaseFamily::Clustered),
            Family::PolyaAeppli => two(BaseFamily::PolyaAeppli),
            Family::PoissonPascal => two(BaseFamily::Clustered).holding(EXTRA, None),
            Family::GeneralizedPoisson => two(BaseFamily::GeneralizedPoisson),
            Family::Consul => two(BaseFamily::Consul),
            Family::Borel => one(BaseFamily::Consul, 1.0),
            Family::Zeta => one(BaseFamily::Zeta, 0.0),
            Family::Logarithmic => one(BaseFamily::Cluster, 1.0),
            Family::TruncatedPoisson => one(BaseFamily::Cluster, 0.0),
            Family::TruncatedNegativeBinomial => two(BaseFamily::Cluster),
            Family::ShiftedPoisson => shifted(Self::of(Family::Poisson)?, 1),
            Family::ShiftedGeometric => shifted(Self::of(Family::Geometric)?, 1),
            Family::ShiftedNegativeBinomial => shifted(two(BaseFamily::NegativeBinomial), 1),
            Family::ZeroModifiedPoisson => modified(Self::of(Family::TruncatedPoisson)?, 0),
            Family::ZeroModifiedNegativeBinomial => modified(two(BaseFamily::Cluster), 0),
            Family::OneModifiedGeometric => modified(shifted(Self::of(Family::Geometric)?, 2), 1),
            Family::OneModifiedLogarithmic => {
                modified(shifted(Self::of(Family::Logarithmic)?, 1), 1)
            }
            Family::OneModifiedTruncatedLogarithmic => {
                modified(one(BaseFamily::LogarithmicFromTwo, 0.0), 1)
            }
            _ => {
                let reason = "the model has no parameters to estimate";
                return Err(Error::Unavailable { reason });
            }
        })
    }

    pub(crate) fn holding(mut self, coordinate: usize, value: Option<f64>) -> Self {
        self.held[coordinate] = value;
        self
    }

    /// Which of the base family's coordinates are estimated.
    pub(crate) fn free(&self) -> [bool; 3] {
        self.held.map(|held| held.is_none())
    }

    /// The smallest count that the base family covers.
    pub(crate) fn first_covered(&self) -> u64 {
        self.base.first_count() + self.shift
    }

    pub(crate) fn check_takes_exposure(&self) -> Result<(), Error> {
        let reason = "the model has no form for unequal exposures";
        let takes = self.base.takes_exposure() && self.shift == 0;
        takes.then_some(()).ok_or(Error::Unavailable { reason })
    }
}

/// What any method delivers, in a parametrisation's coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// NaN for a coordinate that has no meaning at the boundary.
    pub(crate) coordinates: [f64; 3],
    /// Zero for held coordinates, and all zero if it cannot be had.
    pub(crate) covariance: Matrix,
    pub(crate) boundary: Option<Boundary>,
}

impl Estimate {
    pub(crate) fn at(self, boundary: Boundary) -> Self {
        let boundary = Some(boundary);
        Self { boundary, ..self }
    }
}
