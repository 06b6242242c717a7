//! Everything about the rows but the design: claims, weights, offsets and policies.

use std::ops::Range;
use std::sync::Arc;

use claimfreq_design::internal::Tile;
use claimfreq_design::internal::chunks;
use claimfreq_design::internal::dispatch::vectorised;
use claimfreq_terms::internal::packed::with_codes;
use claimfreq_terms::internal::{Packed, Variable};
use pulp::{Simd, WithSimd};

use super::counts::Counts;
use super::panel::Panel;
use crate::lanes::{ln_in_place, set_exp};
use crate::nb2::MAX_PREDICTOR;
use crate::{Error, Portfolio};

/// Beyond this count, rounding would swamp the differences between log-likelihoods.
const MAX_CLAIMS: u64 = 1_000_000_000_000;

/// The offset of a row in a level without claims. It gives the row a mean of exactly 0, which is
/// the maximum-likelihood value, so the row adds nothing to any sum.
const CLAIM_FREE_OFFSET: f64 = -1e300;

#[derive(Clone)]
pub(crate) struct Observations<'a> {
    pub(crate) claims: &'a Packed<'a, u64>,
    weights: Option<&'a Packed<'a, f64>>,
    offsets: Option<Packed<'a, f64>>,
    has_claim_free_levels: bool,
    pub(crate) counts: Counts,
    pub(crate) ln_factorials: f64,
    pub(crate) panel: Option<Arc<Panel>>,
    /// The total of weight times exposure.
    pub(crate) exposure: f64,
    /// The intercept of the Poisson model without variables.
    null_intercept: f64,
}

/// A tile of rows. Those past the end of the portfolio have weight 0.
pub(crate) struct ObservedTile {
    pub(crate) claims: Tile,
    pub(crate) weights: Tile,
    pub(crate) predictor: Tile,
    pub(crate) means: Tile,
    scratch: Tile,
}

impl<'a> Observations<'a> {
    pub(crate) fn new(portfolio: &'a Portfolio<'_>) -> Result<Self, Error> {
        let claims = portfolio.packed_claims();
        let claims = claims.ok_or_else(|| Error::column("claims", "is missing"))?;
        let (exposure, weights) = (portfolio.packed_exposure(), portfolio.packed_weights());
        let counts = Counts::new(claims, weights);
        for (name, values) in [("exposure", exposure), ("weight", weights)] {
            if let Some(row) = values.and_then(|values| values.positions(|x| x == 0.0).next()) {
                return Err(Error::value(row, name, 0.0, "a fit needs it above 0"));
            }
        }
        if counts.max() == 0 {
            return Err(Error::NoClaims);
        }
        if counts.max() > MAX_CLAIMS {
            let row = claims
                .positions(|count| count > MAX_CLAIMS)
                .next()
                .unwrap_or(0);
            let (count, rule) = (claims.get(row) as f64, "it can be at most 1e12");
            return Err(Error::value(row, "the claim count", count, rule));
        }
        let offsets = exposure.map(|exposure| {
            let mut offsets = exposure.parts().1.to_vec();
            chunks::update(&mut offsets, &|_, chunk| ln_in_place(chunk));
            exposure.with_values(offsets)
        });
        let exposure = match (exposure, weights) {
            (Some(exposure), None) if exposure.parts().0.is_some() => {
                exposure.tally().map(|(x, rows)| x * rows as f64).sum()
            }
            _ => chunks::sum(claims.rows(), |row| portfolio.total_exposure(row)),
        };
        let null_intercept = (counts.sum(|count| count as f64) / exposure).ln();
        if !null_intercept.is_finite() {
            return Err(Error::column(
                "exposure",
                format!("has the total {exposure}, which gives no frequency"),
            ));
        }
        let panel = portfolio
            .policies()
            .map(|policies| Panel::new(policies, claims, weights));
        Ok(Self {
            claims,
            weights,
            offsets,
            has_claim_free_levels: false,
            ln_factorials: counts.ln_factorials(),
            counts,
            panel: panel.transpose()?.map(Arc::new),
            exposure,
            null_intercept,
        })
    }

    /// Adds a formula's offsets, and any `fixed` effect of each row, to the logarithm of the
    /// exposure.
    pub(crate) fn add_offsets(
        &mut self,
        variables: &[Variable],
        fixed: &[f64],
        portfolio: &Portfolio<'_>,
    ) -> Result<(), Error> {
        if variables.is_empty() && fixed.is_empty() {
            return Ok(());
        }
        let mut offsets = self.take_offsets();
        offsets
            .iter_mut()
            .zip(fixed)
            .for_each(|(offset, effect)| *offset += effect);
        for variable in variables {
            for basis in variable.encode(portfolio, &mut |_, _, _| Ok(()))?.bases() {
                offsets
                    .iter_mut()
                    .enumerate()
                    .for_each(|(row, offset)| *offset += basis.values.get(row));
            }
        }
        let top = offsets.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let total = chunks::sum(offsets.len(), |row| {
            portfolio.weight(row) * (offsets[row] - top).exp()
        });
        self.null_intercept = (self.counts.sum(|count| count as f64) / total).ln() - top;
        self.offsets = Some(offsets.into());
        Ok(())
    }

