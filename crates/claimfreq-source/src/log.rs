//! The warnings and findings that come up while a source is read and analysed.

use claimfreq_tariff::DateOrder;

use crate::error::Error;
use crate::selection::Selection;
use crate::warning::{Warning, WarningKind};
use crate::words::file_name;

/// Collects the warnings of one piece of work, each once, and what was found out about its sources.
#[derive(Debug, Default)]
pub struct Log {
    warnings: Vec<Warning>,
    /// What the first file's filter kept.
    pub(crate) selection: Option<Selection>,
    pub(crate) dates: Option<DateOrder>,
    /// The names of the files that were read.
    files: Vec<String>,
}

impl Log {
    /// Runs `work` with a new log.
    ///
    /// # Errors
    /// The error of `work`, with the [warnings](Error::warnings) that came before it.
    pub fn run<T>(work: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        let mut log = Self::default();
        work(&mut log).map_err(|error| log.attach_to(error))
    }

    /// Moves the warnings so far into an error, which they may explain.
    pub fn attach_to(&mut self, error: Error) -> Error {
        error.with_warnings(self.take_warnings())
    }

    /// Adds a warning unless one has the same message, and returns it so that its column and rows
    /// can be filled in.
    pub fn warn(&mut self, kind: WarningKind, message: impl Into<String>) -> &mut Warning {
        let message = message.into();
        let known = self
            .warnings
            .iter()
            .position(|known| known.message == message);
        let index = known.unwrap_or(self.warnings.len());
        if known.is_none() {
            self.warnings.push(Warning {
                kind,
                message,
                column: None,
                rows: None,
                without_folders: String::new(),
            });
        }
        &mut self.warnings[index]
    }

    /// Adds the warnings of other work, which read the file called `file`.
    pub fn extend(&mut self, file: &str, warnings: Vec<Warning>) {
        self.note_file(file);
        for warning in warnings {
            *self.warn(warning.kind, &warning.message) = warning.clone();
        }
    }

    /// Takes the warnings out, in the order in which they came.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        // One path may end in another, so the longest is replaced first.
        self.files.sort_by_key(|name| std::cmp::Reverse(name.len()));
        for warning in &mut self.warnings {
            let shorten =
                |text: String, name: &String| text.replace(name, &file_name(name.as_ref()));
            warning.without_folders = self.files.iter().fold(warning.message.clone(), shorten);
        }
        std::mem::take(&mut self.warnings)
    }

    /// Takes out what the first [filter](crate::Source::filter) kept, if a source had one.
    pub fn take_selection(&mut self) -> Option<Selection> {
        self.selection.take()
    }

    /// The order of day and month in the last source, if some date depended on it.
    pub fn date_order(&self) -> Option<DateOrder> {
        self.dates
    }

    pub(crate) fn note_file(&mut self, file: &str) {
        self.files.push(file.to_owned());
    }
}
