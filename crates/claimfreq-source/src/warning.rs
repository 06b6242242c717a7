//! What a user should know about a result.

use std::fmt;

use serde::{Serialize, Serializer};

/// Something that a user should know about a result. One kind of trouble is one warning, however
/// many rows have it.
///
/// It displays and serialises as its message. A flag in the message is the builder's method of the
/// same name, or for the reading of a file that of [`ReadOptions`](claimfreq_io::ReadOptions).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// What kind of trouble it is.
    pub kind: WarningKind,
    /// The trouble in words, and what settles it. The wording may change between releases.
    pub message: String,
    /// The column or variable concerned, if it is one.
    pub column: Option<String>,
    /// How many rows are concerned, if they were counted.
    pub rows: Option<u64>,
    /// The message without the folders of files, for a page that is handed on.
    pub(crate) without_folders: String,
}

/// The kinds of [`Warning`]. Each serialises to its name in kebab case, which stays as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningKind {
    /// The reader guessed something about a file, or found something odd in it.
    Reading,
    /// A formula or an expression may not mean what its writer thinks.
    Formula,
    /// Rows, groups or policies could not be used.
    LeftOut,
    /// A column that the model was fitted with is absent, and counts as 1.
    AbsentColumn,
    /// A level that the model has not seen was rated at the base level.
    UnseenLevel,
    /// Policies have no history to be rated by.
    NoHistory,
    /// The data may not be what the method takes it for.
    Assumption,
    /// A term was not estimated as the formula asks.
    Estimate,
    /// The claims vary no more than a Poisson's, so a record changes no price.
    NoOverdispersion,
    /// An offset of the formula may stand for the exposure, or is not in the tables.
    Offset,
    /// The exposure does not look like years.
    ExposureUnit,
    /// The rows look like tariff cells or fleets, and are rated as drivers.
    NotDrivers,
    /// A column of codes is fitted as a slope.
    CodesAsSlope,
    /// The model seems to have the level of the bonus-malus scale as a term.
    LevelAsTerm,
    /// A level had no claims, and is priced at 0.
    ZeroPrice,
    /// The data do not determine a coefficient, or the price of a combination of levels.
    Undetermined,
    /// A number is outside the range that the model was fitted on.
    Outside,
    /// A fitted curve runs wild between observed values, or where exposure is thin.
    WildCurve,
    /// A robust standard error rests on one row, or on a few large ones.
    RobustError,
    /// The model does not expect the claims of its own data.
    OffBalance,
    /// A figure or a test could not be computed, or was cut short.
    NotComputed,
    /// A level that a table does not list was given the relativity of its `(other)`.
    NewLevel,
}

/// Not public API: these fill in a warning that was just logged.
#[doc(hidden)]
impl Warning {
    pub fn column(&mut self, column: &str) -> &mut Self {
        self.column = Some(column.to_owned());
        self
    }

    /// Records the column, unless there are several.
    pub fn columns(&mut self, columns: &[String]) -> &mut Self {
        if let [column] = columns {
            self.column(column);
        }
        self
    }

    pub fn rows(&mut self, rows: u64) -> &mut Self {
        self.rows = Some(rows);
        self
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Serialize for Warning {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.message)
    }
}
