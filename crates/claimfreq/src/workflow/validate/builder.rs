//! The options, and the work in its order.

use claimfreq_glm::Model;

use super::comparison::Comparison;
use super::output::Output;
use super::performance::{BANDS, Performance, pair};
use crate::assumptions::{warn_of_exposure_twice, warn_of_offset_as_exposure};
use crate::error::logged;
use crate::input::Input;
use crate::portfolio::Request;
use crate::scoring::{Scoring, if_present, scoring_setters};
use crate::warning::{Log, WarningKind};
use crate::{Error, Source};

/// Checks a model against the claims of a portfolio, best one that it has not seen: deviance, lift
/// and the Gini index.
///
/// ```
/// let year = |seed| claimfreq::simulate().policies(5_000).seed(seed).run();
/// let fit = claimfreq::regress(&year(1)?, "claims ~ fuel + ageman").exposure("exposure").run()?;
/// let checked = claimfreq::validate(fit.model(), &year(2)?).run()?;
/// assert_eq!(checked.performance.lift.len(), 10);
/// # Ok::<(), claimfreq::Error>(())
/// ```
pub fn validate(model: &Model, source: impl Into<Source>) -> Builder<'_> {
    Builder {
        source: source.into(),
        options: Options {
            model,
            against: None,
            names: ["the model", "its rival"],
            bands: BANDS,
            count: None,
            weight: None,
            exposure: None,
            strict: false,
        },
        scoring: Scoring::default(),
    }
}

/// The options of [`validate`].
#[derive(Debug)]
#[must_use]
pub struct Builder<'a> {
    source: Source,
    options: Options<'a>,
    scoring: Scoring,
}

#[derive(Debug)]
struct Options<'a> {
    model: &'a Model,
    against: Option<&'a Model>,
    names: [&'a str; 2],
    bands: usize,
    count: Option<&'a str>,
    weight: Option<&'a str>,
    exposure: Option<&'a str>,
    strict: bool,
}

impl<'a> Builder<'a> {
    scoring_setters!();
    setters! {
        /// A second model, to compare with the first by a double lift.
        against(model: impl Into<Option<&'a Model>>) => options.against;
        /// What the page and the report call the first model and the second.
        names(names: [&'a str; 2]) => options.names;
        /// The bands of the lift, and of each continuous variable; by default 10.
        bands(bands: usize) => options.bands;
        /// The column of claim counts; by default the model's response.
        count(column: impl Into<Option<&'a str>>) => options.count;
        /// The column that says how many policies a row stands for; by default the model's.
        weight(column: impl Into<Option<&'a str>>) => options.weight;
        /// The column of exposure; by default the model's.
        exposure(column: impl Into<Option<&'a str>>) => options.exposure;
        /// Makes a row that cannot be used an error.
        strict(strict: bool) => options.strict;
    }

    /// Reads the rows, predicts them and measures the predictions.
    ///
    /// # Errors
    /// If the source cannot be read, a row cannot be predicted, or the two models do not compare.
    pub fn run(self) -> Result<Output, Error> {
        logged(|log| self.validate(log))
    }

    fn validate(self, log: &mut Log) -> Result<Output, Error> {
        let Options {
            model,
            against,
            bands,
            names,
            ..
        } = self.options;
        let input = Input::open_for([model].into_iter().chain(against), self.source)?;
        let loaded = self.options.request(&input, log)?.read(input, log)?;
        let exposure = self.options.exposure.or(model.exposure_column());
        for model in [model].into_iter().chain(against) {
            warn_of_offset_as_exposure(model.formula(), exposure, log);
            warn_of_exposure_twice(model.formula(), exposure, &loaded.portfolio, log);
        }
        if model.is_panel() {
            log.warn(
                WarningKind::Assumption,
                "the standard errors take rows as independent; they are too small if a policy has \
                 several",
            );
        }

        let expected = self.scoring.predict(model, &loaded, log)?.expected;
        let predictions = pair(&loaded, &expected, model.alpha())?;
        let mut performance = Performance::new(&predictions, bands)?;
        for model in [model].into_iter().chain(against) {
            performance.add_variables(&predictions, model, &loaded.portfolio)?;
        }
        let compare = |rival: &Model| -> Result<Comparison, Error> {
            let expected = self.scoring.predict(rival, &loaded, log)?.expected;
            Ok(Comparison {
                performance: Performance::new(&pair(&loaded, &expected, rival.alpha())?, bands)?,
                double_lift: predictions
                    .double_lift(&expected, bands)
                    .map_err(Error::data)?,
                difference: predictions.difference(&expected).map_err(Error::data)?,
                names: names.map(str::to_owned),
            })
        };
        Ok(Output {
            performance,
            against: against.map(compare).transpose()?,
            excluded: loaded.excluded,
            selection: log.selection.take(),
            warnings: log.take(),
            name: names[0].to_owned(),
        })
    }
}

impl Options<'_> {
    /// For the rows that every model can be judged on.
    fn request(&self, input: &Input, log: &mut Log) -> Result<Request, Error> {
        let model = self.model;
        let mut request = Request::for_model(model);
        if let Some(rival) = self.against {
            self.check_comparable(rival)?;
            request = request.and_model(rival);
        }
        Ok(request
            .claims(self.count.unwrap_or(model.response()))
            .exposure(self.exposure.or(model.exposure_column()))
            .weight(
                self.weight
                    .or_else(|| if_present(model.weight_column(), input, log)),
            )
            .strict(self.strict))
    }

    fn check_comparable(&self, second: &Model) -> Result<(), Error> {
        let first = self.model;
        let differ = |what: &str, one: &str, two: &str, flag: &str| {
            Err(Error::usage(format!(
                "the models take their {what} from {one} and from {two}; name one column with {flag}"
            )))
        };
        if self.count.is_none() && first.response() != second.response() {
            return differ("claims", first.response(), second.response(), "--count");
        }
        match (first.exposure_column(), second.exposure_column()) {
            (Some(one), Some(two)) if one != two && self.exposure.is_none() => {
                differ("exposure", one, two, "--exposure")
            }
            (Some(_), None) | (None, Some(_)) => Err(Error::usage(
                "only one of the models was fitted with --exposure, so their frequencies do not compare",
            )),
            _ => Ok(()),
        }
    }
}
