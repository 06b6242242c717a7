//! Which of a file's columns hold dates, decided once, and their order of day and month.

use std::collections::{HashMap, HashSet};

use claimfreq_io::{Frame, Labels, Series, Values};
use claimfreq_tariff::DateOrder;
use claimfreq_terms::internal::{Need, compact_date};

use super::dates::Reading;
use super::wanted::Wanted;
use crate::Error;

/// What is known of a file's order of day and month.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Order {
    /// The user's.
    pub(super) given: Option<DateOrder>,
    /// That of the file that a model was fitted on, for a file that does not show its own.
    pub(super) usual: Option<DateOrder>,
}

#[derive(Debug)]
pub(super) struct Calendar {
    given: Option<DateOrder>,
    usual: Option<DateOrder>,
    /// The order in force, with the reason for it.
    order: Option<(DateOrder, String)>,
    /// Each column of dates by its position in a frame, and the reading of each of its levels so far.
    columns: Vec<(usize, Vec<Reading>)>,
    /// The columns that may hold dates or numbers, and have not yet shown which.
    undecided: Vec<usize>,
    /// The columns that are used as numbers.
    numeric: Vec<usize>,
    is_ambiguous: bool,
}

impl Calendar {
    pub(super) fn new(Order { given, usual }: Order, read: &[Wanted]) -> Self {
        let with_need =
            |need| (0..read.len()).filter(move |&column| read[column].need == Some(need));
        Self {
            given,
            usual,
            order: given.map(|order| (order, "--dates".to_owned())),
            columns: with_need(Need::Dates)
                .map(|column| (column, Vec::new()))
                .collect(),
            undecided: with_need(Need::Ordered)
                .chain(with_need(Need::TextOrDates))
                .collect(),
            numeric: with_need(Need::Numbers).collect(),
            is_ambiguous: false,
        }
    }

    pub(super) fn has_dates(&self) -> bool {
        !self.columns.is_empty()
    }

    /// Gives a type to each undecided column that has values in `frame`. It holds dates if half of
    /// those are dates. Numbers such as 20241231 count only beside another column of dates.
    fn decide(&mut self, frame: &Frame) {
        let has_values = |column: &mut usize| frame.values(*column).missing().len() < frame.rows();
        let shown: Vec<usize> = self.undecided.extract_if(.., has_values).collect();
        if shown.is_empty() {
            return;
        }
        let looks_like_dates = |column: &usize| match frame.values(*column) {
            Values::Numbers(numbers) => {
                let dates = numbers
                    .packed()
                    .positions(|x| compact_date(x).is_some())
                    .count();
                dates > 0 && 2 * dates >= frame.rows() - numbers.missing().len()
            }
            Values::Labels(labels) => {
                let dates = labels
                    .levels()
                    .iter()
                    .filter(|level| Reading::of(level) != Reading::None);
                2 * dates.count() >= labels.levels().len()
            }
            _ => false,
        };
        let candidates: Vec<usize> = shown.into_iter().filter(looks_like_dates).collect();
        let known = self.columns.iter().map(|(column, _)| *column);
        let numeric = self
            .numeric
            .iter()
            .copied()
            .filter(|column| !candidates.is_empty() && looks_like_dates(column));
        let all = known.chain(numeric).chain(candidates.iter().copied());
        let has_partner =
            HashSet::<&str>::from_iter(all.map(|column| frame.name(column))).len() > 1;
        let is_dates =
            |column: &usize| has_partner || matches!(frame.values(*column), Values::Labels(_));
        let dates = candidates.into_iter().filter(is_dates);
        self.columns
            .extend(dates.map(|column| (column, Vec::new())));
    }

    /// The order, if some date depends on it.
    pub(super) fn order(&self) -> Option<DateOrder> {
        let mut readings = self.columns.iter().flat_map(|(_, readings)| readings);
        let matters = readings.any(|reading| matches!(reading, Reading::Either(..)));
        self.order.as_ref().map(|own| own.0).filter(|_| matters)
    }

    /// Whether later rows could settle dates that are still open.
    pub(super) fn is_undecided(&self) -> bool {
        self.is_ambiguous && self.order.is_none()
    }

    /// Reads the levels that are new in `frame`.
    pub(super) fn inspect(&mut self, frame: &Frame) -> Result<(), Error> {
        self.decide(frame);
        for (column, readings) in &mut self.columns {
            let Values::Labels(labels) = frame.values(*column) else {
                continue;
            };
            for (code, level) in labels.levels().iter().enumerate().skip(readings.len()) {
                let reading = Reading::of(level);
                readings.push(reading);
                self.is_ambiguous |= reading.is_ambiguous();
                match (reading.proves(), &self.order) {
                    (Some(proved), None) => self.order = Some((proved, format!("{level:?}"))),
                    (Some(proved), Some((order, reason))) if proved != *order => {
                        let first = |order| match order {
                            DateOrder::DayFirst => "day",
                            _ => "month",
                        };
                        return Err(Error::data(format!(
                            "{}: {level:?} has the {} first, but {reason} has the {} first; a file \
                             has one order of dates, which --dates sets",
                            place(frame, *column, labels, code),
                            first(proved),
                            first(*order),
                        )));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Writes the dates of an inspected frame in ISO 8601. Other text is left for the expression
    /// that reads it to refuse.
    pub(super) fn rewrite(&mut self, mut frame: Frame) -> Result<Frame, Error> {
        if self.is_undecided() {
            self.order = (self.usual).map(|order| (order, "the model's file".to_owned()));
        }
        let order = self.order.as_ref().map(|own| own.0);
        for (column, readings) in &self.columns {
            let labels = match frame.values(*column) {
                Values::Labels(labels) => labels,
                Values::Numbers(numbers) => {
                    frame.replace(*column, Values::Labels(as_dates(numbers)));
                    continue;
                }
                _ => continue,
            };
            let levels = || labels.levels().iter().zip(readings);
            if let Some(code) = levels().position(|(_, own)| order.is_none() && own.is_ambiguous())
            {
                return Err(Error::data(format!(
                    "{}: {:?} may have the day or the month first, and no other date shows which\n\
                     Say which with --dates dmy or --dates mdy.",
                    place(&frame, *column, labels, code),
                    labels.levels()[code]
                )));
            }
            let rewritten = levels().map(|(level, reading)| {
                let date = reading.date(self.given, order);
                date.map_or_else(|| level.clone(), |date| date.to_string())
            });
            let rewritten = rewritten.collect();
            frame.rename_levels(*column, rewritten);
        }
        Ok(frame)
    }
}

/// Numbers such as 20241231 in ISO 8601. Any other is left for the expression to refuse.
fn as_dates(numbers: &Series<f64>) -> Labels {
    let (mut codes, mut levels) = (HashMap::new(), Vec::new());
    let mut code = |number: f64| {
        *codes.entry(number.to_bits()).or_insert_with(|| {
            levels.push(
                compact_date(number).map_or_else(|| number.to_string(), |date| date.to_string()),
            );
            levels.len() as u32 - 1
        })
    };
    let rows = (0..numbers.packed().rows()).map(|row| numbers.get(row).map(&mut code));
    Labels::new(rows.collect(), levels)
}

/// The first cell that has a level.
fn place(frame: &Frame, column: usize, labels: &Labels, code: usize) -> String {
    let row = (0..frame.rows()).find(|&row| labels.code(row) == Some(code as u32));
    match frame.rows() {
        0 => format!("column {}", frame.name(column)),
        _ => {
            let place = frame.places().place(row.unwrap_or(0));
            format!("{place}, column {}", frame.name(column))
        }
    }
}
