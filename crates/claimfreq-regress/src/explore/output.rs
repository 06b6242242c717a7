//! The tables, as a page, a CSV file and figures.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use claimfreq_merit::RiskLevel;
use claimfreq_page::{Cell, Page, Table};
use claimfreq_report::{Figure, Report, Segment};
use claimfreq_source::internal::{Draft, counted, largest};
use claimfreq_source::{Error, Excluded, Outcome, Selection, Warning, displays_as_page};
use claimfreq_tariff::DataSummary;
use claimfreq_terms::{TallyCell, TallyTable};
use claimfreq_text::number;
use serde::{Deserialize, Deserializer, Serialize, de};

use super::repeats::Repeats;

/// The most cells of a table that a page lists.
const LISTED: usize = 200;

/// A portfolio's claim frequencies.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Output {
    /// All the rows together.
    pub overall: FrequencyCell,
    /// The coverage of the limits.
    pub confidence: f64,
    /// A table for each variable or pair.
    #[serde(deserialize_with = "checked_tables")]
    pub tables: Vec<FrequencyTable>,
    /// The repeated policies and rows, if there was a column of ids.
    pub repeats: Option<Repeats>,
    /// The rows that could not be used.
    pub excluded: Excluded,
    /// What the source's filter kept, if it had one.
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub selection: Option<Selection>,
    /// What the user should know.
    #[serde(flatten, with = "claimfreq_source::internal::warnings")]
    pub warnings: Vec<Warning>,
    #[serde(skip, default = "claimfreq_source::internal::stored::unnamed")]
    pub(super) title: String,
}

claimfreq_source::compares_as_json!(Output);

/// The frequencies by one or two variables.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrequencyTable {
    /// The columns or expressions.
    pub variables: Vec<String>,
    /// The combinations that have rows, with the last variable changing fastest.
    pub cells: Vec<FrequencyCell>,
    /// Each variable's labels, in order. A table that was read from JSON has none.
    #[serde(skip)]
    lines: Vec<Vec<String>>,
}

claimfreq_source::compares_as_json!(FrequencyTable);

/// The totals of some rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrequencyCell {
    /// A level, a value or a band of each variable.
    pub levels: Vec<String>,
    /// The rows, by their weights.
    pub policies: f64,
    /// Their exposure.
    pub exposure: f64,
    /// Their claims.
    pub claims: f64,
    /// The claims over the exposure, if there is any.
    pub frequency: Option<f64>,
    /// Its exact lower limit, for Poisson claims.
    pub lower: Option<f64>,
    /// Its exact upper limit.
    pub upper: Option<f64>,
}

fn checked_tables<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<FrequencyTable>, D::Error> {
    let tables = Vec::<FrequencyTable>::deserialize(deserializer)?;
    let is_sound = |table: &FrequencyTable| {
        let width = table.variables.len();
        (1..=2).contains(&width) && table.cells.iter().all(|cell| cell.levels.len() == width)
    };
    if !tables.iter().all(is_sound) {
        return Err(de::Error::custom(
            "a table has one variable or two, and each cell a level of each",
        ));
    }
    Ok(tables)
}

impl FrequencyTable {
    pub(super) fn new(
        variables: Vec<String>,
        table: TallyTable,
        confidence: f64,
    ) -> Result<Self, Error> {
        let mut limits = PoissonLimits::new(confidence);
        let cells = (table.cells.into_iter()).map(|cell| FrequencyCell::new(cell, &mut limits));
        Ok(Self {
            variables,
            cells: cells.collect::<Result<_, _>>()?,
            lines: table.labels,
        })
    }

    /// A variable's labels in their order, or failing that as the cells bring them up.
    fn labels(&self, variable: usize) -> Vec<String> {
        self.lines.get(variable).cloned().unwrap_or_else(|| {
            let mut seen = HashSet::new();
            let labels = self
                .cells
                .iter()
                .filter_map(|cell| cell.levels.get(variable));
            labels
                .filter(|label| seen.insert(*label))
                .cloned()
                .collect()
        })
    }
}

/// The gamma intervals that give the limits of a Poisson mean. A table's many thin cells share a few.
pub(super) struct PoissonLimits {
    confidence: f64,
    by_shape: HashMap<u64, (f64, f64)>,
}

impl PoissonLimits {
    pub(super) fn new(confidence: f64) -> Self {
        Self {
            confidence,
            by_shape: HashMap::from([(0, (0.0, 0.0))]),
        }
    }

    fn of_gamma(&mut self, shape: f64) -> Result<(f64, f64), Error> {
        Ok(*match self.by_shape.entry(shape.to_bits()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let interval =
                    RiskLevel::gamma(shape, 1.0).and_then(|law| law.interval(self.confidence));
                new.insert(interval.map_err(Error::data_from)?)
            }
        })
    }
}

