//! How `claimfreq-glm` and `claimfreq` make a [`Model`].
//!
//! **Not public API.** Those crates pin this one's exact version. Any release may change it.

use claimfreq_terms::internal::{Encoded, Layout, derive};
use claimfreq_terms::{Error, Portfolio};

use crate::checks::{Checks, Outside};
use crate::doubt::Doubts;
use crate::evidence::{Evidence, Fitted};
use crate::exposure::Exposure;
use crate::lookup::used_tables;
use crate::model::{Columns, Family, Model, encoder};
use crate::placing::Admission;

pub use crate::interval::{check_probability, critical_value};
pub use crate::lookup::Lookup;
pub use crate::sheet::{BASE, REQUIRED_COLUMNS, Sheet, columns_of, escaped};

/// The parts of a [`Model`], as its fields describe them.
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
    pub covariance: Vec<Vec<f64>>,
    pub centres: Vec<f64>,
    /// Whether the covariance is a sandwich estimate.
    pub robust: bool,
    /// Changes of the coefficients that move no fitted row's price. With the dummies of the empty
    /// and the claim-free cells, they span all such changes.
    pub aliases: Vec<Vec<f64>>,
}

impl ModelParts {
    /// The model, with the exposure and the evidence of the portfolio that it was fitted on.
    pub fn into_model(self, portfolio: &Portfolio<'_>, encoded: &[Encoded<'_>]) -> Model {
        let portfolio = &derive(portfolio, self.layout.variables.iter())
            .expect("the fit has evaluated the same expressions");
        let mut model = Model {
            formula: self.formula,
            family: self.family,
            panel: self.panel,
            alpha: self.alpha,
            columns: Columns {
                response: self.response,
                ..Columns::default()
            },
            encoder: encoder(&self.layout, &self.lookups),
            used: used_tables(&self.lookups),
            lookups: self.lookups,
            exposure: Exposure::new(&self.layout, encoded, portfolio),
            layout: self.layout,
            coefficients: self.coefficients,
            covariance: self.covariance,
            centres: self.centres,
            missing: Vec::new(),
            dates: None,
            evidence: Evidence::default(),
            checks: Checks::default(),
        };
        let offsets = model.layout.offsets.iter().map(|offset| {
            let encoded = offset.encode(portfolio, &mut |_, _, _| Ok(()));
            encoded.expect("the fit has encoded the same offsets")
        });
        let encoded: Vec<_> = encoded.iter().cloned().chain(offsets).collect();
        let mut looked_up = Vec::new();
        if model
            .layout
            .terms
            .iter()
            .any(|term| !term.claim_free.is_empty())
        {
            let mut admission = Admission {
                outside: Outside::Extend,
                refuses_new: false,
                unseen: &mut |_, _, _| Ok(()),
                doubts: &mut Doubts::default(),
            };
            looked_up = model
                .look_up_rows(portfolio, &mut admission)
                .unwrap_or_default();
        }
        let fitted = Fitted {
            looked_up: &looked_up,
            portfolio,
            encoded: &encoded,
        };
        model.evidence = fitted.evidence(&model, &self.aliases, self.robust);
        model.with_checks()
    }
}

/// The model of a rating table.
///
/// # Errors
/// Fails unless the base frequency is positive and finite.
pub(crate) fn table_model(base: f64, lookups: Vec<Lookup>) -> Result<Model, Error> {
    if !base.ln().is_finite() {
        return Err(Error::parameter(format!(
            "the base frequency is {base}; it must be positive"
        )));
    }
    let names: Vec<&str> = lookups.iter().map(|own| own.term.as_str()).collect();
    let parts = ModelParts {
        formula: if names.is_empty() {
            "1".to_owned()
        } else {
            names.join(" + ")
        },
        response: String::new(),
        family: Family::Poisson,
        panel: false,
        alpha: 0.0,
        layout: Layout::new(Vec::new(), &[], Vec::new())?,
        lookups,
        coefficients: vec![Some(base.ln())],
        covariance: vec![vec![0.0]],
        centres: vec![0.0],
        robust: false,
        aliases: Vec::new(),
    };
    Ok(parts.into_model(&Portfolio::without_claims(0), &[]))
}

/// The tables of a model with the exposure of `portfolio`, and the logarithm of each row's product
/// of their relativities.
///
/// # Errors
/// Fails at a row that has no cell, or whose relativity is 0.
pub fn fixed_tables(
    model: &Model,
    portfolio: &Portfolio<'_>,
) -> Result<(Vec<Lookup>, Vec<f64>), Error> {
    let mut admission = Admission {
        outside: Outside::Extend,
        refuses_new: false,
        unseen: &mut |row, column, level| Err(Error::unseen_level(row, column, level)),
        doubts: &mut Doubts::default(),
    };
    let looked = model.look_up_rows(portfolio, &mut admission)?;
    if let Some(row) = looked.iter().position(|own| own.effect.exp() == 0.0) {
        return Err(Error::in_row(
            row,
            "a fixed table prices it at 0".to_owned(),
        ));
    }
    let mut lookups = model.lookups.clone();
    for lookup in &mut lookups {
        lookup.exposure.fill(0.0);
        // A flat table may lack its column.
        if !lookup.keys.iter().all(|key| key.computed.is_in(portfolio)) {
            continue;
        }
        for (row, cell) in lookup.cells_of(portfolio)?.into_iter().enumerate() {
            lookup.exposure[cell.unwrap_or_default()] += portfolio.total_exposure(row);
        }
    }
    Ok((lookups, looked.iter().map(|own| own.effect).collect()))
}
