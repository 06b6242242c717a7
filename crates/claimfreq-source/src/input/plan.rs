//! From the columns of a file to those that were asked for: the filter, and the flags' expressions.

use std::collections::HashMap;
use std::iter::repeat_n;

use claimfreq_formula::Expression;
use claimfreq_io::{Column, Frame, Labels, Values};
use claimfreq_terms::internal::{Evaluated, Need, Value};
use claimfreq_text::notation;
use claimfreq_text::notation::{Decimal, Reading};

use super::Input;
use super::calendar::Calendar;
use super::computation::{Computation, portfolio_of};
use super::periods::LongPeriods;
use super::wanted::{Kind, Wanted};
use crate::Error;
use crate::log::Log;
use crate::selection::Selection;
use crate::warning::WarningKind;
use crate::words::counted;

#[derive(Debug)]
pub(super) struct Plan {
    /// What the reader is asked for.
    pub(super) columns: Vec<Column>,
    pub(super) calendar: Calendar,
    outputs: Vec<Output>,
    filter: Option<Filter>,
    /// The variables that may measure time, each with the positions of its columns among the outputs.
    periods: Vec<(Expression, Vec<usize>)>,
    pub(super) long_periods: LongPeriods,
}

#[derive(Debug)]
enum Output {
    /// A position among the plan's columns.
    Read(usize),
    /// A name with the same number in every row, or else the same label.
    Constant(String, Option<f64>, String),
    /// With the code of each label so far.
    Computed(Computation, Kind, HashMap<String, u32>),
}

#[derive(Debug)]
struct Filter {
    computation: Computation,
    selection: Selection,
    /// The first row in which it is missing, and their number.
    missing: Option<(String, u64)>,
}

impl Plan {
    pub(super) fn new(input: &Input, wanted: &[Wanted], log: &mut Log) -> Result<Self, Error> {
        log.note_file(input.name());
        let mut read: Vec<Wanted> = Vec::new();
        let compute = |read: &mut Vec<Wanted>, text: &str, expression: Expression, need| {
            let first = read.len();
            let sources = expression.columns().zip(expression.needs(need));
            read.extend(sources.map(|(name, need)| Wanted::source(name, need)));
            Computation {
                text: text.to_owned(),
                expression,
                first,
            }
        };
        let mut filter = None;
        if let Some(text) = &input.filter {
            let expression = input.expression(text, log)?;
            filter = Some(Filter {
                computation: compute(&mut read, text, expression, Need::Any),
                selection: Selection::new(text),
                missing: None,
            });
        }
        // So that a filter can leave out the rows with impossible values, it comes before the check.
        let filtered = filter
            .iter()
            .flat_map(|own| own.computation.expression.columns());
        let filtered: Vec<_> = filtered.map(|name| input.spelling(name)).collect();
        let variables = || {
            wanted
                .iter()
                .filter(|own| own.need.is_some())
                .map(Wanted::name)
        };
        if let Some((name, _)) = input
            .constants
            .iter()
            .find(|(name, _)| variables().all(|own| own != name))
        {
            let known = variables().collect::<Vec<_>>().join(", ");
            return Err(Error::usage(format!(
                "--set {name}: the model has no such variable; it has {known}"
            )));
        }
        let mut outputs = Vec::new();
        for own in wanted {
            let (text, kind) = (own.name(), own.kind);
            if let Some((need, (_, label))) = own
                .need
                .zip(input.constants.iter().rfind(|set| set.0 == text))
            {
                // 10,000 could be either of two numbers.
                let number = notation::read(label)
                    .filter(|reading| !matches!(reading, Reading::Either(Decimal::Comma, _)))
                    .filter(|_| {
                        matches!(
                            need,
                            Need::TextOrNumbers | Need::Any | Need::Ordered | Need::Numbers
                        )
                    })
                    .map(|reading| reading.value(Decimal::Point));
                if need == Need::Numbers && number.is_none() {
                    return Err(Error::usage(format!(
                        "--set {text}={label}: the model needs a number, without marks for thousands"
                    )));
                }
                outputs.push(Output::Constant(text.to_owned(), number, label.clone()));
                continue;
            }
            let need = match kind {
                Kind::Labels(_) if !input.is_column(text) => Need::Text,
                Kind::NonNegative if filter.is_some() => Need::Numbers,
                Kind::Counts | Kind::NonNegative
                    if !input.is_column(text) || filtered.contains(&input.spelling(text)) =>
                {
                    Need::Numbers
                }
                _ => {
                    outputs.push(Output::Read(read.len()));
                    read.push(own.clone());
                    continue;
                }
            };
            let computation = compute(&mut read, text, input.expression(text, log)?, need);
            outputs.push(Output::Computed(computation, kind, HashMap::new()));
        }
        // With no column to read, the rows still have to be counted.
        if read.is_empty() {
            read.extend(input.names().first().map(Column::text).map(Wanted::column));
        }
        let with_columns = |expression: &Expression| {
            let position = |name| {
                wanted
                    .iter()
                    .position(|column| column.need.is_some() && column.name() == name)
            };
            Some((
                expression.clone(),
                expression.columns().map(position).collect::<Option<_>>()?,
            ))
        };
        Ok(Self {
            calendar: Calendar::new(input.order, &read),
            periods: input.periods.iter().filter_map(with_columns).collect(),
            long_periods: LongPeriods::default(),
            columns: read.into_iter().map(|own| own.column).collect(),
            outputs,
            filter,
        })
    }

