//! One requested column, and what it remembers from batch to batch.

use std::sync::Arc;

use super::formulas::FailedFormulas;
use super::inference::infer;
use super::levels::Levels;
use super::notation::Notation;
use super::numbers;
use super::view::{Fault, View};
use crate::cell::Reading;
use crate::column::{Column, ReadAs};
use crate::error::{CellFault, Error};
use crate::options::Decimal;
use crate::source::{DecimalHints, Storage};
use crate::values::{Labels, Series, Text, Values};
use crate::warning::Warning;

pub(super) struct Builder {
    column: Column,
    storage: Storage,
    notation: Notation,
    levels: Levels,
    /// The levels read so far, if there is a limit on them.
    limited: Levels,
    /// Whether a label was stored as a number with a fraction, and so is written with a point.
    has_stored_fraction: bool,
    formulas: FailedFormulas,
    pub(super) warnings: Vec<Warning>,
}

impl Builder {
    pub(super) fn new(mut column: Column, storage: Storage, hints: DecimalHints) -> Self {
        if (column.kind, storage) == (ReadAs::Inferred, Storage::Labels) {
            column.kind = ReadAs::Labels;
        }
        Self {
            levels: Levels::new(column.known_levels.clone()),
            column,
            storage,
            notation: Notation::new(hints),
            limited: Levels::default(),
            has_stored_fraction: false,
            formulas: FailedFormulas::default(),
            warnings: Vec::new(),
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.column.name
    }

    pub(super) fn kind(&self) -> ReadAs {
        self.column.kind
    }

    pub(super) fn is_undecided(&self, view: View<'_>) -> bool {
        self.needs_decimal_mark() && self.notation.is_undecided(view)
    }

    fn needs_decimal_mark(&self) -> bool {
        self.kind().takes_numbers() || self.column.checks_numbers
    }

    /// Refuses too many levels as the pieces arrive, before the file is read to its end.
    pub(super) fn check_levels(&mut self, file: &str, view: View<'_>) -> Result<(), Error> {
        let is_level: fn(Reading) -> bool = match self.kind() {
            ReadAs::Labels | ReadAs::Classes => |reading| reading != Reading::Missing,
            ReadAs::Inferred => |reading| matches!(reading, Reading::Word | Reading::Padded(_)),
            _ => return Ok(()),
        };
        if self.column.max_levels.is_some() {
            for cell in view.distinct().filter(|cell| is_level(cell.reading)) {
                self.limited.code(&cell.text());
                self.within_limit(file, &self.limited)?;
            }
        }
        Ok(())
    }

    /// Refuses too many levels in what was built, where numbers too may have become levels.
    pub(super) fn check_built_levels(&self, file: &str) -> Result<(), Error> {
        self.within_limit(file, &self.levels)
    }

    fn within_limit(&self, file: &str, levels: &Levels) -> Result<(), Error> {
        match self.column.max_levels {
            Some(limit) if levels.names.len() > limit => Err(Error::TooManyLevels {
                file: file.to_owned(),
                column: self.column.name.clone(),
                limit,
            }),
            _ => Ok(()),
        }
    }

    /// The warnings that count rows, and so wait for the end of the file.
    pub(super) fn last_warnings(&self) -> impl Iterator<Item = Warning> {
        let column = self.name().to_owned();
        let is_added_up = self.kind().is_whole() || self.kind() == ReadAs::NonNegative;
        let merged = (is_added_up && self.storage == Storage::Merged)
            .then_some(Warning::MergedAmounts { column });
        self.formulas.warnings(self.name()).chain(merged)
    }

    /// The number in the last row.
    pub(super) fn last(&mut self, view: View<'_>) -> Option<f64> {
        if !self.kind().takes_numbers() {
            return None;
        }
        // A doubt that this cannot settle is reported when the column is built.
        self.notation
            .settle(&self.column, view, &mut self.warnings)
            .ok()?;
        view.readings().last()?.value(self.notation.decimal())
    }

    pub(super) fn build(&mut self, view: View<'_>) -> Result<Values, Fault> {
        self.formulas.count(view);
        if self.kind() == ReadAs::Inferred {
            self.column.kind = infer(&self.column.name, view, &mut self.warnings)?;
            if (self.kind(), self.storage) == (ReadAs::Numbers, Storage::Categorical) {
                let column = self.column.name.clone();
                self.warnings.push(Warning::CategoricalAsNumbers { column });
            }
        }
        if self.needs_decimal_mark() {
            self.notation
                .settle(&self.column, view, &mut self.warnings)?;
        }
        let (notation, required) = (&self.notation, self.column.required);
        match self.column.kind {
            ReadAs::Counts => view
                .gather(required, |cell| numbers::count(cell, notation))
                .map(Values::Counts),
            ReadAs::Classes => self.classes(view).map(Values::Counts),
            ReadAs::Numbers => view
                .gather(required, |cell| numbers::number(cell, notation))
                .map(Values::Numbers),
            ReadAs::NonNegative => view
                .gather(required, |cell| numbers::non_negative(cell, notation))
                .map(Values::Numbers),
            ReadAs::Labels | ReadAs::Inferred => self.labels(view).map(Values::Labels),
            ReadAs::Text => self.text(view).map(Values::Text),
        }
    }

    fn classes(&self, view: View<'_>) -> Result<Series<u64>, Fault> {
        let mut classes = view.gather(self.column.required, |cell| match numbers::open(cell) {
            Some(from) => Ok(Some(from)),
            None => numbers::count(cell, &self.notation),
        })?;
        if view.distinct().any(|cell| cell.reading == Reading::Word) {
            let rows = view.readings().enumerate();
            classes.open = rows
                .filter_map(|(row, reading)| (reading == Reading::Word).then_some(row))
                .collect();
        }
        Ok(classes)
    }

    fn labels(&mut self, view: View<'_>) -> Result<Labels, Fault> {
        let is_fraction =
            |reading| matches!(reading, Reading::Plain(number) if number != number as i64 as f64);
        self.has_stored_fraction |= view.distinct().any(|cell| is_fraction(cell.reading));
        let decimal = if self.has_stored_fraction {
            Decimal::Point
        } else {
            self.notation.decimal()
        };
        let codes = view.gather(self.column.required, |cell| {
            let code = || self.levels.code_of(&cell.text(), decimal);
            Ok((cell.reading != Reading::Missing).then(code))
        })?;
        self.levels
            .compare(&self.column.name, decimal, &mut self.warnings);
        Ok(Labels {
            codes,
            levels: Arc::clone(&self.levels.names),
            decimal,
            order: view.cells().find_map(|cells| cells.order.clone()),
        })
    }

    fn text(&self, view: View<'_>) -> Result<Text, Fault> {
        if self.column.required
            && let Some(cell) = view
                .distinct()
                .find(|cell| cell.reading == Reading::Missing)
        {
            return Err(cell.fault(CellFault::Missing));
        }
        let mut text = Text::default();
        for cells in view.cells() {
            // Identifiers seldom repeat, and then their texts are already in the order of the rows.
            // An empty text may stand for a stored number, which has yet to be written out.
            if cells.readings.len() == cells.codes.rows() && !cells.texts.has_empty_cell() {
                text.append(&cells.texts);
                continue;
            }
            for code in cells.codes.iter() {
                text.push(&cells.text(code));
            }
        }
        Ok(text)
    }
}
