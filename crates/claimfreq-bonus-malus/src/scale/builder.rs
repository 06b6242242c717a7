//! The options of `scale`, and its steps.

use claimfreq_merit::{Population, Scale};
use claimfreq_source::internal::Scoring;
use claimfreq_source::internal::setting::{ENTRY, LAPSE, MODEL, YEARS};
use claimfreq_source::{Drivers, Error, Log, Source, WarningKind, scoring_setters, setters};
use claimfreq_tariff::Model;

use super::output::{After, Driver, Output, Response};
use super::{classes, projection, search};
use crate::prior::{PriorOptions, prior_setters};

/// Today's levels are followed for this many years, unless others are asked for.
const PROJECTED_YEARS: u32 = 10;

/// Works out the shares and optimal relativities of a bonus-malus scale. The drivers are the claim
/// counts of a portfolio, a known [`RiskLevel`](claimfreq_merit::RiskLevel), or with
/// [`model`](Builder::model) the policies that a tariff rates.
///
/// ```
/// use claimfreq_source::Source;
/// use claimfreq_merit::Scale;
///
/// let rules = Scale::from_steps(9, 1, 2)?;
/// let levels = claimfreq_bonus_malus::scale(&rules, Source::example("belgium-1975")).run()?.long_run.levels;
/// assert!(levels[0].relativity < Some(1.0) && levels[8].relativity > Some(1.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn scale(rules: &Scale, drivers: impl Into<Drivers>) -> Builder<'_> {
    Builder {
        rules,
        drivers: drivers.into(),
        prior: PriorOptions::default(),
        model: None,
        scoring: Scoring::default(),
        years: Vec::new(),
        frequency: Vec::new(),
        matrix: false,
        lapse: None,
        search: false,
        start: None,
    }
}

/// The options of [`scale`].
#[derive(Debug)]
#[must_use]
pub struct Builder<'a> {
    rules: &'a Scale,
    drivers: Drivers,
    prior: PriorOptions<'a>,
    model: Option<&'a Model>,
    scoring: Scoring,
    years: Vec<u32>,
    frequency: Vec<f64>,
    matrix: bool,
    lapse: Option<f64>,
    search: bool,
    start: Option<(Source, &'a str)>,
}

