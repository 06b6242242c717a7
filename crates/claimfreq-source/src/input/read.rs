//! Reading an opened source, whole or in batches. Its warnings go to the log.

use std::collections::VecDeque;

#[cfg(feature = "counts")]
use claimfreq_io::CountTable;
use claimfreq_io::Frame;

use super::advice::warn;
use super::opened::Input;
use super::plan::Plan;
use super::wanted::Wanted;
use crate::error::Error;
use crate::log::Log;

/// The most batches that a stream holds back while it waits for a date that shows the order of day
/// and month. They span some 60 MB of a text file, which bounds the memory that the wait takes.
const READ_AHEAD: usize = 16;

impl Input {
    /// Reads the rows that the filter keeps. If there is a filter, it also gives their positions in
    /// the file.
    pub(crate) fn read(
        self,
        wanted: &[Wanted],
        log: &mut Log,
    ) -> Result<(Frame, Option<Vec<usize>>), Error> {
        let (name, mut plan) = (self.name().to_owned(), Plan::new(&self, wanted, log)?);
        let frame = self.reader.read(&plan.columns)?;
        warn(frame.warnings(), log);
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

    /// Reads the rows a batch at a time, so that memory does not grow with them.
    pub(crate) fn batches(self, wanted: &[Wanted], log: &mut Log) -> Result<Batches, Error> {
        let plan = Plan::new(&self, wanted, log)?;
        Ok(Batches {
            name: self.name().to_owned(),
            frames: self.reader.batches(&plan.columns)?,
            fetched: None,
            ahead: VecDeque::new(),
            plan,
        })
    }

    #[cfg(feature = "counts")]
    pub(crate) fn count_table(self, log: &mut Log) -> Result<CountTable, Error> {
        let table = self.reader.count_table()?;
        warn(table.warnings(), log);
        Ok(table)
    }

    #[cfg(feature = "counts")]
    pub(crate) fn count_table_of(
        self,
        count: &str,
        weight: Option<&str>,
        log: &mut Log,
    ) -> Result<CountTable, Error> {
        let table = self.reader.count_table_of(count, weight)?;
        warn(table.warnings(), log);
        Ok(table)
    }
}

/// A source that is being read a batch at a time.
#[derive(Debug)]
pub(crate) struct Batches {
    name: String,
    frames: claimfreq_io::Batches,
    /// The next of `frames`, if it was read during the work on the last batch.
    fetched: Option<Result<Frame, claimfreq_io::Error>>,
    /// The frames that have been read, and whose dates are not yet rewritten.
    ahead: VecDeque<Frame>,
    plan: Plan,
}

impl Batches {
    /// Does `work` on this thread while others read on.
    pub(crate) fn read_during<T>(&mut self, work: impl FnOnce() -> T) -> T {
        rayon::in_place_scope(|scope| {
            if self.fetched.is_none() {
                scope.spawn(|_| self.fetched = self.frames.next());
            }
            work()
        })
    }

    /// The next frame that has rows.
    pub(crate) fn next(&mut self, log: &mut Log) -> Result<Option<Frame>, Error> {
        let plan = &mut self.plan;
        loop {
            while (self.ahead.is_empty()
                || (plan.calendar.is_undecided() && self.ahead.len() < READ_AHEAD))
                && let Some(frame) =
                    (self.fetched.take().or_else(|| self.frames.next())).transpose()?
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
