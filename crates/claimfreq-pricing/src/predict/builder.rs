//! The options of `predict`, and its steps. It works a batch of rows at a time.

use claimfreq_dist::CountDistribution;
use claimfreq_source::internal::setting::{EXPOSURE, QUANTILE, SHOCK, TOTAL, WEIGHT};
use claimfreq_source::internal::{
    Batch, Scoring, exposure_column, if_present, require_alpha, warn_of_exposure_twice,
    warn_of_offset_as_exposure,
};
use claimfreq_source::{
    Error, Input, Log, Place, Request, Source, WarningKind, scoring_setters, setters,
};
use claimfreq_tariff::{Model, Outside, Predictions, Predictor, Unseen};
use claimfreq_text::number;

use super::output::{Bounds, Output, Prediction, Remarks};
use super::total::{Total, TotalOptions};

/// Gives each row of a portfolio its expected claims under a model.
///
/// [`run`](Builder::run) gathers the rows, and [`for_each`](Builder::for_each) streams them in
/// bounded memory. [`total`](Builder::total) gives the distribution of all their claims together.
///
/// ```
/// # use claimfreq_pricing::{Source, load_model};
/// let table = "table,variable,level,relativity\n(Base),,,0.1\nzone,zone,A,1\nzone,zone,B,1.5\n";
/// let model = load_model(Source::reader("tariff.csv", table.as_bytes()))?;
/// let renewals = Source::reader("renewals.csv", "policy,zone,years\nA7,B,1\nB2,,1\n".as_bytes());
/// let predicted = claimfreq_pricing::predict(&model, renewals).id("policy").exposure("years").run()?;
///
/// assert!((predicted.rows[0].expected.unwrap() - 0.15).abs() < 1e-12);
/// assert_eq!(predicted.rows[1].expected, None);
/// assert_eq!(predicted.warnings[0].kind, claimfreq_source::WarningKind::LeftOut);
/// # Ok::<(), claimfreq_pricing::Error>(())
/// ```
pub fn predict(model: &Model, source: impl Into<Source>) -> Builder<'_> {
    Builder {
        model,
        source: source.into(),
        id: None,
        confidence: None,
        probabilities: None,
        explain: false,
        exposure: None,
        strict: false,
        scoring: Scoring::default(),
        total: TotalOptions::default(),
    }
}

/// The options of [`predict`].
#[derive(Debug)]
#[must_use]
pub struct Builder<'a> {
    model: &'a Model,
    source: Source,
    id: Option<&'a str>,
    confidence: Option<f64>,
    probabilities: Option<u8>,
    explain: bool,
    exposure: Option<&'a str>,
    strict: bool,
    scoring: Scoring,
    total: TotalOptions<'a>,
}

/// What ended a stream early: an error in the work, or one that the caller's visitor returned.
enum Stop<E> {
    Work(Error),
    Visitor(E),
}

impl<E> From<Error> for Stop<E> {
    fn from(error: Error) -> Self {
        Self::Work(error)
    }
}

