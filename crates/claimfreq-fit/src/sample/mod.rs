//! The data that estimators read.

mod bin;
mod builder;

use claimfreq_dist::FrequencyTable;

pub use self::builder::SampleBuilder;
pub(crate) use self::builder::check_exposure;
use crate::Error;

/// Claim counts to be fitted, with their exposures if those differ from 1.
///
/// It comes from a [`FrequencyTable`], or row by row from a [`SampleBuilder`]. It deserialises from
/// rows, in which `exposure` and `policies` are 1 unless given:
///
/// ```
/// let text = r#"{"rows": [{"claims": 0, "policies": 9}, {"claims": 2, "exposure": 0.5}], "open_class": 2}"#;
/// let sample: claimfreq_fit::Sample = serde_json::from_str(text)?;
/// assert_eq!(sample.exposure(), 9.5);
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    table: FrequencyTable,
    /// Ascending by exposure, then by claims.
    cells: Vec<Cell>,
    /// Exposures and their weights, whatever the claims.
    exposures: Vec<(f64, f64)>,
    strata: Vec<(f64, u64)>,
}

/// Policies that share their claims and exposure, or a quadrature node that stands for some.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cell {
    pub(crate) claims: u64,
    pub(crate) exposure: f64,
    pub(crate) weight: f64,
}

/// `Σ weight · term(claims, exposure)`.
pub(crate) fn total(cells: &[Cell], term: impl Fn(f64, f64) -> f64) -> f64 {
    let weighted = |cell: &Cell| cell.weight * term(cell.claims as f64, cell.exposure);
    cells.iter().map(weighted).sum()
}

impl Sample {
    /// The policies by number of claims, whatever their exposure.
    ///
    /// A law for one unit of exposure does not describe this table if the exposures differ from 1.
    /// [`Fit::compare`](crate::Fit::compare) allows for them.
    pub fn table(&self) -> &FrequencyTable {
        &self.table
    }

    /// Whether any exposure differs from 1.
    pub fn has_exposure(&self) -> bool {
        self.cells.iter().any(|cell| cell.exposure != 1.0)
    }

    /// The total exposure.
    pub fn exposure(&self) -> f64 {
        total(&self.cells, |_, exposure| exposure)
    }

    /// Claims per unit of exposure, with an open class counted at its lower end.
    pub fn frequency(&self) -> f64 {
        total(&self.cells, |claims, _| claims) / self.exposure()
    }

    /// The spread of the policies' own frequencies, `Σ t (y/t − frequency)² / (n − 1)` over `y`
    /// claims in time `t`. With unit exposures it is the sample variance. `None` for one policy.
    pub fn frequency_variance(&self) -> Option<f64> {
        let frequency = self.frequency();
        let squares = total(&self.cells, |y, t| (y - frequency * t).powi(2) / t);
        let others = self.table.policies() - 1;
        (others > 0).then(|| squares / others as f64)
    }

    /// The policies in bands of exposure at most 0.4% wide, as each band's mean exposure and its
    /// number of policies. Simulating these reproduces the portfolio.
    pub fn strata(&self) -> impl ExactSizeIterator<Item = (f64, u64)> {
        self.strata.iter().copied()
    }

    /// All the policies of several samples, with an open class counted at its lower end.
    pub(crate) fn pooled(samples: &[&Self]) -> Result<Self, Error> {
        let mut cells: Vec<_> = samples
            .iter()
            .flat_map(|sample| &sample.cells)
            .copied()
            .collect();
        cells.sort_by(|a, b| {
            a.exposure
                .total_cmp(&b.exposure)
                .then(a.claims.cmp(&b.claims))
        });
        cells.dedup_by(|later, kept| {
            let is_repeat = (later.claims, later.exposure) == (kept.claims, kept.exposure);
            if is_repeat {
                kept.weight += later.weight;
            }
            is_repeat
        });
        let classes = samples.iter().flat_map(|sample| sample.table.classes());
        Ok(Self {
            table: FrequencyTable::from_classes(classes)?,
            cells,
            exposures: samples
                .iter()
                .flat_map(|sample| &sample.exposures)
                .copied()
                .collect(),
            strata: samples.iter().flat_map(|sample| sample.strata()).collect(),
        })
    }

    pub(crate) fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub(crate) fn exposures(&self) -> &[(f64, f64)] {
        &self.exposures
    }
}

impl From<FrequencyTable> for Sample {
    fn from(table: FrequencyTable) -> Self {
        let cell = |(claims, policies): (u64, u64)| Cell {
            claims,
            exposure: 1.0,
            weight: policies as f64,
        };
        Self {
            cells: table.classes().map(cell).collect(),
            exposures: vec![(1.0, table.policies() as f64)],
            strata: vec![(1.0, table.policies())],
            table,
        }
    }
}

impl From<&FrequencyTable> for Sample {
    fn from(table: &FrequencyTable) -> Self {
        table.clone().into()
    }
}
