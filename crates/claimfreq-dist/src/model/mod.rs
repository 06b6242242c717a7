//! A law chosen at run time.

mod from_law;
mod law;
mod text;

use std::sync::Arc;

use law::Law;

use crate::distribution::forward_distribution;
use crate::{CountDistribution, Error, Family, Finite};

/// A [`Family`] with values for its parameters, written `name:key=value,...`.
///
/// ```
/// use claimfreq_dist::{CountDistribution, Family, Model};
///
/// let model: Model = "negbin:mu=0.1,size=1.6".parse()?;
/// assert_eq!(model, Model::new(Family::NegativeBinomial, &[1.6, 0.1])?);
/// assert_eq!(model.to_string(), "negbin:size=1.6,mu=0.1");
/// assert_eq!(model.quantile(0.95)?, 1);
/// # Ok::<(), claimfreq_dist::Error>(())
/// ```
///
/// Each law that is a family, such as [`Poisson`](crate::Poisson), converts with `into()`.
/// With the `serde` feature a model is stored as its text, which keeps every digit.
#[derive(Clone, Debug)]
pub struct Model {
    family: Family,
    parameters: [f64; 3],
    law: Arc<dyn Law>,
    /// The points of a table, which has no parameters.
    table: Option<Arc<Finite>>,
}

impl Model {
    /// The member of `family` with these values, in the order of [`Family::parameter_names`].
    /// A table is made from a [`Finite`] instead.
    ///
    /// # Errors
    /// Fails if the number of values is wrong, or one is out of range.
    pub fn new(family: Family, parameters: &[f64]) -> Result<Self, Error> {
        Ok(Self::from_parts(
            family,
            parameters,
            law::build(family, parameters)?,
        ))
    }

    fn from_parts(family: Family, parameters: &[f64], law: Arc<dyn Law>) -> Self {
        let parameters = std::array::from_fn(|index| parameters.get(index).copied().unwrap_or(0.0));
        Self {
            family,
            parameters,
            law,
            table: None,
        }
    }

    /// The family.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The values of the parameters, in the order of [`Family::parameter_names`].
    pub fn parameters(&self) -> &[f64] {
        &self.parameters[..self.family.parameter_names().len()]
    }

    /// The points and probabilities, if this is a table.
    pub fn as_table(&self) -> Option<&Finite> {
        self.table.as_deref()
    }

    /// The law itself, if it has this type.
    #[cfg(feature = "serde")]
    pub(crate) fn downcast<L: 'static>(&self) -> Option<&L> {
        (&*self.law as &dyn std::any::Any).downcast_ref()
    }

    /// Whether this is Consul's series outside its proper domain: see
    /// [`Consul::extended`](crate::Consul::extended).
    pub fn is_extended(&self) -> bool {
        self.family == Family::Consul && self.law.support().end() < &u64::MAX
    }
}

impl From<Finite> for Model {
    fn from(table: Finite) -> Self {
        let table = Arc::new(table);
        Self {
            family: Family::Table,
            parameters: [0.0; 3],
            law: table.clone(),
            table: Some(table),
        }
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (self.family, self.parameters, &self.table)
            == (other.family, other.parameters, &other.table)
    }
}

impl CountDistribution for Model {
    forward_distribution!(this => this.law);
}

#[cfg(feature = "rand")]
impl rand::distr::Distribution<u64> for Model {
    fn sample<R: rand::Rng + ?Sized>(&self, mut rng: &mut R) -> u64 {
        self.law.draw(&mut rng)
    }
}