impl FrequencyCell {
    /// The limits are Garwood's: with n claims, quantiles of the gamma laws of shape n and n + 1.
    pub(super) fn new(cell: TallyCell, limits: &mut PoissonLimits) -> Result<Self, Error> {
        let TallyCell {
            levels,
            policies,
            exposure,
            claims,
            ..
        } = cell;
        let rate = |claims: f64| Some(claims / exposure).filter(|rate| rate.is_finite());
        Ok(Self {
            levels,
            policies,
            exposure,
            claims,
            frequency: rate(claims),
            lower: rate(limits.of_gamma(claims)?.0),
            upper: rate(limits.of_gamma(claims + 1.0)?.1),
        })
    }

    fn figures(&self) -> [Cell; 6] {
        let rate = |value| Cell::fixed(value, 4);
        [
            Cell::fixed(self.policies, 0),
            Cell::fixed(self.exposure, 1),
            Cell::fixed(self.claims, 0),
            rate(self.frequency),
            rate(self.lower),
            rate(self.upper),
        ]
    }
}

const FIGURES: [&str; 6] = [
    "policies",
    "exposure",
    "claims",
    "frequency",
    "lower",
    "upper",
];

displays_as_page!(Output);

impl Outcome for Output {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn selection(&self) -> Option<&Selection> {
        self.selection.as_ref()
    }

    fn verdict(&self) -> String {
        let all = &self.overall;
        let mut text = format!(
            "{} has {} on {} policies with an exposure of {}",
            self.title,
            counted(all.claims as u128, "claim"),
            number::fixed(all.policies, 0),
            number::fixed(all.exposure, 1),
        );
        if let [Some(frequency), Some(lower), Some(upper)] = [all.frequency, all.lower, all.upper]
            .map(|rate| rate.map(|rate| number::significant(rate, 4)))
        {
            text += &format!(": a frequency of {frequency} ({lower} to {upper})");
        }
        match self.repeats {
            Some(Repeats {
                repeated_ids: 0, ..
            }) => text + ". No id is repeated.",
            Some(Repeats {
                ids,
                repeated_ids,
                duplicate_rows,
            }) => format!(
                "{text}. Ids with several rows: {} of {}. Rows that repeat an earlier one whole: {}.",
                number::count(repeated_ids),
                number::count(ids),
                number::count(duplicate_rows)
            ),
            None => text + ".",
        }
    }

    fn page(&self) -> Page {
        let mut page = Page::new();
        page.paragraph(self.verdict());
        for FrequencyTable {
            variables, cells, ..
        } in &self.tables
        {
            let mut table = Table::new(variables.iter().map(String::as_str).chain(FIGURES));
            for cell in largest(cells, LISTED, |cell| cell.exposure) {
                table.push(cell.levels.iter().map(Cell::text).chain(cell.figures()));
            }
            if cells.len() > LISTED {
                page.heading(format!(
                    "The {LISTED} largest of {}; the CSV and the JSON have all",
                    counted(cells.len() as u64, "cell")
                ));
            }
            page.table(table);
        }
        page
    }

    fn table(&self) -> Table {
        let mut csv = Table::new(
            ["variable", "level", "variable_2", "level_2"]
                .into_iter()
                .chain(FIGURES),
        );
        for table in &self.tables {
            for cell in &table.cells {
                let keys = table
                    .variables
                    .iter()
                    .zip(&cell.levels)
                    .flat_map(<[_; 2]>::from);
                let keys = keys
                    .map(Cell::text)
                    .chain([Cell::Blank, Cell::Blank])
                    .take(4);
                csv.push(keys.chain(cell.figures()));
            }
        }
        csv
    }

    fn report(&self) -> Result<Report, Error> {
        let mut draft = Draft::new(format!("A first look at {}", self.title), self);
        let all = &self.overall;
        draft.data(DataSummary::of_totals(
            &self.title,
            all.policies,
            all.exposure,
            Some(all.claims),
        ));
        let overall = all.frequency.unwrap_or_default();
        for table in &self.tables {
            let segments = table.cells.iter().map(|cell| {
                Segment::new(&cell.levels, cell.exposure, cell.frequency)
                    .with_interval(cell.lower.zip(cell.upper))
            });
            let labels =
                Vec::from_iter((0..table.variables.len()).map(|variable| table.labels(variable)));
            let variables = table.variables.iter().zip(&labels);
            let variables = variables.map(|(name, levels)| (&name[..], &levels[..]));
            draft.figures(Figure::observed_frequencies(
                &Vec::from_iter(variables),
                overall,
                &Vec::from_iter(segments),
            )?);
        }
        draft.finish()
    }
}