impl<'a> Builder<'a> {
    scoring_setters!();
    setters! {
        /// A column to carry through as it is typed, such as the policy number. In a total, the rows of
        /// one id share a risk level.
        id(column: impl Into<Option<&'a str>>) => id;
        /// Adds the frequency's interval, with this coverage.
        confidence(confidence: impl Into<Option<f64>>) => confidence;
        /// Adds the probabilities of 0 up to so many claims.
        probabilities(largest: impl Into<Option<u8>>) => probabilities;
        /// Adds the factors of each row's frequency.
        explain(explain: bool) => explain;
        /// The column of exposure; by default the model's.
        exposure(column: impl Into<Option<&'a str>>) => exposure;
        /// Makes a missing value an error.
        strict(strict: bool) => strict;
        /// The levels of the [`total`](Self::total)'s quantiles; by default 0.5, 0.9, 0.99 and 0.995.
        quantile(levels: impl Into<Vec<f64>>) => total.levels;
        /// For the total, the standard deviation of one gamma factor of mean 1 on every policy.
        shock(deviation: impl Into<Option<f64>>) => total.shock;
        /// For the total, the column that says how many policies a row stands for; by default the model's.
        weight(column: impl Into<Option<&'a str>>) => total.weight;
    }

    /// The names of a [`Prediction`]'s cells.
    pub fn header(&self) -> Vec<String> {
        self.empty_row().header(self.id, &self.factor_names())
    }

    /// A row without a price, which has a place for each figure that was asked for.
    fn empty_row(&self) -> Prediction {
        Prediction {
            interval: self.confidence.map(|_| Bounds {
                lower: None,
                upper: None,
            }),
            probabilities: vec![
                None;
                self.probabilities
                    .map_or(0, |largest| usize::from(largest) + 1)
            ],
            factor_count: self.factor_names().len(),
            ..Prediction::default()
        }
    }

    fn factor_names(&self) -> Vec<String> {
        match self.explain {
            true => self.model.factor_names(),
            false => Vec::new(),
        }
    }

    /// Predicts every row.
    ///
    /// # Errors
    /// If the source cannot be read or a row cannot be predicted.
    pub fn run(self) -> Result<Output, Error> {
        let (header, mut rows) = (self.header(), Vec::new());
        let remarks = self.for_each(|row| {
            rows.push(row.clone());
            Ok::<_, Error>(())
        })?;
        Ok(Output {
            rows,
            selection: remarks.selection,
            warnings: remarks.warnings,
            header,
        })
    }

    /// The distribution of the claims of all the rows together.
    ///
    /// # Errors
    /// Those of [`run`](Self::run), and if the model has no α or an option is one for single rows.
    pub fn total(self) -> Result<Total, Error> {
        Log::run(|log| {
            let model = self.model;
            if self.confidence.is_some() || self.probabilities.is_some() || self.explain {
                return Err(Error::usage(format!(
                    "{TOTAL} gives no rows, so it takes no intervals, probabilities or factors of theirs"
                )));
            }
            require_alpha(model)?;
            let (title, input) = (self.source.title(), Input::open_for([model], self.source)?);
            let exposure = exposure_of(model, (self.exposure, self.strict), &input, log);
            let weight =
                (self.total.weight).or_else(|| if_present(model.weight_column(), &input, log));
            let loaded = Request::for_model(model)
                .exposure(exposure)
                .weight(weight)
                .id(self.id.or(model.id_column().filter(|id| input.has(id))))
                .strict(self.strict)
                .keep_zero_exposure()
                .read(input, log)?;
            warn_of_exposure_twice(model.formula(), exposure, &loaded.portfolio, log);
            let expected = self.scoring.predict(model, &loaded, log)?.expected;
            self.total.of(model, (&title, &loaded), &expected, log)
        })
    }

    /// Hands `visit` one prediction for each row, in order, and gives the warnings at the end.
    ///
    /// # Errors
    /// Those of [`run`](Self::run), and the first of `visit`.
    pub fn for_each<E: From<Error>>(
        self,
        mut visit: impl FnMut(&Prediction) -> Result<(), E>,
    ) -> Result<Remarks, E> {
        self.for_each_line(|_, row| visit(row))
    }

    /// Not public API: [`for_each`](Self::for_each) with a way to find each row's line in the source.
    #[doc(hidden)]
    pub fn for_each_line<E: From<Error>>(
        self,
        mut visit: impl FnMut(&dyn Fn() -> u64, &Prediction) -> Result<(), E>,
    ) -> Result<Remarks, E> {
        let mut log = Log::default();
        match self.stream(&mut log, |line, row| {
            visit(line, row).map_err(Stop::Visitor)
        }) {
            Ok(()) => Ok(Remarks {
                selection: log.take_selection(),
                warnings: log.take_warnings(),
            }),
            Err(Stop::Work(error)) => Err(log.attach_to(error).into()),
            Err(Stop::Visitor(error)) => Err(error),
        }
    }

    fn stream<E: From<Error>>(
        self,
        log: &mut Log,
        mut visit: impl FnMut(&dyn Fn() -> u64, &Prediction) -> Result<(), E>,
    ) -> Result<(), E> {
        let model = self.model;
        let mut row = self.empty_row();
        if self.total != TotalOptions::default() {
            return Err(
                Error::usage(format!("{QUANTILE}, {SHOCK} and {WEIGHT} need {TOTAL}")).into(),
            );
        }
        if self.probabilities.is_some() {
            require_alpha(model)?;
        }
        let input = Input::open_for([model], self.source)?.with_totals_in_place();
        let exposure = exposure_of(model, (self.exposure, self.strict), &input, log);
        let request = Request::for_model(model)
            .exposure(exposure)
            .carry(self.id)
            .strict(self.strict)
            .keep_zero_exposure();

        let mut scorer = self.scoring.scorer(model, self.confidence);
        let (mut incomplete, mut first_incomplete) = (0, None);
        request.for_each_batch(input, log, |mut batch, log| {
            leave_totals_unpriced(&mut batch, model);
            let Batch { loaded, frame, .. } = &batch;
            warn_of_exposure_twice(model.formula(), exposure, &loaded.portfolio, log);
            let predictions = scorer.predict(loaded)?;
            let explanation = self.explain.then(|| {
                let predictor = Predictor::new()
                    .unseen(self.scoring.unseen)
                    .outside(self.scoring.outside);
                predictor.explain(model, &loaded.portfolio)
            });
            let explanation = explanation
                .transpose()
                .map_err(|error| loaded.error(error))?;
            let ids = batch.carried();
            let mut complete = (0..loaded.portfolio.rows()).peekable();
            for read in 0..frame.rows() {
                let at = complete.next_if(|&at| loaded.origin.row(at) == read);
                if at.is_none() && frame.totals().binary_search(&read).is_err() {
                    incomplete += 1;
                    first_incomplete.get_or_insert_with(|| frame.places().place(read));
                }
                if let Some(ids) = ids {
                    ids.get(read).clone_into(row.id.get_or_insert_default());
                }
                fill(&mut row, model, &predictions, at).map_err(|error| {
                    let place = frame.places().place(read);
                    Error::data(format!("{place}: {error}"))
                        .caused_by(error)
                        .at(&place)
                })?;
                if let Some(explanation) = &explanation {
                    row.factors = Some(at.map(|at| explanation.row(at)).unwrap_or_default());
                }
                visit(&|| frame.places().line(read), &row)?;
            }
            Ok::<_, E>(())
        })?;
        if let Some(first) = first_incomplete {
            let message = |first: &Place| {
                format!(
                    "rows with a missing value have no prediction: {}, the first at {first}",
                    number::count(incomplete)
                )
            };
            log.warn_at(WarningKind::LeftOut, &first, message)
                .rows(incomplete);
        }
        scorer.finish(log);
        Ok(())
    }
}

/// The column of exposure: the one that was given, or else the model's.
fn exposure_of<'a>(
    model: &'a Model,
    (given, strict): (Option<&'a str>, bool),
    input: &Input,
    log: &mut Log,
) -> Option<&'a str> {
    // Quotations need not have the column of exposure that the model was fitted with.
    let exposure = match (given, model.exposure_column()) {
        (None, Some(fitted)) if !strict && !input.has(fitted) => {
            let message = format!(
                "{} has no column {fitted:?}, so every row has an exposure of 1; {EXPOSURE} \
                     names another column",
                input.name()
            );
            log.warn(WarningKind::AbsentColumn, message).column(fitted);
            None
        }
        (given, _) => exposure_column(given, &[model], log),
    };
    warn_of_offset_as_exposure(model.formula(), given.or(model.exposure_column()), log);
    exposure
}

/// Drops from the portfolio each row that may be a total, unless the model knows all its values.
/// Such a row keeps its place in the output, without a price.
fn leave_totals_unpriced(Batch { loaded, frame, .. }: &mut Batch, model: &Model) {
    if frame.totals().is_empty() {
        return;
    }
    let totals = loaded.filter(|row| {
        frame
            .totals()
            .binary_search(&loaded.origin.row(row))
            .is_ok()
    });
    let strict = Predictor::new()
        .unseen(Unseen::Error)
        .outside(Outside::Error);
    let has_no_price = |&at: &usize| {
        strict
            .predict(model, &totals.portfolio.filter(|row| row == at))
            .is_err()
    };
    let unpriced = (0..totals.portfolio.rows()).filter(has_no_price);
    let unpriced: Vec<usize> = unpriced.map(|at| totals.origin.row(at)).collect();
    *loaded = loaded.filter(|row| unpriced.binary_search(&loaded.origin.row(row)).is_err());
}

/// Sets a row's numbers to the prediction at position `at`, or clears them if it has none.
#[inline]
fn fill(
    row: &mut Prediction,
    model: &Model,
    predictions: &Predictions,
    at: Option<usize>,
) -> Result<(), claimfreq_tariff::Error> {
    row.expected = at.map(|at| predictions.expected[at]);
    row.frequency = at.map(|at| predictions.frequency[at]);
    row.interval = predictions.intervals.as_ref().map(|intervals| {
        let (lower, upper) = at.and_then(|at| intervals[at].ends()).unzip();
        Bounds { lower, upper }
    });
    row.probabilities.fill(None);
    if let Some(at) = at.filter(|_| !row.probabilities.is_empty()) {
        let law = model.distribution_at(predictions.frequency[at], predictions.expected[at])?;
        for (claims, slot) in (0..).zip(&mut row.probabilities) {
            *slot = Some(law.pmf(claims));
        }
    }
    Ok(())
}
