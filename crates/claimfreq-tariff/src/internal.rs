//! How `claimfreq-glm` makes a [`Model`].
//!
//! **Not public API.** That crate pins this one's exact version. Any release may change it.

use claimfreq_terms::Portfolio;
use claimfreq_terms::internal::{Encoded, Layout, derive};

use crate::checks::{Checks, Outside};
use crate::doubt::Doubts;
use crate::evidence::{Evidence, Fitted};
use crate::exposure::Exposure;
use crate::lookup::Admission;
use crate::model::{Columns, Family, Model, encoder};

pub use crate::interval::{check_probability, critical_value};
pub use crate::lookup::Lookup;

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
