//! The options of `tariff`, and its steps.

use claimfreq_source::internal::{Scoring, warn_of_price};
use claimfreq_source::{Error, Input, Log, Source, WarningKind, scoring_setters, setters};
use claimfreq_tariff::{Model, TariffOptions};

use super::balance::{RowOptions, balance};
use super::charts::Charts;
use super::output::Output;

/// Turns a model into a base frequency and tables of relativities.
///
/// ```
/// # use claimfreq_pricing::{Source, load_model};
/// let table = "table,variable,level,relativity\n(Base),,,0.1\nzone,zone,A,1\nzone,zone,B,1.5\n";
/// let model = load_model(Source::reader("tariff.csv", table.as_bytes()))?;
/// let output = claimfreq_pricing::tariff(&model).run()?;
/// assert_eq!(output.tariff.tables[0].cells.len(), 2);
/// println!("{output}");
/// # Ok::<(), claimfreq_pricing::Error>(())
/// ```
pub fn tariff(model: &Model) -> Builder<'_> {
    Builder {
        model,
        options: TariffOptions::new(),
        listed: Vec::new(),
        confidence: 0.95,
        balance: None,
        rows: RowOptions::default(),
        scoring: Scoring::default(),
    }
}

/// The options of [`tariff`].
#[derive(Debug)]
#[must_use]
pub struct Builder<'a> {
    model: &'a Model,
    options: TariffOptions,
    /// The columns that were given a grid or bands.
    listed: Vec<&'a str>,
    confidence: f64,
    balance: Option<Source>,
    rows: RowOptions<'a>,
    scoring: Scoring,
}

impl<'a> Builder<'a> {
    scoring_setters!();
    setters! {
        /// The coverage of the intervals; by default 0.95.
        confidence(confidence: f64) => confidence;
        /// For [`balance`](Self::balance), the column of claim counts; by default the model's response.
        count(column: impl Into<Option<&'a str>>) => rows.count;
        /// For [`balance`](Self::balance), the column of exposure; by default the model's.
        exposure(column: impl Into<Option<&'a str>>) => rows.exposure;
        /// For [`balance`](Self::balance), the column that says how many policies a row stands for.
        weight(column: impl Into<Option<&'a str>>) => rows.weight;
        /// Makes a row that cannot be used an error.
        strict(strict: bool) => rows.strict;
    }

    /// Sets the base frequency so that the tables, as they are exported, give this portfolio's claims.
    pub fn balance(mut self, portfolio: impl Into<Source>) -> Self {
        self.balance = Some(portfolio.into());
        self
    }

    /// Cuts each variable to at most so many bands or groups, as [`TariffOptions::max_bands`] does.
    pub fn max_bands(mut self, most: impl Into<Option<usize>>) -> Self {
        if let Some(most) = most.into() {
            self.options = self.options.max_bands(most);
        }
        self
    }

    /// Lists a continuous variable at these increasing values.
    pub fn grid(mut self, column: &'a str, values: impl Into<Vec<f64>>) -> Self {
        self.options = self.options.grid(column, values);
        self.listed.push(column);
        self
    }

    /// Lists a continuous variable in bands that end at these values, and one above the last. A
    /// band is rated at its exposure-weighted mean relativity.
    pub fn bands(mut self, column: &'a str, ends: impl Into<Vec<f64>>) -> Self {
        self.options = self.options.bands(column, ends);
        self.listed.push(column);
        self
    }

    /// Works out the tables.
    ///
    /// # Errors
    /// If a grid or bands do not suit the model, the tables would be too large, or they cannot
    /// be balanced.
    pub fn run(self) -> Result<Output, Error> {
        Log::run(|log| self.tabulate(log))
    }

    fn tabulate(mut self, log: &mut Log) -> Result<Output, Error> {
        self.listed.sort_unstable();
        let mut pairs = self.listed.array_windows();
        if let Some([column, _]) = pairs.find(|[first, second]| first == second) {
            return Err(Error::usage(format!(
                "{column} is given more than one grid or set of bands"
            )));
        }
        let mut tariff = self
            .options
            .confidence(self.confidence)
            .tariff(self.model)?;
        for doubt in &tariff.doubts {
            warn_of_price(doubt, None, log);
        }
        if !tariff.offsets.is_empty() {
            let message = format!(
                "the tables leave out the model's offset; multiply by exp({})",
                tariff.offsets.join(" + ")
            );
            log.warn(WarningKind::Offset, message);
        }
        let (mut charts, mut balanced) = (None, None);
        if let Some(source) = self.balance {
            let reading = (
                Input::open_for([self.model], source)?,
                self.rows,
                self.scoring,
            );
            let charts = charts.insert(Charts::new(&tariff));
            balanced = Some(balance(self.model, &mut tariff, charts, reading, log)?);
        }
        Ok(Output {
            balance: balanced,
            selection: log.take_selection(),
            charts,
            is_rating_table: self.model.is_table(),
            formula: self.model.formula().to_owned(),
            confidence: self.confidence,
            tariff,
            warnings: log.take_warnings(),
        })
    }
}
