//! An opened source, whose warnings go to the log as it is read.

mod advice;
mod calendar;
mod cells;
mod computation;
mod dates;
mod periods;
mod plan;
mod wanted;

use std::collections::VecDeque;

use claimfreq_formula::Expression;
use claimfreq_io::{CountTable, Frame, Reader};
use claimfreq_tariff::Model;

use self::advice::warn;
use self::calendar::Order;
pub(crate) use self::cells::{add_column, packed_without, without};
pub(crate) use self::computation::located;
use self::plan::Plan;
pub(crate) use self::wanted::Wanted;
use crate::log::Log;
use crate::warning::WarningKind;
use crate::{Error, Source};

/// The most batches that a stream holds back while it waits for a date that shows its order.
const READ_AHEAD: usize = 16;

/// An opened [`Source`], whose columns are known. A [`Request`](crate::Request) reads its rows.
#[derive(Debug)]
pub struct Input {
    reader: Reader,
    filter: Option<String>,
    order: Order,
    constants: Vec<(String, String)>,
    periods: Vec<Expression>,
}

impl Input {
    /// Opens a source and reads its header.
    ///
    /// # Errors
    /// If it cannot be read, or is a table of policies by number of claims, which has no columns.
    pub fn open(source: Source) -> Result<Self, Error> {
        let (name, options) = (source.name, source.options);
        let reader = source.data.open(&name, &options).ok_or_else(|| {
            Error::usage(format!(
                "{name} is a table of policies by number of claims, which has no columns to name"
            ))
        })?;
        Ok(Self {
            reader: reader?.on_progress(source.observer.0),
            filter: source.filter,
            order: Order {
                given: source.dates,
                usual: None,
            },
            constants: source.constants,
            periods: Vec::new(),
        })
    }

