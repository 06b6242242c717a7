//! The sixteen columns from which all of a variable's candidate functions are made.

use claimfreq_design::internal::{Product, Scaled};
use claimfreq_terms::internal::{Distinct, Extent, Powers};

use crate::design::standardise;

/// Royston and Altman's powers. 0 stands for the logarithm.
const POWERS: [f64; 8] = [-2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0, 3.0];

/// A candidate, as positions among the columns: first the powers, then each times the logarithm.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Form(pub(super) Vec<usize>);

impl Form {
    pub(super) fn linear() -> Self {
        Self(
            POWERS
                .iter()
                .position(|&power| power == 1.0)
                .into_iter()
                .collect(),
        )
    }

    /// The 8 forms of degree 1, or the 36 of degree 2.
    pub(super) fn all(degree: usize) -> Vec<Self> {
        let n = POWERS.len();
        if degree == 1 {
            return (0..n).map(|a| Self(vec![a])).collect();
        }
        (0..n)
            .flat_map(|a| (a..n).map(move |b| Self(vec![a, if a == b { n + a } else { b }])))
            .collect()
    }

    pub(super) fn powers(&self) -> Vec<f64> {
        self.0
            .iter()
            .map(|&column| POWERS[column % POWERS.len()])
            .collect()
    }
}

/// Each column as a table over the variable's distinct values, with mean 0 and within ±1.
pub(super) struct PowerColumns {
    distinct: Distinct,
    tables: Vec<Vec<f64>>,
}

/// A candidate's columns. The second has its part along the first taken out, since two powers can
/// be collinear to ten digits and more.
pub(super) struct Columns {
    pub(super) products: Vec<Product<'static>>,
    /// The multiple of the first column that was subtracted from the second.
    along: f64,
    /// The factor by which the second column was then scaled.
    scale: f64,
}

impl PowerColumns {
    pub(super) const COLUMNS: usize = 2 * POWERS.len();

    pub(super) fn new(distinct: Distinct, shift: f64) -> Self {
        // The unit of x does not change what a candidate spans, and this one cannot overflow.
        let Extent { min, max, .. } = Extent::of(&distinct.values);
        let unit = (min + shift).sqrt() * (max + shift).sqrt();
        let table = |(column, power)| {
            let powers = Powers {
                shift: 0.0,
                powers: vec![power; 2],
            };
            let mut table: Vec<f64> = distinct
                .values
                .iter()
                .map(|x| powers.evaluate(column, (x + shift) / unit))
                .collect();
            let (mean, extent) = (distinct.mean(|code| table[code]), Extent::of(&table));
            let largest = (extent.max - mean).max(mean - extent.min);
            let is_usable = extent.min < extent.max && largest.is_normal();
            table.iter_mut().for_each(|value| {
                *value = if is_usable {
                    (*value - mean) / largest
                } else {
                    0.0
                }
            });
            table
        };
        let tables = [0, 1]
            .into_iter()
            .flat_map(|column| POWERS.map(|power| (column, power)))
            .map(table)
            .collect();
        Self { distinct, tables }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Product<'static>> {
        self.tables
            .iter()
            .map(|table| Product(vec![self.scaled(table.clone())]))
    }

    pub(super) fn columns(&self, form: &Form) -> Columns {
        let mut tables: Vec<Vec<f64>> = form
            .0
            .iter()
            .map(|&column| self.tables[column].clone())
            .collect();
        let mut along = 0.0;
        if let [first, second] = &mut tables[..] {
            let product = |other: &[f64]| self.distinct.mean(|code| first[code] * other[code]);
            along = product(second) / product(first).max(f64::MIN_POSITIVE);
            second
                .iter_mut()
                .zip(first)
                .for_each(|(second, first)| *second -= along * *first);
            if second.iter().all(|value| value.abs() < 1e-13) {
                second.fill(0.0);
            }
        }
        let scaled: Vec<Scaled<'_>> = tables.into_iter().map(|table| self.scaled(table)).collect();
        Columns {
            along,
            scale: scaled.get(1).map_or(1.0, |second| second.scale),
            products: scaled.into_iter().map(|x| Product(vec![x])).collect(),
        }
    }

    fn scaled(&self, table: Vec<f64>) -> Scaled<'static> {
        standardise(self.distinct.lookup(table), false)
    }
}

impl Columns {
    /// The coefficients of these columns, given those of the form's plain columns.
    pub(super) fn convert(&self, plain: &[f64]) -> Vec<f64> {
        match *plain {
            [first, second] => vec![first + second * self.along, second / self.scale],
            _ => plain.to_vec(),
        }
    }
}
