//! The options, and the work in its order.

use claimfreq_glm::{Model, TariffOptions};

use super::output::Output;
use crate::Error;
use crate::doubts::warn_of_price;
use crate::warning::{Log, WarningKind};

/// Turns a model into a base frequency and tables of relativities.
///
/// ```
/// # let policies = claimfreq::simulate().policies(2_000).run()?;
/// let fit = claimfreq::regress(&policies, "claims ~ fuel + ageman").exposure("exposure").run()?;
/// let tables = claimfreq::tariff(fit.model()).bands("ageman", [25.0, 60.0]).run()?;
/// assert_eq!(tables.tariff.tables[1].cells.len(), 3);
/// # Ok::<(), claimfreq::Error>(())
/// ```
pub fn tariff(model: &Model) -> Builder<'_> {
    Builder {
        model,
        options: TariffOptions::new(),
        listed: Vec::new(),
        confidence: 0.95,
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
}

impl<'a> Builder<'a> {
    setters! {
        /// The coverage of the intervals; by default 0.95.
        confidence(confidence: f64) => confidence;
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
    /// If a grid or bands do not suit the model, or the tables would be too large.
    pub fn run(mut self) -> Result<Output, Error> {
        self.listed.sort_unstable();
        let mut pairs = self.listed.array_windows();
        if let Some([column, _]) = pairs.find(|[first, second]| first == second) {
            return Err(Error::usage(format!(
                "{column} is given more than one grid or set of bands"
            )));
        }
        let tariff = self
            .options
            .confidence(self.confidence)
            .tariff(self.model)?;
        let mut log = Log::default();
        for doubt in &tariff.doubts {
            warn_of_price(doubt, None, &mut log);
        }
        if !tariff.offsets.is_empty() {
            let message = format!(
                "the tables leave out the model's offset; multiply by exp({})",
                tariff.offsets.join(" + ")
            );
            log.warn(WarningKind::Offset, message);
        }
        Ok(Output {
            formula: self.model.formula().to_owned(),
            confidence: self.confidence,
            tariff,
            warnings: log.take(),
        })
    }
}
