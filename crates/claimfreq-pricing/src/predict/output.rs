//! The result of `predict`.

use claimfreq_page::{Cell, CsvLines, Page, Row, Table};
use claimfreq_report::Report;
use claimfreq_source::internal::{Draft, counted, page_of, table_of};
use claimfreq_source::{Error, Outcome, Warning, displays_as_page};
use claimfreq_tariff::Factor;
use claimfreq_text::number;
use serde::{Deserialize, Serialize};

/// A prediction for each row of the source, in its order.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Output {
    /// The predictions.
    pub rows: Vec<Prediction>,
    /// What the source's filter kept, if it had one.
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub selection: Option<claimfreq_source::Selection>,
    /// What the user should know.
    #[serde(flatten, with = "claimfreq_source::internal::warnings")]
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub(super) header: Vec<String>,
}

/// What is known once the last row has been streamed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remarks {
    /// What the source's filter kept, if it had one.
    pub selection: Option<claimfreq_source::Selection>,
    /// What the user should know.
    pub warnings: Vec<Warning>,
}

/// One row's prediction. Its numbers are `None` if the row has a missing value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prediction {
    /// The row's id as it is typed, if a column was named for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// The expected claims: the frequency times the exposure.
    pub expected: Option<f64>,
    /// The expected claims for an exposure of 1.
    pub frequency: Option<f64>,
    /// The frequency's interval, if a confidence was set.
    #[serde(flatten)]
    pub interval: Option<Bounds>,
    /// The probabilities of 0, 1, 2, ... claims, as many as were asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub probabilities: Vec<Option<f64>>,
    /// The factors of the frequency with the base first, if they were asked for. A row without a
    /// price has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub factors: Option<Vec<Factor>>,
    /// The number of factors in a row that has a price, so that one without can leave as many blank.
    #[serde(skip)]
    pub(super) factor_count: usize,
}

/// The ends of an interval. Both are `None` for a frequency that the data do not determine.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bounds {
    /// The lower end.
    // Without this, a row that has neither key would be read as having an interval.
    #[serde(deserialize_with = "Option::deserialize")]
    pub lower: Option<f64>,
    /// The upper end.
    pub upper: Option<f64>,
}

impl Prediction {
    /// The names of its cells, given those of the column of ids and of the factors.
    pub(super) fn header(&self, id: Option<&str>, factors: &[String]) -> Vec<String> {
        let bounds = self.interval.iter().flat_map(|_| ["lower", "upper"]);
        let names = id
            .into_iter()
            .chain(["expected", "frequency"])
            .chain(bounds);
        let probabilities = (0..self.probabilities.len()).map(|claims| format!("p{claims}"));
        let factors = factors.iter().enumerate().flat_map(|(at, table)| match at {
            0 => vec![table.clone()],
            _ => vec![format!("{table} level"), format!("{table} relativity")],
        });
        names
            .map(String::from)
            .chain(probabilities)
            .chain(factors)
            .collect()
    }
}

impl Row for Prediction {
    fn cells(&self) -> Vec<Cell> {
        let bounds = self
            .interval
            .iter()
            .flat_map(|ends| [ends.lower, ends.upper]);
        let numbers = [self.expected, self.frequency]
            .into_iter()
            .chain(bounds)
            .chain(self.probabilities.iter().copied());
        let id = self.id.iter().map(Cell::text);
        let mut cells = Vec::from_iter(id.chain(numbers.map(|value| Cell::fixed(value, 6))));
        let width = cells.len() + (2 * self.factor_count).saturating_sub(1);
        for (at, factor) in self.factors.iter().flatten().enumerate() {
            cells.extend((at > 0).then(|| Cell::text(factor.levels.join(":"))));
            cells.push(Cell::fixed(factor.relativity, 6));
        }
        cells.resize(width.max(cells.len()), Cell::Blank);
        cells
    }

    #[inline]
    fn add_fields(&self, line: &mut CsvLines) {
        if self.interval.is_some() || !self.probabilities.is_empty() || self.factors.is_some() {
            return line.cells(&self.cells());
        }
        self.id.iter().for_each(|id| line.label(id));
        line.real(self.expected.unwrap_or(f64::NAN));
        line.real(self.frequency.unwrap_or(f64::NAN));
    }
}

impl Outcome for Output {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn selection(&self) -> Option<&claimfreq_source::Selection> {
        self.selection.as_ref()
    }

    fn verdict(&self) -> String {
        let expected = || self.rows.iter().filter_map(|row| row.expected);
        format!(
            "The model expects {} claims of {}.",
            number::significant(expected().sum(), 4),
            counted(expected().count() as u64, "row")
        )
    }

    fn page(&self) -> Page {
        page_of(self.table())
    }

    fn table(&self) -> Table {
        // A result that was read from JSON has no header, but its fullest row shows the columns.
        let header = match self
            .rows
            .iter()
            .max_by_key(|row| row.factors.as_ref().map(Vec::len))
        {
            Some(row) if self.header.is_empty() => {
                let factors = row
                    .factors
                    .iter()
                    .flatten()
                    .map(|factor| factor.table.clone());
                row.header(row.id.as_ref().map(|_| "id"), &Vec::from_iter(factors))
            }
            _ => self.header.clone(),
        };
        let width = header.len();
        let cells = |row: &Prediction| {
            let mut cells = row.cells();
            cells.resize(width, Cell::Blank);
            cells
        };
        table_of(header, self.rows.iter().map(cells))
    }

    fn report(&self) -> Result<Report, Error> {
        Draft::new("Expected claims", self).finish()
    }
}

displays_as_page!(Output);
claimfreq_source::compares_as_json!(Output);
