use claimfreq_dist::{CountDistribution, FrequencyTable};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::error::{non_negative, require};

/// Observed and expected numbers of policies, class by class. Every test and measure starts here.
///
/// It is stored as the arguments of [`Comparison::from_counts`], by name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Counts")]
pub struct Comparison {
    first_count: u64,
    observed: Vec<u64>,
    expected: Vec<f64>,
    #[serde(skip_serializing)]
    policies: u64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Counts {
    first_count: u64,
    observed: Vec<u64>,
    expected: Vec<f64>,
}

impl TryFrom<Counts> for Comparison {
    type Error = Error;

    fn try_from(counts: Counts) -> Result<Self, Error> {
        Self::from_counts(counts.first_count, counts.observed, counts.expected)
    }
}

impl Comparison {
    /// The most classes that [`Comparison::new`] sets out.
    pub const MAX_CLASSES: u64 = 100_000;

    /// Compares a table with a distribution, from the first point of its support to the largest
    /// count seen. The last class takes the whole tail, so both columns have the same total.
    ///
    /// **Every policy must have the exposure that `model` is for.** With part-years, comparing
    /// `sample.table()` with `fit.model()` rejects a true model. Use `fit.compare(&sample)` of
    /// `claimfreq-fit`, or [`Comparison::from_counts`].
    ///
    /// # Errors
    /// Fails if that makes more than [`Comparison::MAX_CLASSES`] classes, or a probability is
    /// negative or not finite.
    pub fn new(table: &FrequencyTable, model: &dyn CountDistribution) -> Result<Self, Error> {
        let (classes, limit) = (table.max().saturating_add(1), Self::MAX_CLASSES);
        if classes > limit {
            return Err(Error::TooManyClasses { classes, limit });
        }
        // A user's own law may give NaN, which must not reach a p-value.
        let comparison = Self::clipped(table, model);
        for &count in &comparison.expected {
            non_negative("an expected count", count)?;
        }
        Ok(comparison)
    }

    /// As [`Comparison::new`], with counts beyond the limit gathered in the last class.
    pub(crate) fn clipped(table: &FrequencyTable, model: &dyn CountDistribution) -> Self {
        let last = last_class(table).min(Self::MAX_CLASSES - 1);
        let first = table.min().min(*model.support().start()).min(last);
        let mut observed = vec![0; (last - first) as usize + 1];
        for (claims, policies) in table.classes() {
            observed[(claims.min(last) - first) as usize] += policies;
        }
        let head = model
            .probabilities()
            .take(last as usize)
            .skip(first as usize);
        let tail = last.checked_sub(1).map_or(1.0, |below| model.sf(below));
        let policies = table.policies();
        Self {
            first_count: first,
            observed,
            expected: head.chain([tail]).map(|p| p * policies as f64).collect(),
            policies,
        }
    }

    /// Compares counts that the caller supplies for `first_count`, `first_count + 1`, ... claims:
    /// those of a fit with exposure, say, or a printed table's. No tail is added.
    ///
    /// # Errors
    /// Fails if the lengths differ, no policy is observed, or an expected count is negative or not
    /// finite.
    pub fn from_counts(
        first_count: u64,
        observed: impl IntoIterator<Item = u64>,
        expected: impl IntoIterator<Item = f64>,
    ) -> Result<Self, Error> {
        let observed: Vec<_> = observed.into_iter().collect();
        let expected = expected
            .into_iter()
            .map(|count| non_negative("an expected count", count))
            .collect::<Result<Vec<_>, _>>()?;
        if observed.len() != expected.len() {
            return Err(Error::Length {
                observed: observed.len(),
                expected: expected.len(),
            });
        }
        let total: u128 = observed.iter().copied().map(u128::from).sum();
        let policies = u64::try_from(total).unwrap_or(0);
        require(
            "the number of policies",
            total as f64,
            policies > 0,
            "from 1 to 2^64 - 1",
        )?;
        let has_room = first_count.checked_add(observed.len() as u64).is_some();
        require(
            "the first count",
            first_count as f64,
            has_room,
            "far below 2^64",
        )?;
        Ok(Self {
            first_count,
            observed,
            expected,
            policies,
        })
    }

    /// The number of claims in the first class.
    pub fn first_count(&self) -> u64 {
        self.first_count
    }

    /// The observed number of policies in each class.
    pub fn observed(&self) -> &[u64] {
        &self.observed
    }

    /// The expected number of policies in each class.
    pub fn expected(&self) -> &[f64] {
        &self.expected
    }

    pub(crate) fn policies(&self) -> f64 {
        self.policies as f64
    }

    /// Observed less expected relative frequencies.
    pub(crate) fn differences(&self) -> impl Iterator<Item = f64> {
        self.cells()
            .map(|(observed, expected)| (observed - expected) / self.policies())
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = (f64, f64)> {
        let observed = self.observed.iter().map(|&count| count as f64);
        observed.zip(self.expected.iter().copied())
    }
}

/// An open class is a class even when it is empty.
fn last_class(table: &FrequencyTable) -> u64 {
    table.open_class().unwrap_or(table.max())
}