    /// The rows of a frame that the filter keeps, if there is one.
    pub(super) fn select(&mut self, frame: &Frame) -> Result<Option<Vec<usize>>, Error> {
        let Some(filter) = &mut self.filter else {
            return Ok(None);
        };
        let truths =
            filter
                .computation
                .map(frame, &mut LongPeriods::default(), |value| match value {
                    Value::Number(x) if *x != 0.0 && *x != 1.0 => {
                        Err(format!("is {x}, where a filter needs TRUE or FALSE"))
                    }
                    _ => value.truth(),
                })?;
        for row in (0..truths.len()).filter(|&row| truths[row].is_none()) {
            let first = || (frame.places().place(row).to_string(), 0);
            filter.missing.get_or_insert_with(first).1 += 1;
        }
        let kept: Vec<usize> = (0..truths.len())
            .filter(|&row| truths[row] == Some(true))
            .collect();
        filter.selection.rows += truths.len() as u64;
        filter.selection.kept += kept.len() as u64;
        Ok(Some(kept))
    }

    /// The frame of what was asked for.
    pub(super) fn compute(&mut self, frame: Frame) -> Result<Frame, Error> {
        let mut columns = Vec::new();
        for output in &mut self.outputs {
            columns.push(match output {
                Output::Read(column) => Err(*column),
                Output::Constant(name, number, label) => {
                    let rows = frame.rows();
                    let values = match number {
                        Some(_) => Values::Numbers(repeat_n(*number, rows).collect()),
                        None => Values::Labels(Labels::new(
                            repeat_n(Some(0), rows).collect(),
                            vec![label.clone()],
                        )),
                    };
                    Ok((name.clone(), values))
                }
                Output::Computed(own, kind, codes) => Ok((
                    own.text.clone(),
                    own.values(&frame, *kind, codes, &mut self.long_periods)?,
                )),
            });
        }
        let frame = frame.rearranged(columns);
        for (expression, columns) in self.periods.iter().filter(|_| self.calendar.has_dates()) {
            let portfolio = portfolio_of(expression, &frame, columns.iter().copied())?;
            // A row in which it is impossible is reported by the model, unless it is left out.
            if let Ok(values) = Evaluated::new(expression, &portfolio) {
                self.long_periods
                    .note(&expression.to_string(), &values, frame.places());
            }
        }
        Ok(frame)
    }

    /// Records what the filter kept and how dates were read, once the file has ended.
    pub(super) fn finish(&mut self, file: &str, log: &mut Log) -> Result<(), Error> {
        log.dates = self.calendar.order();
        let Some(Filter {
            selection, missing, ..
        }) = self.filter.take()
        else {
            return Ok(());
        };
        if let Some((first, rows)) = missing {
            let message = format!(
                "left out {} in which --where has a missing value; the first is {first}",
                counted(rows, "row")
            );
            log.warn(WarningKind::LeftOut, message).rows(rows);
        }
        if selection.kept == 0 {
            return Err(Error::data(format!("{file}: {selection}")));
        }
        log.selection.get_or_insert(selection);
        Ok(())
    }
}