impl<'a> Builder<'a> {
    prior_setters!();
    scoring_setters!();
    setters! {
        /// A model, whose tariff for the source's policies the relativities then multiply.
        model(model: impl Into<Option<&'a Model>>) => model;
        /// Also gives the drivers so many years after entering.
        years(years: impl Into<Vec<u32>>) => years;
        /// The claim frequencies for the efficiency and the matrix; by default the mean.
        frequency(frequencies: impl Into<Vec<f64>>) => frequency;
        /// Adds the transition matrix.
        matrix(wanted: bool) => matrix;
        /// The share of the drivers that new ones [replace](Scale::with_lapse) each year; by default the
        /// scale's.
        lapse(share: impl Into<Option<f64>>) => lapse;
        /// [Searches](Scale::search) the scales with these levels and this step down, and assesses the
        /// best in place of the one given. It keeps the labels and the premiums.
        search(wanted: bool) => search;
    }

    /// Also follows the policies of a source from the levels that a column or an expression gives
    /// them today, over the [`years`](Self::years) or else the next ten.
    pub fn start(mut self, policies: impl Into<Source>, level: &'a str) -> Self {
        self.start = Some((policies.into(), level));
        self
    }

    /// Reads the drivers and follows them over the scale.
    ///
    /// # Errors
    /// If an option is out of range, the source cannot be read, or no prior fits it.
    pub fn run(self) -> Result<Output, Error> {
        Log::run(|log| self.assess(log))
    }

    fn assess(self, log: &mut Log) -> Result<Output, Error> {
        let lapse = self.lapse.unwrap_or(self.rules.lapse());
        let has_entry = self.rules.entry().is_some() || (self.search && lapse != 0.0);
        let follows_entrants = !self.years.is_empty() && self.start.is_none();
        for (option, needs_entry) in [(YEARS, follows_entrants), (LAPSE, lapse != 0.0)] {
            if needs_entry && !has_entry {
                return Err(Error::usage(format!(
                    "{option} needs the level at which drivers enter; give {ENTRY}"
                )));
            }
        }
        // With a model no prior is fitted, so only the period and the columns of exposure and
        // weights apply.
        let mut fit_options = PriorOptions {
            period: None,
            ..self.prior
        };
        (fit_options.columns.exposure, fit_options.columns.weight) = (None, None);
        let has_no_fit_options = fit_options == PriorOptions::default();
        let (prior, population) = match (self.model, self.drivers) {
            (None, drivers) => {
                let prior = self.prior.read(drivers, log)?;
                let population = Population::new(prior.risk_level);
                (prior, population)
            }
            (Some(model), drivers) => match drivers.into_source() {
                Ok(source) if has_no_fit_options => classes::read(
                    model,
                    source,
                    self.rules.levels(),
                    self.prior,
                    self.scoring,
                    log,
                )?,
                _ => {
                    return Err(Error::usage(format!(
                        "{MODEL} takes a file of policies, and itself gives their claims' law"
                    )));
                }
            },
        };

        let (rules, search) = match self.search {
            true => search::best(self.rules, lapse, &population).map_err(refused)?,
            false => (self.rules.clone(), Vec::new()),
        };
        let rules = &rules.with_lapse(lapse).map_err(refused)?;
        warn_of_falling_premiums(rules, log);
        let after = match rules.entry() {
            Some(_) => rules
                .after_each(&self.years, &population)
                .map_err(refused)?,
            None => Vec::new(),
        };
        let after = self.years.iter().zip(after);
        let long_run = rules.long_run(&population).map_err(refused)?;
        let mut projection = Vec::new();
        if let Some((source, level)) = self.start {
            let tariff = self.model.map(|model| (model, self.scoring));
            let today = projection::today(source, level, rules, tariff, self.prior, log)?;
            let years = if self.years.is_empty() {
                &Vec::from_iter(1..=PROJECTED_YEARS)
            } else {
                &self.years
            };
            projection = today.project(rules, years, &population).map_err(refused)?;
        }
        // A level has no relativity only if nobody stays there, so any value will do for it.
        let relativities = long_run
            .levels
            .iter()
            .map(|level| level.relativity.unwrap_or(0.0));
        let relativities: Vec<f64> = relativities.collect();
        let mut frequencies = self.frequency;
        if frequencies.is_empty() {
            frequencies.push(prior.mean);
        }
        let drivers = frequencies
            .iter()
            .map(|&frequency| driver(rules, frequency, &relativities, self.matrix));
        Ok(Output {
            prior,
            a_priori_classes: self.model.is_some(),
            alpha_power: self
                .model
                .and_then(Model::alpha_power)
                .map(|(power, _)| power),
            entry: rules.entry(),
            lapse,
            search,
            after: after
                .map(|(&years, occupancy)| After { years, occupancy })
                .collect(),
            drivers: drivers.collect::<Result<_, _>>().map_err(refused)?,
            long_run,
            projection,
            transitions: rules.transitions().to_vec(),
            selection: log.take_selection(),
            warnings: log.take_warnings(),
        })
    }
}

/// Premiums that were listed from the wrong end, or that are discounts, fall towards the worst level.
fn warn_of_falling_premiums(rules: &Scale, log: &mut Log) {
    if let Some([best, .., worst]) = rules.premiums()
        && best > worst
    {
        let message = format!(
            "the best level, {}, has a premium of {best}, and the worst only {worst}; check that these \
             are premiums and not discounts, and that they are in the right order",
            rules.label(0)
        );
        log.warn(WarningKind::Assumption, message);
    }
}

fn driver(
    rules: &Scale,
    frequency: f64,
    relativities: &[f64],
    matrix: bool,
) -> Result<Driver, claimfreq_merit::Error> {
    let response = |premiums: &[f64]| -> Result<Response, claimfreq_merit::Error> {
        Ok(Response {
            mean: rules.mean_premium(frequency, premiums)?,
            efficiency: rules.efficiency(frequency, premiums)?,
        })
    };
    Ok(Driver {
        frequency,
        relativities: response(relativities)?,
        premiums: rules.premiums().map(response).transpose()?,
        transition_matrix: matrix
            .then(|| rules.transition_matrix(frequency))
            .transpose()?,
    })
}

fn refused(error: claimfreq_merit::Error) -> Error {
    match error {
        claimfreq_merit::Error::Parameter { .. } => Error::usage_from(error),
        _ => Error::data_from(error),
    }
}
