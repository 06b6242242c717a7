//! A paper's printed cells, what was computed for each, and whether the two agree as recorded.

use std::path::Path;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// How closely an erratum must match its independently corrected value, relative to it.
const CORRECTED_TOLERANCE: f64 = 1e-8;

/// The table, the subject and the quantity of a cell.
pub(super) type Key<'a> = (&'a str, &'a str, &'a str);

/// The headings under which cells are counted. Only the first two hold independent checks.
pub(super) const TALLY: [&str; 5] = [
    "reproduced",
    "by the paper's rounding",
    "by construction",
    "erratum",
    "needs unpublished data",
];
pub(super) type Tally = [usize; TALLY.len()];

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Reproduced,
    Rounding,
    Erratum,
    Unpublished,
}

impl Status {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Rounding => "by the paper's rounding",
            Self::Erratum => "erratum",
            Self::Unpublished => "needs unpublished data",
        }
    }
}

/// What a cell served for. Only a check is independent evidence.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Role {
    Check,
    Input,
    Start,
    Derived,
    Pattern,
}

#[derive(Debug, Deserialize)]
pub(super) struct Cell {
    pub(super) table: String,
    pub(super) subject: String,
    pub(super) quantity: String,
    pub(super) printed: String,
    tolerance: f64,
    pub(super) status: Status,
    pub(super) role: Role,
    pub(super) reason: String,
    #[serde(skip)]
    corrected: Option<f64>,
    /// By the correct method.
    #[serde(skip)]
    pub(super) computed: Option<f64>,
    /// By the correct method from the paper's rounded figures.
    #[serde(skip)]
    pub(super) rounded: Option<f64>,
    /// By the paper's slip.
    #[serde(skip)]
    pub(super) slipped: Option<f64>,
    /// Whether other cells of the paper show this one to be wrong.
    #[serde(skip)]
    pub(super) is_contradicted: bool,
}

impl Cell {
    pub(super) fn agrees_with(&self, value: Option<f64>) -> bool {
        let gap = value
            .zip(self.printed.parse::<f64>().ok())
            .map(|(a, b)| (a - b).abs());
        // A gap of exactly the tolerance is within it, whatever the last bit says.
        gap.is_some_and(|gap| gap <= self.tolerance * (1.0 + 1e-9))
    }

    /// The status that the computations support, if any.
    fn found(&self) -> Option<Status> {
        let is_corrected = match (self.computed, self.corrected) {
            (Some(found), Some(right)) => (found / right - 1.0).abs() <= CORRECTED_TOLERANCE,
            (found, right) => found.is_none() && right.is_none(),
        };
        let is_explained = self.is_contradicted || self.agrees_with(self.slipped);
        if self.agrees_with(self.computed) {
            Some(Status::Reproduced)
        } else if self.agrees_with(self.rounded) {
            Some(Status::Rounding)
        } else if self.reason.is_empty() {
            None
        } else if is_explained {
            is_corrected.then_some(Status::Erratum)
        } else {
            self.slipped.is_none().then_some(Status::Unpublished)
        }
    }

    fn fault(&self) -> Option<String> {
        let values = [
            ("computed", self.computed),
            ("from the paper's rounded figures", self.rounded),
            ("by the paper's slip", self.slipped),
            ("recorded as corrected", self.corrected),
        ];
        let values = values.map(|(name, value)| value.map(|value| format!(", {name} {value}")));
        (self.found() != Some(self.status)).then(|| {
            format!(
                "table {}, {}, {}: not \"{}\": printed {}{}",
                self.table,
                self.subject,
                self.quantity,
                self.status.words(),
                self.printed,
                values.into_iter().flatten().collect::<String>()
            )
        })
    }
}

#[derive(Debug, Default)]
pub(super) struct Sheet {
    pub(super) cells: Vec<Cell>,
}

impl Sheet {
    pub(super) fn read(folder: &Path, paper: &str) -> Result<Self> {
        let cells = read_rows(&folder.join(paper).with_extension("csv"))?;
        let mut sheet = Self { cells };
        let corrected: Vec<(String, String, String, String, f64)> =
            read_rows(&folder.join("corrected.csv"))?;
        for (_, table, subject, quantity, value) in corrected.iter().filter(|row| row.0 == paper) {
            sheet.cell((table, subject, quantity))?.corrected = Some(*value);
        }
        Ok(sheet)
    }

    pub(super) fn cell(&mut self, key: Key<'_>) -> Result<&mut Cell> {
        let is_it = |cell: &&mut Cell| (&*cell.table, &*cell.subject, &*cell.quantity) == key;
        (self.cells.iter_mut().find(is_it))
            .with_context(|| format!("the fixture has no cell {key:?}"))
    }

    /// A printed figure, for a computation that starts from it as the paper's did.
    pub(super) fn printed(&mut self, key: Key<'_>) -> Result<f64> {
        (self.cell(key)?.printed.parse())
            .with_context(|| format!("the cell {key:?} is not a number"))
    }

    /// Records a cell's value by the correct method.
    pub(super) fn set(&mut self, key: Key<'_>, value: f64) -> Result<&mut Cell> {
        let cell = self.cell(key)?;
        cell.computed = Some(value);
        Ok(cell)
    }

    pub(super) fn faults(&self) -> impl Iterator<Item = String> {
        self.cells.iter().filter_map(Cell::fault)
    }

    /// The cells that the computations put under each heading of [`TALLY`].
    pub(super) fn tally(&self) -> Tally {
        let mut tally = Tally::default();
        for cell in &self.cells {
            let column = match cell.found() {
                Some(Status::Reproduced) if cell.role == Role::Check => 0,
                Some(Status::Rounding) if cell.role == Role::Check => 1,
                Some(Status::Reproduced | Status::Rounding) => 2,
                Some(Status::Erratum) => 3,
                Some(Status::Unpublished) => 4,
                None => continue,
            };
            tally[column] += 1;
        }
        tally
    }
}

fn read_rows<T: DeserializeOwned>(path: &Path) -> Result<Vec<T>> {
    let rows = csv::Reader::from_path(path).and_then(|mut file| file.deserialize().collect());
    rows.with_context(|| format!("cannot read {}", path.display()))
}
