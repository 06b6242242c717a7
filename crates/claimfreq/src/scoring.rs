//! Rows under a saved model, as `predict`, `rate`, `scale` and `validate` need them.

use claimfreq_glm::{Model, Predictions, Predictor, Unseen};
use claimfreq_text::number;

use crate::Error;
use crate::input::Input;
use crate::portfolio::Loaded;
use crate::warning::{Log, WarningKind};

/// How a model is applied to rows that it was not fitted on.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scoring {
    pub(crate) unseen: Unseen,
}

/// The methods that fill a builder's [`Scoring`].
macro_rules! scoring_setters {
    () => {
        setters! {
            /// What to do with a level that the model has not seen. By default it is an error.
            unseen(unseen: claimfreq_glm::Unseen) => scoring.unseen;
        }
    };
}
pub(crate) use scoring_setters;

/// A model at work on one source, which notes what to warn of over all the batches.
#[derive(Debug)]
pub(crate) struct Scorer<'a> {
    model: &'a Model,
    predictor: Predictor,
    unseen_rows: u64,
}

impl Scoring {
    pub(crate) fn scorer(self, model: &Model, confidence: Option<f64>) -> Scorer<'_> {
        let predictor = Predictor::new().unseen(self.unseen);
        Scorer {
            model,
            predictor: confidence
                .into_iter()
                .fold(predictor, Predictor::confidence),
            unseen_rows: 0,
        }
    }

    /// Each row's a priori expectation.
    pub(crate) fn predict(
        self,
        model: &Model,
        loaded: &Loaded,
        log: &mut Log,
    ) -> Result<Predictions, Error> {
        let mut scorer = self.scorer(model, None);
        let predictions = scorer.predict(loaded)?;
        scorer.finish(log);
        Ok(predictions)
    }
}

impl Scorer<'_> {
    pub(crate) fn predict(&mut self, loaded: &Loaded) -> Result<Predictions, Error> {
        let predictions = self.predictor.predict(self.model, &loaded.portfolio);
        let predictions = predictions.map_err(|error| loaded.error(error))?;
        self.unseen_rows += predictions.unseen_rows as u64;
        Ok(predictions)
    }

    pub(crate) fn finish(self, log: &mut Log) {
        if self.unseen_rows > 0 {
            let message = format!(
                "rows with an unseen level were rated at the base level: {}",
                number::count(self.unseen_rows)
            );
            log.warn(WarningKind::UnseenLevel, message)
                .rows(self.unseen_rows);
        }
    }
}

/// The model's column of exposure or weights, unless the source lacks it and every row counts 1.
pub(crate) fn if_present<'a>(
    column: Option<&'a str>,
    input: &Input,
    log: &mut Log,
) -> Option<&'a str> {
    let column = column?;
    if !input.has(column) {
        let name = input.name();
        let message = format!("{name} has no column {column:?}, so it is taken as 1 in every row");
        log.warn(WarningKind::AbsentColumn, message).column(column);
        return None;
    }
    Some(column)
}

/// Without over-dispersion a driver's record is luck.
pub(crate) fn warn_if_flat(model: &Model, log: &mut Log) {
    if model.alpha() == 0.0 {
        log.warn(
            WarningKind::NoOverdispersion,
            "the model has no over-dispersion, so a record says nothing and every relativity is 1",
        );
    }
}
