//! The options of `explore`, and the steps that it runs.

use claimfreq_source::internal::counted;
use claimfreq_source::internal::setting::BY;
use claimfreq_source::{Error, Excluded, Input, Log, Place, Request, Source, WarningKind, setters};
use claimfreq_tariff::internal::check_probability;
use claimfreq_terms::internal::TallyRows;
use claimfreq_terms::{Evaluated, Expression, Tally};
use claimfreq_text::number;
use rayon::prelude::*;

use super::output::{FrequencyCell, FrequencyTable, Output, PoissonLimits};
use super::repeats::Seen;

/// A column of more labels than this gets a table only if it is named.
const MOST_LEVELS: usize = 1000;

/// Tabulates the policies, exposure, claims and frequency of a portfolio by one or two variables.
/// It reads the rows a batch at a time.
///
/// ```
/// let policies = claimfreq_counts::simulate().policies(2_000).run()?;
/// let look = claimfreq_regress::explore(&policies, "claims").exposure("exposure").by("fuel:gender").run()?;
/// assert_eq!(look.tables[0].cells.iter().map(|cell| cell.policies).sum::<f64>(), 2_000.0);
/// # Ok::<(), claimfreq_source::Error>(())
/// ```
pub fn explore(source: impl Into<Source>, count: &str) -> Builder<'_> {
    Builder {
        source: source.into(),
        count,
        exposure: None,
        weight: None,
        id: None,
        by: Vec::new(),
        bands: 20,
        confidence: 0.95,
        strict: false,
    }
}

/// The options of [`explore`].
#[derive(Debug)]
#[must_use]
pub struct Builder<'a> {
    source: Source,
    count: &'a str,
    exposure: Option<&'a str>,
    weight: Option<&'a str>,
    id: Option<&'a str>,
    by: Vec<&'a str>,
    bands: usize,
    confidence: f64,
    strict: bool,
}

impl<'a> Builder<'a> {
    setters! {
        /// The time at risk.
        exposure(column: impl Into<Option<&'a str>>) => exposure;
        /// The column that says how many policies a row stands for.
        weight(column: impl Into<Option<&'a str>>) => weight;
        /// The column of policy numbers, to count the repeated ones and the repeated rows.
        id(column: impl Into<Option<&'a str>>) => id;
        /// The most bands of a number, by default 20; in a two-way table, half as many.
        bands(bands: usize) => bands;
        /// The coverage of the limits; by default 0.95.
        confidence(confidence: f64) => confidence;
        /// Makes a row without its claims, exposure or weight an error.
        strict(strict: bool) => strict;
    }

    /// Adds the table of a column, an expression, or two of them as in `zone:age`. Without any,
    /// every column that nothing else uses gets one.
    pub fn by(mut self, variables: &'a str) -> Self {
        self.by.push(variables);
        self
    }

    /// Reads the rows and adds them up.
    ///
    /// # Errors
    /// If an option is out of range, or the source cannot be read.
    pub fn run(self) -> Result<Output, Error> {
        Log::run(|log| self.explore(log))
    }

    fn explore(self, log: &mut Log) -> Result<Output, Error> {
        check_probability("confidence", self.confidence)?;
        if !(2..=1000).contains(&self.bands) {
            return Err(Error::usage(format!(
                "bands is {}; it must be from 2 to 1000",
                self.bands
            )));
        }
        let (title, input) = (self.source.title(), Input::open(self.source)?);
        let roles = [Some(self.count), self.exposure, self.weight, self.id]
            .into_iter()
            .flatten();
        let taken: Vec<String> = roles
            .flat_map(|text| input.columns_of(text))
            .filter_map(|column| input.spelling(&column))
            .collect();
        let others = input
            .names()
            .iter()
            .filter(|name| !taken.contains(name) && !name.is_empty());
        let others: Vec<Expression> = others.map(|name| Expression::column(name)).collect();
        // Each tally stands beside the names of its variables.
        let mut tallies: Vec<(Vec<String>, Tally)> = Vec::new();
        for text in &self.by {
            let names = input.variables(text)?;
            let variables = names.iter().map(|name| input.expression(name, log));
            let tally = Tally::new(variables.collect::<Result<_, _>>()?)?;
            tallies.push((names.into_iter().map(str::to_owned).collect(), tally));
        }
        for column in others.iter().filter(|_| self.by.is_empty()) {
            tallies.push((
                vec![column.columns().collect()],
                Tally::new(vec![column.clone()])?,
            ));
        }
        let compared = if self.id.is_some() { &others[..] } else { &[] };
        let request = Request::default()
            .optional(
                tallies
                    .iter()
                    .flat_map(|(_, tally)| tally.variables())
                    .chain(compared),
            )
            .claims(self.count)
            .exposure(self.exposure)
            .weight(self.weight)
            .carry(self.id)
            .strict(self.strict)
            .keep_zero_exposure();

        let name = input.name().to_owned();
        let (mut total, mut seen) = (Tally::new(Vec::new())?, Seen::default());
        let (mut excluded, mut first_excluded) = (Excluded::default(), None);
        request.for_each_batch(input, log, |batch, log| {
            let (loaded, portfolio) = (&batch.loaded, &batch.loaded.portfolio);
            excluded.add(&loaded.excluded);
            first_excluded = first_excluded
                .take()
                .or_else(|| loaded.origin.first_excluded().cloned());
            let rows = TallyRows::new(portfolio)?;
            let added: Vec<_> = tallies
                .par_iter_mut()
                .map(|(_, tally)| tally)
                .chain([&mut total])
                .map(|tally| tally.add_rows(&rows))
                .collect();
            added
                .into_iter()
                .try_for_each(|added| added.map_err(|error| loaded.error(error)))?;
            for (names, _) in tallies.extract_if(.., |(_, tally)| {
                self.by.is_empty() && tally.label_count() > MOST_LEVELS
            }) {
                let (column, most) = (&names[0], number::count(MOST_LEVELS as u64));
                log.warn(
                    WarningKind::NotComputed,
                    format!("{column} has over {most} labels, and gets a table only with {BY}"),
                )
                .column(column);
            }
            if let Some(ids) = batch.carried() {
                let columns = compared.iter().map(|column| {
                    Evaluated::new(column, portfolio).map_err(|error| loaded.error(error))
                });
                seen.add(ids, loaded, &columns.collect::<Result<Vec<_>, _>>()?);
            }
            Ok::<_, Error>(())
        })?;
        if let Some(first) = first_excluded {
            let (rows, claims) = (
                counted(excluded.rows, "row"),
                counted(excluded.claims, "claim"),
            );
            let message = |first: &Place| {
                format!(
                    "left out {rows} with {claims} for a missing count, exposure, weight or id; the first is {first}"
                )
            };
            log.warn_at(WarningKind::LeftOut, &first, message)
                .rows(excluded.rows);
        }
        let overall = total.finish(self.bands).cells.pop();
        let overall =
            overall.ok_or_else(|| Error::data(format!("{name} has no row that can be used")))?;
        let tables = tallies
            .into_par_iter()
            .with_max_len(1)
            .map(|(names, tally)| {
                FrequencyTable::new(names, tally.finish(self.bands), self.confidence)
            });
        let tables: Vec<_> = tables.collect();
        Ok(Output {
            overall: FrequencyCell::new(overall, &mut PoissonLimits::new(self.confidence))?,
            confidence: self.confidence,
            tables: tables.into_iter().collect::<Result<_, _>>()?,
            repeats: self.id.map(|_| seen.finish(log)),
            excluded,
            selection: log.take_selection(),
            warnings: log.take_warnings(),
            title,
        })
    }
}
