//! The columns of dates of one file, from batch to batch.

use claimfreq_io::{Frame, Labels, Values};
use claimfreq_tariff::DateOrder;

use super::dates::Reading;
use crate::Error;

/// What is known of a file's order of day and month.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Order {
    /// The user's.
    pub(crate) given: Option<DateOrder>,
    /// That of the file that a model was fitted on, for a file that does not show its own.
    pub(crate) usual: Option<DateOrder>,
}

#[derive(Debug)]
pub(super) struct Calendar {
    given: Option<DateOrder>,
    usual: Option<DateOrder>,
    /// The order in force, with the reason for it.
    order: Option<(DateOrder, String)>,
    /// Each column's position in a frame, and the reading of each of its levels so far.
    columns: Vec<(usize, Vec<Reading>)>,
    is_ambiguous: bool,
}

impl Calendar {
    pub(super) fn new(Order { given, usual }: Order, columns: impl Iterator<Item = usize>) -> Self {
        Self {
            given,
            usual,
            order: given.map(|order| (order, "--dates".to_owned())),
            columns: columns.map(|column| (column, Vec::new())).collect(),
            is_ambiguous: false,
        }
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
            let Values::Labels(labels) = frame.values(*column) else {
                continue;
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
