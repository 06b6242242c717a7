//! A request for one column.

use std::sync::Arc;

use crate::limits::MAX_CLASSES;

/// A column to read, and what it should hold.
///
/// A name matches exactly or, failing that, without regard to letter case and spacing. The same
/// name may be asked for more than once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub(crate) name: String,
    pub(crate) kind: ReadAs,
    pub(crate) required: bool,
    /// Whether labels that are numbers have to show their decimal mark, as numbers do.
    pub(crate) checks_numbers: bool,
    pub(crate) max_levels: Option<usize>,
    pub(crate) known_levels: Arc<[String]>,
}

/// Not public API: what a [`Column`] is read as. There is one variant for each of its constructors.
#[doc(hidden)]
#[expect(clippy::exhaustive_enums, reason = "not public API")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadAs {
    Counts,
    Classes,
    Numbers,
    NonNegative,
    Labels,
    Inferred,
    Text,
}

impl ReadAs {
    pub(crate) fn is_whole(self) -> bool {
        matches!(self, Self::Counts | Self::Classes)
    }

    /// Whether a word may stand in such a column.
    pub(crate) fn takes_words(self) -> bool {
        matches!(self, Self::Labels | Self::Inferred | Self::Text)
    }

    /// Whether such a column may be one of numbers.
    pub(crate) fn takes_numbers(self) -> bool {
        !matches!(self, Self::Labels | Self::Text)
    }
}

impl Column {
    /// Whole numbers from 0, which may be written `2.0`, `1e+05`, `96,978` or `TRUE`.
    pub fn counts(name: impl Into<String>) -> Self {
        Self::new(name, ReadAs::Counts)
    }

    /// Counts, or open classes such as `5+`, `>=5`, `≥5`, `>4` and `5 or more`, which count as 5
    /// and are listed by [`Series::open`](crate::Series::open). There may be [`MAX_CLASSES`]
    /// different ones.
    pub fn classes(name: impl Into<String>) -> Self {
        Self::new(name, ReadAs::Classes).max_levels(MAX_CLASSES)
    }

    /// Finite numbers.
    pub fn numbers(name: impl Into<String>) -> Self {
        Self::new(name, ReadAs::Numbers)
    }

    /// Finite numbers from 0, such as exposures.
    pub fn non_negative(name: impl Into<String>) -> Self {
        Self::new(name, ReadAs::NonNegative)
    }

    /// Level codes, with each level as it first appears. `TRUE`, `True` and `true` are one level,
    /// and so are texts that Unicode holds canonically equal.
    pub fn labels(name: impl Into<String>) -> Self {
        Self::new(name, ReadAs::Labels)
    }

    /// Not public API: labels that may be used as numbers, so that `5.000` is never read by a guess.
    #[doc(hidden)]
    pub fn labels_or_numbers(name: impl Into<String>) -> Self {
        Self {
            checks_numbers: true,
            ..Self::labels(name)
        }
    }

    /// Numbers if every cell is one, and otherwise labels. Whole numbers with leading zeros are
    /// labels, and a stray word among numbers is an error.
    ///
    /// [`Reader::read`](crate::Reader::read) decides on the whole column, and
    /// [`Reader::batches`](crate::Reader::batches) on the first batch.
    pub fn inferred(name: impl Into<String>) -> Self {
        Self::new(name, ReadAs::Inferred)
    }

    /// Each cell as it is typed. Unlike labels, text leaves nothing behind from one batch to the
    /// next, which suits a policy number.
    pub fn text(name: impl Into<String>) -> Self {
        Self::new(name, ReadAs::Text)
    }

    /// Makes a missing value an error.
    #[must_use]
    pub fn required(mut self) -> Self {
        self.required = true;
        self
    }

    /// Refuses more different labels, or classes, than this, as soon as they are seen.
    #[must_use]
    pub fn max_levels(mut self, limit: usize) -> Self {
        self.max_levels = Some(limit);
        self
    }

    /// The levels of an earlier file or a model. A label that is not among them takes the spelling
    /// of the one, if there is just one, that is the same truth value or the same number but for
    /// zeros at the end of a fraction.
    ///
    /// ```
    /// use claimfreq_io::{Column, ReadOptions};
    ///
    /// let reader = ReadOptions::new().open_stream("next.csv", &b"id,garage\n1001.0,TRUE\n"[..])?;
    /// let frame = reader.read(&[
    ///     Column::labels("id").known_levels(["1001", "1002"]),
    ///     Column::labels("garage").known_levels(["False", "True"]),
    /// ])?;
    /// assert_eq!(frame.labels(0).levels(), ["1001"]);
    /// assert_eq!(frame.labels(1).levels(), ["True"]);
    /// # Ok::<(), claimfreq_io::Error>(())
    /// ```
    #[must_use]
    pub fn known_levels(mut self, levels: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.known_levels = levels
            .into_iter()
            .map(|level| level.as_ref().to_owned())
            .collect();
        self
    }

    /// The name asked for.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Not public API: what it has to hold, and the most different labels that it may have.
    #[doc(hidden)]
    pub fn rules(&self) -> (ReadAs, Option<usize>) {
        (self.kind, self.max_levels)
    }

    fn new(name: impl Into<String>, kind: ReadAs) -> Self {
        Self {
            name: name.into(),
            kind,
            required: false,
            checks_numbers: false,
            max_levels: None,
            known_levels: Arc::default(),
        }
    }
}
