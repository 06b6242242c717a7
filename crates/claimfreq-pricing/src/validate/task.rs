//! From the rows that were read to the result.

use std::sync::Arc;

use claimfreq_source::internal::Scoring;
use claimfreq_source::{Error, LoadedPortfolio, Log};
use claimfreq_tariff::{DataSummary, Expression, Model};

use super::background::Background;
use super::comparison::{Comparison, EXPERIENCE_NAMES};
use super::history::{RatedHistory, with_experience};
use super::impact;
use super::output::Output;
use super::performance::{Alphas, Performance};
use super::records::by_record;
use super::review::Review;
use super::rival::{Rival, Sides, warn_if_money};
use super::variables::{Grouping, variables_of};
use crate::prices::prices_in;

/// What is to be measured, once the options have been checked against the source.
pub(super) struct Task<'a> {
    pub(super) model: &'a Model,
    pub(super) rival: Option<Rival<'a>>,
    pub(super) names: [String; 2],
    pub(super) bands: usize,
    pub(super) scoring: Scoring,
    /// Each grouping that was asked for: its text, and the text and the expression of each part.
    pub(super) by: Vec<(&'a str, Vec<(&'a str, Expression)>)>,
    /// The rival's expression, if it is a column.
    pub(super) column: Option<Expression>,
}

impl Task<'_> {
    /// Prices the rows of the source called `title`, and measures the prices. Rows without claims
    /// give only the impact.
    pub(super) fn review(
        self,
        (title, loaded): (&str, &Arc<LoadedPortfolio>),
        records: Option<RatedHistory<'_>>,
        log: &mut Log,
    ) -> Result<Review, Error> {
        let Self {
            model,
            rival,
            names,
            bands,
            scoring,
            by,
            column,
        } = self;
        let against = match rival {
            Some(Rival::Model(against)) => Some(against),
            _ => None,
        };
        let models = Vec::from_iter([model].into_iter().chain(against));
        let portfolio = &loaded.portfolio;
        let data = DataSummary::new(title, None, portfolio);
        let mut variables =
            Vec::from_iter(by.iter().map(|(text, parts)| Grouping::asked(text, parts)));
        let of_models = variables_of(&models, portfolio, &[]).into_iter();
        let of_models = of_models.filter(|variable| {
            variables
                .iter()
                .all(|known| known.name() != variable.name())
        });
        variables.extend(Vec::from_iter(of_models.map(Grouping::One)));
        let mut background = Background {
            data: Some(data.clone()),
            fitted_on: [Some(model), against].map(|model| model?.data().cloned()),
            prices: Vec::new(),
            models: against
                .map(|against| ([model, against].map(Model::clone), loaded.clone(), bands)),
        };

        let expected = scoring.predict(model, loaded, log)?.expected;
        let other = match (against, &column) {
            (Some(against), _) => Some(scoring.predict(against, loaded, log)?.expected),
            (None, column) => column
                .as_ref()
                .map(|column| prices_in(loaded, column))
                .transpose()?,
        };
        let (expected, other, impact, prices) = match rival.zip(other) {
            None => {
                warn_if_money(model, &expected, (portfolio, &data), log);
                (expected, None, None, None)
            }
            Some((rival, other)) => {
                let sides = Sides::new((model, rival), [expected, other], (portfolio, &data), log)?;
                let ([before, after], prices) = (sides.of_impact(), sides.prices.clone());
                let (impact, totals) =
                    impact::measure(loaded, variables.iter(), [&before, &after])?;
                if against.is_none() {
                    let one_way = totals
                        .into_iter()
                        .filter(|[side, _]| side.variables.is_empty());
                    background.prices = one_way.map(|[column, model]| [model, column]).collect();
                }
                let Some(claims) = data.claims else {
                    return Ok(Review::Repricing {
                        impact,
                        prices,
                        excluded: loaded.excluded,
                        selection: log.take_selection(),
                        warnings: log.take_warnings(),
                        names,
                        background,
                    });
                };
                let [expected, other] = sides.into_expected(claims);
                (expected, Some(other), Some(impact), prices)
            }
        };

        let alphas = Alphas::new(model, loaded, &expected);
        let predictions = alphas.pair(loaded, &expected)?;
        let performance = Performance::with_variables(&predictions, bands, &variables, portfolio)?;
        let compare = |expected: &[f64],
                       alphas: &Alphas,
                       names,
                       are_common_nouns|
         -> Result<Comparison, Error> {
            let second = alphas.pair(loaded, expected)?;
            let mut performance =
                Performance::with_variables(&second, bands, &variables, portfolio)?;
            Ok(Comparison {
                by_model_variables: performance.variables.split_off(by.len()),
                performance,
                double_lift: predictions
                    .double_lift(expected, bands)
                    .map_err(Error::data_from)?,
                difference: predictions.difference(expected).map_err(Error::data_from)?,
                names,
                are_common_nouns,
            })
        };
        let experience = records.map(|records| -> Result<_, Error> {
            let rated = with_experience(loaded, &expected, &records.policies, log);
            let names = EXPERIENCE_NAMES.map(str::to_owned);
            let by_record = by_record(loaded, &expected, &alphas.pair(loaded, &rated)?, &records)?;
            Ok((compare(&rated, &alphas, names, true)?, by_record))
        });
        let (experience, by_record) = experience.transpose()?.unzip();
        let against = other.map(|other| {
            let of_rival = against.map(|against| Alphas::new(against, loaded, &other));
            compare(
                &other,
                of_rival.as_ref().unwrap_or(&alphas),
                names.clone(),
                false,
            )
        });
        Ok(Review::Validation(Box::new(Output {
            performance,
            against: against.transpose()?,
            impact,
            prices,
            experience,
            by_record,
            excluded: loaded.excluded,
            selection: log.take_selection(),
            warnings: log.take_warnings(),
            name: names[0].clone(),
            background,
        })))
    }
}