    /// Gives the rows for which `is_claim_free` holds a mean of 0.
    pub(crate) fn mark_claim_free(&mut self, is_claim_free: impl Fn(usize) -> bool + Sync) {
        self.has_claim_free_levels = true;
        let mut offsets = self.take_offsets();
        chunks::update(&mut offsets, &|start, chunk| {
            let rows = chunk.iter_mut().zip(start..);
            (rows.filter(|&(_, row)| is_claim_free(row)))
                .for_each(|(offset, _)| *offset = CLAIM_FREE_OFFSET);
        });
        self.offsets = Some(offsets.into());
    }

    /// Adds a `multiple` of each row's `change` to its offset.
    pub(crate) fn shift(&mut self, change: &[f64], multiple: f64) {
        let old = |row: usize| {
            self.offsets
                .as_ref()
                .map_or(0.0, |offsets| offsets.get(row))
        };
        let offsets = chunks::by_row(change.len(), |row| old(row) + multiple * change[row]);
        self.offsets = Some(offsets.into());
    }

    fn take_offsets(&mut self) -> Vec<f64> {
        let offsets = self.offsets.take();
        offsets.map_or_else(|| vec![0.0; self.claims.rows()], Packed::into_vec)
    }

    /// A portfolio with a weighted row for each pair of a count and an offset, if both are coded
    /// and the pairs are at most an eighth of the rows. Its intercept-only model has the same
    /// likelihood.
    pub(crate) fn grouped(&self) -> Option<Portfolio<'static>> {
        let (Some(claims), counts) = self.claims.parts() else {
            return None;
        };
        let (Some(exposures), offsets) = self.offsets.as_ref()?.parts() else {
            return None;
        };
        let cells = counts.len() * offsets.len();
        if self.weights.is_some() || self.panel.is_some() || 8 * cells > claims.rows() {
            return None;
        }
        let mut rows = vec![0_usize; cells];
        with_codes!(&**claims, claims => with_codes!(&**exposures, exposures => {
            for (&count, &offset) in claims.iter().zip(exposures) {
                rows[count as usize * offsets.len() + offset as usize] += 1;
            }
        }));
        let used = || (0..cells).filter(|&cell| rows[cell] > 0);
        let portfolio = Portfolio::new(Vec::from_iter(
            used().map(|cell| counts[cell / offsets.len()]),
        ));
        let exposure = Vec::from_iter(used().map(|cell| offsets[cell % offsets.len()].exp()));
        let weights = Vec::from_iter(used().map(|cell| rows[cell] as f64));
        portfolio
            .with_exposure(exposure)
            .ok()?
            .with_weights(weights)
            .ok()
    }

    pub(crate) fn has_claim_free_levels(&self) -> bool {
        self.has_claim_free_levels
    }

    /// Whether a row lies outside the levels without claims.
    #[inline]
    pub(crate) fn has_positive_mean(&self, row: usize) -> bool {
        let is_positive = |offsets: &Packed<'_, f64>| offsets.get(row) > CLAIM_FREE_OFFSET / 2.0;
        self.offsets.as_ref().is_none_or(is_positive)
    }

    /// The number of policies, or of policy-years in a panel.
    pub(crate) fn size(&self) -> f64 {
        self.counts.sum(|_| 1.0)
    }

    /// The claims of each *unit*: each policy of a panel, and otherwise each row. Units are
    /// independent.
    pub(crate) fn unit_counts(&self) -> &Counts {
        self.panel
            .as_ref()
            .map_or(&self.counts, |panel| &panel.counts)
    }

    /// The panel, unless each policy has one row. Its likelihood is then that of independent rows.
    pub(crate) fn repeating_panel(&self) -> Option<&Panel> {
        (self.panel.as_deref()).filter(|panel| panel.claims.len() < self.claims.rows())
    }

    /// The number of units, each counted by its weight.
    pub(crate) fn units(&self) -> f64 {
        self.unit_counts().sum(|_| 1.0)
    }

    pub(crate) fn unit_of(&self, row: usize) -> usize {
        self.panel
            .as_ref()
            .map_or(row, |panel| panel.policy_of(row))
    }

    #[inline]
    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights.get(row))
    }

    /// The coefficients that give every row the portfolio's frequency.
    pub(crate) fn start(&self, columns: usize) -> Vec<f64> {
        let mut coefficients = vec![0.0; columns];
        coefficients[0] = self.null_intercept;
        coefficients
    }

    /// Reads a tile of rows, and starts their linear predictor at the offset.
    pub(crate) fn read(&self, rows: Range<usize>, tile: &mut ObservedTile) {
        vectorised(
            #[inline(always)]
            || {
                // Counts fit a signed integer, which more processors can convert in one
                // instruction.
                tile.claims
                    .read(self.claims, rows.clone(), |count| count as i64 as f64);
                match self.weights {
                    Some(weights) => tile.weights.read(weights, rows.clone(), |weight| weight),
                    None => tile.weights.load(rows.clone().map(|_| 1.0)),
                }
                match &self.offsets {
                    Some(offsets) => tile.predictor.read(offsets, rows, |offset| offset),
                    None => tile.predictor = Tile::ZERO,
                }
            },
        );
    }
}

impl ObservedTile {
    pub(crate) fn new() -> Self {
        Self {
            claims: Tile::ZERO,
            weights: Tile::ZERO,
            predictor: Tile::ZERO,
            means: Tile::ZERO,
            scratch: Tile::ZERO,
        }
    }
}

/// Sets the means from the linear predictor.
impl WithSimd for &mut ObservedTile {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        set_exp(
            simd,
            &mut self.means,
            &self.predictor,
            MAX_PREDICTOR,
            &mut self.scratch,
        );
    }
}
