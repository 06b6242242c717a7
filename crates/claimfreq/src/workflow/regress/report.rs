//! The figures of the report.

use claimfreq_glm::{Family, TariffOptions};
use claimfreq_report::{Figure, Report};

use super::output::{COMPARED, Output};
use crate::Error;
use crate::outcome::Draft;
use crate::workflow::validate;

/// The most rows in the plot of leverage.
const INFLUENTIAL: usize = 1200;
/// The points of a fitted curve.
const CURVE: usize = 150;

pub(super) fn report(output: &Output) -> Result<Report, Error> {
    let (summary, model) = (&output.summary, output.model());
    let mut draft = Draft::new("Claim frequency by rating variable", output);
    let options = TariffOptions::new().confidence(summary.confidence);
    let tariffs = options
        .tariff(model)
        .map(|tariff| (tariff, options.points(CURVE).tariff(model).ok()));
    match tariffs {
        Ok((tariff, fine)) => {
            for (at, table) in tariff.tables.iter().enumerate() {
                let fine = fine.as_ref().map(|fine| &fine.tables[at]);
                draft.figures(Figure::relativities(table, fine)?);
                draft.figures(Figure::map(table, &tariff.tables)?);
            }
        }
        Err(error) => {
            draft.paragraph(format!("There are no plots of relativities: {error}."));
        }
    }

    draft.heading("Checks");
    let name = COMPARED[usize::from(summary.family == Family::NegativeBinomial)];
    let models: Vec<_> = match &output.comparison {
        Some(models) => COMPARED.into_iter().zip(models).collect(),
        None => vec![(name, summary)],
    };
    let models = models
        .into_iter()
        .map(|(name, model)| (name, &model.probabilities[..]));
    draft.figures([Figure::probability_gaps(&models.collect::<Vec<_>>())?]);
    let smoothed = match &output.smoothed_residuals {
        Some(known) => known,
        None => &output.fitted.fit().smoothed_residuals(),
    };
    for smoothed in smoothed {
        draft.figures([Figure::smoothed_residuals(smoothed)?]);
    }
    draft.figures([Figure::influence(
        &output.residuals().influence(INFLUENTIAL),
    )?]);
    if let Some(holdout) = &output.holdout {
        draft
            .heading("The held-out policies")
            .figures(validate::figures("held-out policies", holdout, None)?);
    }
    draft.finish()
}
