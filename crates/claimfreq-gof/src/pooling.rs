use std::num::NonZeroUsize;
use std::ops::Range;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

use crate::error::non_negative;
use crate::{Comparison, Error};

/// How classes are merged before a chi-square or G test. The default is `MinExpected(5.0)`.
///
/// It is stored as `{"min_expected": 5.0}`, `{"classes": 4}` or `{"starts": [0, 1, 3]}`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Pooling {
    /// Merges classes into the tail until every class expects this many policies.
    ///
    /// Where that would put most of the policies in the tail, as it does when the mean is large
    /// and the first classes are thin too, neighbours are merged in runs instead, working down from
    /// the tail.
    #[serde(deserialize_with = "threshold")]
    MinExpected(f64),
    /// Keeps this many classes, the last of which takes the rest.
    #[serde(deserialize_with = "at_least_one")]
    Classes(usize),
    /// Starts a class at each of these numbers of claims, beginning with the first compared.
    #[serde(deserialize_with = "rising")]
    Starts(Vec<u64>),
}

fn threshold<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    non_negative("the least expected count", f64::deserialize(deserializer)?)
        .map_err(D::Error::custom)
}

fn at_least_one<'de, D: Deserializer<'de>>(deserializer: D) -> Result<usize, D::Error> {
    NonZeroUsize::deserialize(deserializer).map(usize::from)
}

fn rising<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u64>, D::Error> {
    let starts = Vec::deserialize(deserializer)?;
    if starts.is_empty() || !starts.is_sorted_by(|a, b| a < b) {
        let message = format!("the classes start at {starts:?}; there must be one or more, rising");
        return Err(D::Error::custom(message));
    }
    Ok(starts)
}

impl Default for Pooling {
    fn default() -> Self {
        Self::MinExpected(5.0)
    }
}

impl Comparison {
    /// The numbers of claims at which the pooled classes start.
    ///
    /// # Errors
    /// Fails if a threshold is negative, or explicit classes do not divide the table.
    pub fn class_starts(&self, pooling: &Pooling) -> Result<Vec<u64>, Error> {
        let first = self.first_count();
        let last = first + (self.expected().len() as u64 - 1);
        let starts: Vec<_> = match *pooling {
            Pooling::MinExpected(least) => {
                let starts = starts_by_threshold(self.expected(), least)?;
                starts.into_iter().map(|at| first + at as u64).collect()
            }
            Pooling::Classes(classes) => (first..=last + 1).take(classes).collect(),
            Pooling::Starts(ref starts) => starts.clone(),
        };
        let divides = starts.first() == Some(&first)
            && starts.is_sorted_by(|a, b| a < b)
            && starts.last() <= Some(&last);
        divides
            .then_some(starts)
            .ok_or(Error::Pooling { first, last })
    }

    /// Observed and expected counts of the pooled classes.
    pub(crate) fn pooled(&self, pooling: &Pooling) -> Result<Vec<(f64, f64)>, Error> {
        let starts = self.class_starts(pooling)?;
        let starts: Vec<_> = starts
            .iter()
            .map(|s| (s - self.first_count()) as usize)
            .collect();
        let sums = spans(&starts, self.expected().len()).map(|span| {
            let observed: u64 = self.observed()[span.clone()].iter().sum();
            (observed as f64, self.expected()[span].iter().sum())
        });
        Ok(sums.collect())
    }
}

/// The index ranges of classes that begin at `starts`.
pub(crate) fn spans(starts: &[usize], end: usize) -> impl Iterator<Item = Range<usize>> {
    let ends = starts.iter().skip(1).copied().chain([end]);
    starts.iter().zip(ends).map(|(&start, end)| start..end)
}

/// The indices at which classes start under [`Pooling::MinExpected`].
pub(crate) fn starts_by_threshold(expected: &[f64], least: f64) -> Result<Vec<usize>, Error> {
    // A class with an expected count of zero is merged even when the threshold is zero.
    let least = non_negative("the least expected count", least)?.max(f64::MIN_POSITIVE);
    let runs = run_starts(expected, least);
    let first_thin = expected.iter().position(|&count| count < least);
    let tail = runs[runs.len() - 1].min(first_thin.unwrap_or(usize::MAX));
    let in_tail: f64 = expected[tail..].iter().sum();
    if in_tail > 0.5 * expected.iter().sum::<f64>() && runs.len() > tail + 1 {
        Ok(runs)
    } else {
        Ok((0..=tail).collect())
    }
}

/// Cuts off the shortest run that expects enough, again and again from the end.
fn run_starts(expected: &[f64], least: f64) -> Vec<usize> {
    let mut starts = Vec::new();
    let mut sum = 0.0;
    for (at, count) in expected.iter().enumerate().rev() {
        sum += count;
        if sum >= least {
            starts.push(at);
            sum = 0.0;
        }
    }
    // What is left over at the head joins the first run.
    starts.pop();
    starts.push(0);
    starts.reverse();
    starts
}
