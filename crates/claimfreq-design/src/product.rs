//! Columns of numbers, centred, scaled and multiplied as they are read.

use std::ops::Range;
use std::sync::Arc;

use claimfreq_packed::{Codes, Packed, with_codes};
use pulp::Simd;

use crate::dispatch::vectorised;
use crate::tile::Tile;

/// The column (x − centre) × scale.
#[derive(Clone)]
pub struct Scaled<'a> {
    values: Packed<'a, f64>,
    /// The least and the greatest x.
    ends: [f64; 2],
    /// What is subtracted from x.
    pub centre: f64,
    /// What the difference is multiplied by.
    pub scale: f64,
    /// If x is looked up in a table, the column itself with that table scaled.
    applied: Option<Packed<'a, f64>>,
}

/// The product of some columns. That of none is the intercept.
#[derive(Clone, Default)]
pub struct Product<'a>(pub Vec<Scaled<'a>>);

/// The least and the greatest of some values.
pub(crate) fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[least, most]: [f64; 2], value| [least.min(value), most.max(value)];
    let empty = [f64::INFINITY, f64::NEG_INFINITY];
    values.into_iter().fold(empty, widen)
}

/// The same for many values, with independent running results that stay in vector registers.
fn range_of_slice(values: &[f64]) -> [f64; 2] {
    const WAYS: usize = 8;
    let (mut least, mut most) = ([f64::INFINITY; WAYS], [f64::NEG_INFINITY; WAYS]);
    let (chunks, rest) = values.as_chunks::<WAYS>();
    for chunk in chunks {
        for (way, &value) in chunk.iter().enumerate() {
            least[way] = if value < least[way] {
                value
            } else {
                least[way]
            };
            most[way] = if value > most[way] { value } else { most[way] };
        }
    }
    let [low, high] = range(rest.iter().copied());
    [
        least.into_iter().fold(low, f64::min),
        most.into_iter().fold(high, f64::max),
    ]
}

impl<'a> Scaled<'a> {
    /// `ends` are the least and the greatest of the `values`.
    pub fn new(values: Packed<'a, f64>, ends: [f64; 2], centre: f64, scale: f64) -> Self {
        Self {
            applied: values
                .is_looked_up()
                .then(|| values.map(|x| (x - centre) * scale)),
            values,
            ends,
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
        let (values, centre, scale) = (&self.values, self.centre, self.scale);
        vectorised(
            #[inline(always)]
            || tile.read(values, rows, |x| (x - centre) * scale),
        );
    }
}

impl Product<'_> {
    #[inline]
    pub(crate) fn at(&self, row: usize) -> f64 {
        self.0.iter().map(|x| x.apply(x.values.get(row))).product()
    }

    /// Multiplies each of `terms` by the value in its row.
    pub(crate) fn multiply(&self, rows: &[usize], terms: &mut [f64]) {
        for x in &self.0 {
            let pairs = terms.iter_mut().zip(rows);
            match x.values.parts() {
                (None, values) => pairs.for_each(|(term, &row)| *term *= x.apply(values[row])),
                (Some(codes), table) => with_codes!(&**codes, codes => for (term, &row) in pairs {
                    *term *= x.apply(table[codes[row] as usize]);
                }),
            }
        }
    }

    /// Fills `tile`, unless this is the intercept.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(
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

    fn table(&self) -> Option<(&Arc<Codes>, &[f64])> {
        let [only] = &self.0[..] else { return None };
        let (codes, table) = only.values.parts();
        Some((codes?, table))
    }

    /// Whether both are looked up by the same codes.
    pub(crate) fn shares_table_with(&self, other: &Self) -> bool {
        self.table()
            .zip(other.table())
            .is_some_and(|(a, b)| Arc::ptr_eq(a.0, b.0))
    }

    /// Bounds on a sum of multiples of one product, or of several that share a table.
    pub(crate) fn extremes(multiples: &[(&Self, f64)]) -> [f64; 2] {
        if let [(product, multiple)] = multiples {
            return product.0.iter().fold([*multiple; 2], |[low, high], x| {
                let [min, max] = x.ends.map(|end| x.apply(end));
                range([low * min, low * max, high * min, high * max])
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
        range_of_slice(&sums)
    }
}
