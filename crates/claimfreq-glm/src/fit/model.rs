//! From a fit to a model.

use claimfreq_tariff::internal::{CovarianceMatrix, ModelParts};

use crate::design::Status;
use crate::{Covariance, Fit, Model};

impl Fit<'_> {
    /// The model, which does not borrow the portfolio.
    ///
    /// A portfolio's exposure and weights have no names, so the model records them as the columns
    /// `exposure` and `weight`. The workflows read those of a file, and say so if it lacks them.
    /// [`Model::with_columns`] gives other names.
    pub fn model(&self) -> Model {
        let design = &self.estimate.design;
        let centres = design.centres();
        let tables = self.tables.as_ref();
        let working = &self.assessment.covariance;
        let covariance = design.covariance_to_layout(working, Some(&centres));
        let factor =
            Some(working.diagonal_block()).filter(|block| design.leaves_alone(block.clone()));
        let factor = factor.unwrap_or_default();
        let estimates = self.estimates.iter().zip(&self.estimate.status);
        let parts = ModelParts {
            formula: self.final_formula.as_str().to_owned(),
            family: self.family(),
            panel: self.observations.panel.is_some(),
            alpha: self.alpha(),
            response: self.formula.response().to_owned(),
            layout: self.estimate.layout.clone(),
            lookups: [
                tables.map_or(&[][..], |tables| &tables.lookups),
                &self.fixed,
            ]
            .concat(),
            coefficients: estimates
                .map(|(&estimate, &status)| (status == Status::Estimated).then_some(estimate))
                .collect(),
            covariance: CovarianceMatrix::new(
                centres.len(),
                covariance,
                factor,
                working.block_parts(),
            ),
            // The intercept's column of ones is never centred.
            centres: [&[0.0], &centres[1..]].concat(),
            robust: self.covariance_kind == Covariance::Robust,
            aliases: self.estimate.aliases(),
        };
        // A car's weight must not be read as the number of policies.
        let unused = |name: &str| {
            let mut name = name.to_owned();
            while self.portfolio.names().any(|variable| variable == name) {
                name.push('_');
            }
            name
        };
        let exposure = self.portfolio.packed_exposure().map(|_| unused("exposure"));
        let weight = self.portfolio.packed_weights().map(|_| unused("weight"));
        let model = parts.into_model(self.portfolio, &self.encoded);
        model.with_columns(exposure.as_deref(), weight.as_deref(), None)
    }
}
