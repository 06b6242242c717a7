//! How `claimfreq-glm` makes a [`Model`].
//!
//! **Not public API.** That crate pins this one's exact version. Any release may change it.

use claimfreq_terms::internal::{Encoded, Layout, with_derived_columns};
use claimfreq_terms::{Error, Portfolio};

use crate::checks::Outside;
use crate::doubt::Doubts;
use crate::evidence::Evidence;
use crate::exposure::Exposure;
use crate::fitted_rows::FittedRows;
use crate::linear::LinearModel;
use crate::locate::LookupRules;
use crate::model::{Columns, Family, Model};

pub use crate::covariance::CovarianceMatrix;
pub use crate::interval::{check_probability, critical_value};
pub use crate::lookup::{LN_ZERO, Lookup};

/// The parts of a [`Model`]. Each means what the field of the same name does there, or in its
/// linear part.
#[derive(Debug)]
#[expect(clippy::exhaustive_structs, reason = "not public API")]
pub struct ModelParts {
    pub formula: String,
    pub response: String,
    pub family: Family,
    pub panel: bool,
    pub alpha: f64,
    pub layout: Layout,
    pub lookups: Vec<Lookup>,
    pub coefficients: Vec<Option<f64>>,
    pub covariance: CovarianceMatrix,
    pub centres: Vec<f64>,
    /// Whether the covariance is a sandwich estimate.
    pub robust: bool,
    /// Vectors in the null space of the design matrix. Together with the indicators of the empty
    /// and the claim-free cells, they span that space.
    pub aliases: Vec<Vec<f64>>,
}

impl ModelParts {
    /// The model, with the exposure and the evidence of the portfolio that it was fitted on.
    pub fn into_model(self, portfolio: &Portfolio<'_>, encoded: &[Encoded<'_>]) -> Model {
        let portfolio = &with_derived_columns(portfolio, self.layout.variables.iter())
            .expect("the fit has evaluated the same expressions");
        let linear = LinearModel {
            exposure: Exposure::new(&self.layout, encoded, portfolio),
            layout: self.layout,
            coefficients: self.coefficients,
            covariance: self.covariance,
            centres: self.centres,
            evidence: Evidence::default(),
        };
        let offsets = linear.layout.offsets.iter().map(|offset| {
            let encoded = offset.encode(portfolio, &mut |_, _, _| Ok(()));
            encoded.expect("the fit has encoded the same offsets")
        });
        let encoded: Vec<_> = encoded.iter().cloned().chain(offsets).collect();
        let mut terms = linear.layout.terms.iter();
        let mut table_effects = Vec::new();
        if terms.any(|term| !term.claim_free.is_empty()) && !self.lookups.is_empty() {
            let mut rules = LookupRules {
                outside: Outside::Extend,
                refuses_new: false,
                unseen: &mut |_, _, _| Ok(()),
                doubts: &mut Doubts::default(),
            };
            // Looking rows up does not depend on the evidence, which this model still lacks.
            table_effects = Model::new(linear.clone(), self.lookups.clone())
                .look_up_rows(portfolio, &mut rules)
                .unwrap_or_default();
        }
        let rows = FittedRows {
            portfolio,
            encoded: &encoded,
            table_effects: &table_effects,
        };
        let evidence = rows.evidence(&linear, &self.aliases, self.robust);
        Model {
            formula: self.formula,
            family: self.family,
            panel: self.panel,
            alpha: self.alpha,
            columns: Columns {
                response: self.response,
                ..Columns::default()
            },
            ..Model::new(LinearModel { evidence, ..linear }, self.lookups)
        }
    }
}

/// The tables of `model` with the exposure of `portfolio` in their cells, and the sum of each row's
/// log relativities, which a regression takes as an offset.
///
/// # Errors
/// Fails at a row that has no cell, or whose relativity is 0.
pub fn fixed_tables(
    model: &Model,
    portfolio: &Portfolio<'_>,
) -> Result<(Vec<Lookup>, Vec<f64>), Error> {
    let mut rules = LookupRules {
        outside: Outside::Extend,
        refuses_new: false,
        unseen: &mut |row, column, level| Err(Error::unseen_level(row, column, level)),
        doubts: &mut Doubts::default(),
    };
    let table_effects = model.look_up_rows(portfolio, &mut rules)?;
    if let Some(row) = table_effects
        .iter()
        .position(|effect| effect.ln_relativity.exp() == 0.0)
    {
        return Err(Error::in_row(
            row,
            "a fixed table prices it at 0".to_owned(),
        ));
    }
    let mut lookups = model.lookups.clone();
    for lookup in &mut lookups {
        lookup.exposure.fill(0.0);
        // The portfolio need not have the columns of a table whose relativities are all 1.
        if !lookup.keys.iter().all(|key| key.computed.is_in(portfolio)) {
            continue;
        }
        for (row, cell) in lookup
            .cells_of(portfolio, |at| Some(at.nearest()))?
            .into_iter()
            .enumerate()
        {
            lookup.exposure[cell.unwrap_or_default()] += portfolio.total_exposure(row);
        }
    }
    Ok((
        lookups,
        table_effects
            .iter()
            .map(|effect| effect.ln_relativity)
            .collect(),
    ))
}
