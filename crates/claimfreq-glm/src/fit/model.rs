//! From a fit to a model.

use claimfreq_tariff::internal::ModelParts;

use crate::design::Status;
use crate::{Fit, Model};

impl Fit<'_> {
    /// The model, which no longer needs the portfolio.
    pub fn model(&self) -> Model {
        let design = &self.estimate.design;
        let centres = design.centres();
        let covariance = design.covariance_to_layout(&self.assessment.covariance, Some(&centres));
        let estimates = self.estimates.iter().zip(&self.estimate.status);
        let estimates = ModelParts {
            formula: self.final_formula.as_str().to_owned(),
            family: self.family(),
            panel: self.observations.panel.is_some(),
            alpha: self.alpha(),
            response: self.formula.response().to_owned(),
            layout: self.estimate.layout.clone(),
            coefficients: estimates
                .map(|(&estimate, &status)| (status == Status::Estimated).then_some(estimate))
                .collect(),
            covariance: (0..centres.len())
                .map(|a| (0..=a).map(|b| covariance[(a, b)]).collect())
                .collect(),
            // The intercept's own entry is its 1, which centring leaves alone.
            centres: [&[0.0], &centres[1..]].concat(),
        };
        estimates.into_model(self.portfolio, &self.encoded)
    }
}
