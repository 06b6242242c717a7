use std::collections::BTreeMap;

use claimfreq_dist::FrequencyTable;
use foldhash::HashMap;
use serde::{Deserialize, Deserializer, de};

use super::bin::{Bin, bin_of};
use super::{Cell, Sample};
use crate::Error;

/// Gathers policies into a [`Sample`], in memory that does not grow with their number.
///
/// Policies with equal claims and exposures within 0.4% of each other are held as three moments,
/// and enter the likelihood as the two points that have those moments. Exposures in whole days or
/// months are kept as they are. When every exposure is distinct, ten million policies come to some
/// ten thousand points, and the log-likelihood is off by about 1e-12 per claim.
///
/// ```
/// use claimfreq_dist::Family;
/// use claimfreq_fit::{Estimator, SampleBuilder};
///
/// let mut builder = SampleBuilder::new();
/// for (claims, years, policies) in [(0, 1.0, 70), (1, 1.0, 8), (0, 0.5, 42), (1, 0.5, 2)] {
///     builder.push(claims, years, policies)?;
/// }
/// let fit = Estimator::new().fit(Family::Poisson, &builder.build()?)?;
/// assert_eq!(fit.parameter("lambda"), Some(0.1)); // 10 claims in 100 years
/// # Ok::<(), claimfreq_fit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SampleBuilder {
    /// The exposures and the number of policies, by bin of exposure and claims.
    bins: HashMap<(u32, u64), (Bin, u64)>,
    policies: u64,
    open_class: Option<u64>,
}

impl SampleBuilder {
    /// A builder without policies.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `policies` that each had `claims` in `exposure`.
    ///
    /// # Errors
    /// Fails unless the exposure is positive, or if the policies come to more than `u64::MAX`.
    pub fn push(&mut self, claims: u64, exposure: f64, policies: u64) -> Result<(), Error> {
        check_exposure(exposure)?;
        self.policies = self
            .policies
            .checked_add(policies)
            .ok_or(Error::TooManyPolicies)?;
        if policies > 0 {
            let entry = self.bins.entry((bin_of(exposure), claims));
            let (bin, count) = entry.or_insert((Bin::new(exposure), 0));
            bin.add(exposure, policies as f64);
            *count += policies;
        }
        Ok(())
    }

    /// Puts every policy with `from` claims or more in one open class, whenever it was pushed.
    #[must_use]
    pub fn with_open_last_class(self, from: u64) -> Self {
        let open_class = Some(from);
        Self { open_class, ..self }
    }

    /// Whether no policy has been added.
    pub fn is_empty(&self) -> bool {
        self.policies == 0
    }

    /// The sample.
    ///
    /// # Errors
    /// Fails if there is no policy.
    pub fn build(self) -> Result<Sample, Error> {
        let mut bins: Vec<_> = self.bins.into_iter().collect();
        bins.sort_unstable_by_key(|(key, _)| *key);
        for ((_, claims), _) in &mut bins {
            *claims = self.open_class.unwrap_or(u64::MAX).min(*claims);
        }

        let classes = bins
            .iter()
            .map(|&((_, claims), (_, policies))| (claims, policies));
        let mut table = FrequencyTable::from_classes(classes)?;
        if let Some(from) = self.open_class {
            table = table.with_open_last_class(from)?;
        }

        let mut cells = Vec::new();
        let mut bands = BTreeMap::new();
        for ((band, claims), (bin, policies)) in bins {
            let (merged, count) = bands.entry(band).or_insert((Bin::new(bin.mean()), 0));
            *count += policies;
            for (exposure, weight) in bin.nodes() {
                merged.add(exposure, weight);
                cells.push(Cell {
                    claims,
                    exposure,
                    weight,
                });
            }
        }
        cells.sort_by(|a, b| a.exposure.total_cmp(&b.exposure));
        Ok(Sample {
            table,
            cells,
            exposures: bands.values().flat_map(|(bin, _)| bin.nodes()).collect(),
            strata: bands
                .values()
                .map(|(bin, count)| (bin.mean(), *count))
                .collect(),
        })
    }
}

/// The form in which a [`Sample`] is read.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Rows {
    rows: Vec<Row>,
    open_class: Option<u64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    claims: u64,
    #[serde(default = "one")]
    exposure: f64,
    #[serde(default = "one")]
    policies: u64,
}

fn one<T: From<u8>>() -> T {
    1.into()
}

impl<'de> Deserialize<'de> for Sample {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Rows { rows, open_class } = Rows::deserialize(deserializer)?;
        let mut builder = SampleBuilder {
            open_class,
            ..SampleBuilder::new()
        };
        for (number, row) in (1_u64..).zip(rows) {
            let pushed = builder.push(row.claims, row.exposure, row.policies);
            pushed.map_err(|error| de::Error::custom(format_args!("row {number}: {error}")))?;
        }
        builder.build().map_err(de::Error::custom)
    }
}

pub(crate) fn check_exposure(value: f64) -> Result<(), Error> {
    let is_valid = (1e-30..=1e30).contains(&value);
    is_valid.then_some(()).ok_or(Error::Exposure { value })
}