    /// Opens a source that models will score. Their codes for a missing value hold in it too, and so
    /// does their order of day and month unless its dates show another.
    ///
    /// # Errors
    /// Those of [`open`](Self::open).
    pub fn open_for<'a>(
        models: impl IntoIterator<Item = &'a Model>,
        mut source: Source,
    ) -> Result<Self, Error> {
        let mut codes = source.options.missing_spellings().to_vec();
        let mut usual = None;
        for model in models {
            codes.extend_from_slice(model.missing());
            usual = usual.or(model.dates());
        }
        if !codes.is_empty() {
            source.options = source.options.missing(codes);
        }
        let mut input = Self::open(source)?;
        input.order.usual = usual;
        Ok(input)
    }

    /// Also warns of periods too long to be true in these expressions of the wanted columns.
    pub(crate) fn with_periods(self, expressions: &[Expression]) -> Self {
        let periods = expressions.to_vec();
        Self { periods, ..self }
    }

    /// Keeps rows of totals among the others, for a result with a line for every row of the source.
    pub fn with_totals_in_place(self) -> Self {
        let reader = self.reader.totals_in_place();
        Self { reader, ..self }
    }

    /// What messages call the source.
    pub fn name(&self) -> &str {
        self.reader.name()
    }

    /// The names of its columns.
    pub fn names(&self) -> &[String] {
        self.reader.names()
    }

    /// Its [filter](Source::filter), as it was written.
    pub fn filter(&self) -> Option<&str> {
        self.filter.as_deref()
    }

    /// The source's spelling of the column that `name` refers to, if it has one.
    pub fn spelling(&self, name: &str) -> Option<String> {
        self.reader.spelling(name)
    }

    /// The columns that `text` reads, where `text` is a column's name or an expression.
    pub fn columns_of(&self, text: &str) -> Vec<String> {
        match text.parse::<Expression>() {
            Ok(own) if !self.reader.has(text) => own.columns().map(str::to_owned).collect(),
            _ => vec![text.to_owned()],
        }
    }

    /// Whether it has every column that `text`, a column's name or an expression, reads.
    pub fn has(&self, text: &str) -> bool {
        self.columns_of(text).iter().all(|own| self.reader.has(own))
    }

    /// Whether a flag's text is to be taken for a column's name, even if no column has it.
    pub(crate) fn is_column(&self, text: &str) -> bool {
        let is_name = |c: char| c.is_alphanumeric() || " _.-".contains(c);
        self.reader.has(text) || (text.chars().all(is_name) && !self.has(text))
    }

    /// Parses `text`, a column's name or an expression, and checks its columns.
    ///
    /// # Errors
    /// If it is not an expression, or names a column that the source lacks.
    pub fn expression(&self, text: &str, log: &mut Log) -> Result<Expression, Error> {
        if self.reader.has(text) {
            return Ok(Expression::of_column(text.to_owned(), 0..text.len()));
        }
        let (expression, warnings) = Expression::parse(text).map_err(Error::usage)?;
        for warning in warnings {
            log.warn(WarningKind::Formula, warning);
        }
        let checked = expression.check_columns(text, &self.names_for(expression.columns()));
        checked.map_err(|error| self.unknown_column(&error))?;
        Ok(expression)
    }

    /// Its columns' names, and those among `spellings` that it answers to.
    pub(crate) fn names_for<'a>(
        &'a self,
        spellings: impl Iterator<Item = &'a str>,
    ) -> Vec<&'a str> {
        let found = spellings.filter(|name| self.reader.has(name));
        self.names()
            .iter()
            .map(String::as_str)
            .chain(found)
            .collect()
    }

    /// Turns a formula's error into one that lists the source's columns, where that helps.
    pub fn unknown_column(&self, error: &claimfreq_formula::Error) -> Error {
        const SHOWN: usize = 30;
        let claimfreq_formula::Error::UnknownColumn {
            suggestion: None, ..
        } = error
        else {
            return Error::usage(error);
        };
        let names = self.names();
        let more = if names.len() > SHOWN { ", …" } else { "" };
        Error::usage(format!(
            "{error}\n{} has: {}{more}\nA text goes in quotes, as in zone == \"A\". If those are \
             not its columns, give --skip, --delimiter or --encoding.",
            self.name(),
            names[..names.len().min(SHOWN)].join(", ")
        ))
    }

    /// The rows that the filter keeps, and if there is one their positions in the file.
    pub(crate) fn read(
        self,
        wanted: &[Wanted],
        log: &mut Log,
    ) -> Result<(Frame, Option<Vec<usize>>), Error> {
        let (name, mut plan) = (self.name().to_owned(), Plan::new(&self, wanted, log)?);
        let frame = self.reader.read(&plan.columns)?;
        warn(frame.warnings(), log);
        plan.calendar.inspect(&frame)?;
        let mut frame = plan.calendar.rewrite(frame)?;
        let kept = plan.select(&frame)?;
        plan.finish(&name, log)?;
        if let Some(kept) = &kept {
            frame = frame.select(kept).without_unused_levels();
        }
        let frame = plan.compute(frame)?;
        plan.long_periods.warn(log);
        Ok((frame, kept))
    }

    /// The rows a batch at a time, so that memory does not grow with them.
    pub(crate) fn batches(self, wanted: &[Wanted], log: &mut Log) -> Result<Batches, Error> {
        let plan = Plan::new(&self, wanted, log)?;
        Ok(Batches {
            name: self.name().to_owned(),
            frames: self.reader.batches(&plan.columns)?,
            ahead: VecDeque::new(),
            plan,
        })
    }

    pub(crate) fn count_table(self, log: &mut Log) -> Result<CountTable, Error> {
        log.note_file(self.name());
        let table = self.reader.count_table()?;
        warn(table.warnings(), log);
        Ok(table)
    }

    pub(crate) fn count_table_of(
        self,
        count: &str,
        weight: Option<&str>,
        log: &mut Log,
    ) -> Result<CountTable, Error> {
        log.note_file(self.name());
        let table = self.reader.count_table_of(count, weight)?;
        warn(table.warnings(), log);
        Ok(table)
    }
}

/// A source that is being read a batch at a time, by [`Request::next_batch`](crate::Request::next_batch).
#[derive(Debug)]
pub struct Batches {
    name: String,
    frames: claimfreq_io::Batches,
    ahead: VecDeque<Frame>,
    plan: Plan,
}

impl Batches {
    /// The next frame that has rows.
    pub(crate) fn next(&mut self, log: &mut Log) -> Result<Option<Frame>, Error> {
        let plan = &mut self.plan;
        loop {
            while (self.ahead.is_empty()
                || (plan.calendar.is_undecided() && self.ahead.len() < READ_AHEAD))
                && let Some(frame) = self.frames.next().transpose()?
            {
                warn(frame.warnings(), log);
                if frame.rows() > 0 {
                    plan.calendar.inspect(&frame)?;
                    self.ahead.push_back(frame);
                }
            }
            let Some(frame) = self.ahead.pop_front() else {
                plan.long_periods.warn(log);
                return plan.finish(&self.name, log).map(|()| None);
            };
            let mut frame = plan.calendar.rewrite(frame)?;
            if let Some(kept) = plan.select(&frame)? {
                frame = frame.select(&kept);
            }
            if frame.rows() > 0 {
                return plan.compute(frame).map(Some);
            }
        }
    }
}
