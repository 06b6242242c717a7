//! Columns of numbers, centred, scaled and multiplied as they are read.

use std::ops::Range;
use std::sync::Arc;

use claimfreq_terms::internal::packed::{Codes, with_codes};
use claimfreq_terms::internal::{Basis, Extent, Packed};
use pulp::Simd;

use crate::dispatch::vectorised;
use crate::lanes::Tile;

/// (x − centre) × scale.
#[derive(Clone)]
pub(crate) struct Scaled<'a> {
    basis: Basis<'a>,
    pub(crate) centre: f64,
    pub(crate) scale: f64,
    /// The result itself, if it is looked up in a table.
    applied: Option<Packed<'a, f64>>,
}

/// The product of some columns. That of none is the intercept.
#[derive(Clone, Default)]
pub(crate) struct Product<'a>(pub(crate) Vec<Scaled<'a>>);

impl<'a> Scaled<'a> {
    /// Brings a column into the range from −1 to 1, with mean 0 if it may be `centred`.
    pub(crate) fn new(basis: Basis<'a>, centred: bool) -> Self {
        let Extent { min, max, mean } = basis.extent;
        let centre = if centred { mean.clamp(min, max) } else { 0.0 };
        let largest = (max - centre).max(centre - min);
        let scale = if largest.is_normal() {
            largest.recip()
        } else {
            1.0
        };
        let values = &basis.values;
        Self {
            applied: values
                .is_looked_up()
                .then(|| values.map(|x| (x - centre) * scale)),
            basis,
            centre,
            scale,
        }
    }

    #[inline(always)]
    fn apply(&self, x: f64) -> f64 {
        (x - self.centre) * self.scale
    }

    fn read(&self, rows: Range<usize>, tile: &mut Tile) {
        if let Some(applied) = &self.applied {
            return tile.read(applied, rows, |x| x);
        }
        let (values, centre, scale) = (&self.basis.values, self.centre, self.scale);
        vectorised(
            #[inline(always)]
            || tile.read(values, rows, |x| (x - centre) * scale),
        );
    }
}

impl Product<'_> {
    #[inline]
    pub(super) fn at(&self, row: usize) -> f64 {
        self.0
            .iter()
            .map(|x| x.apply(x.basis.values.get(row)))
            .product()
    }

    /// Multiplies each of `terms` by the value in its row.
    pub(super) fn multiply(&self, rows: &[usize], terms: &mut [f64]) {
        for x in &self.0 {
            let pairs = terms.iter_mut().zip(rows);
            match x.basis.values.parts() {
                (None, values) => pairs.for_each(|(term, &row)| *term *= x.apply(values[row])),
                (Some(codes), table) => with_codes!(&**codes, codes => for (term, &row) in pairs {
                    *term *= x.apply(table[codes[row] as usize]);
                }),
            }
        }
    }

    /// Fills `tile`, unless this is the intercept.
    #[inline(always)]
    pub(super) fn read<S: Simd>(
        &self,
        simd: S,
        rows: Range<usize>,
        tile: &mut Tile,
        scratch: &mut Tile,
    ) {
        let Some((first, rest)) = self.0.split_first() else {
            return;
        };
        first.read(rows.clone(), tile);
        for factor in rest {
            factor.read(rows.clone(), scratch);
            tile.multiply(simd, scratch);
        }
    }

    pub(super) fn centre(&self) -> f64 {
        self.0.iter().map(|x| x.centre).product()
    }

    /// A bound on the error that the rounding of the data leaves in the scaled column.
    pub(super) fn rounding(&self) -> f64 {
        self.0
            .iter()
            .map(|x| f64::EPSILON * (1.0 + (x.centre * x.scale).abs()))
            .sum()
    }

    fn table(&self) -> Option<(&Arc<Codes>, &[f64])> {
        let [only] = &self.0[..] else { return None };
        let (codes, table) = only.basis.values.parts();
        Some((codes?, table))
    }

    /// Whether both are looked up by the same codes.
    pub(super) fn shares_table_with(&self, other: &Self) -> bool {
        self.table()
            .zip(other.table())
            .is_some_and(|(a, b)| Arc::ptr_eq(a.0, b.0))
    }

    /// Bounds on a sum of multiples of one product, or of several that share a table.
    pub(super) fn extremes(multiples: &[(&Self, f64)]) -> [f64; 2] {
        if let [(product, multiple)] = multiples {
            return product.0.iter().fold([*multiple; 2], |[low, high], x| {
                let (min, max) = (x.apply(x.basis.extent.min), x.apply(x.basis.extent.max));
                let corners = Extent::of(&[low * min, low * max, high * min, high * max]);
                [corners.min, corners.max]
            });
        }
        let mut sums = Vec::new();
        for (product, multiple) in multiples {
            let table = product.table().map_or(&[][..], |(_, table)| table);
            sums.resize(table.len(), 0.0);
            sums.iter_mut()
                .zip(table)
                .for_each(|(sum, &x)| *sum += multiple * product.0[0].apply(x));
        }
        let extent = Extent::of(&sums);
        [extent.min, extent.max]
    }
}
