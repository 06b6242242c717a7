//! One variable's values for the rows of a portfolio.

use std::sync::Arc;

use super::distinct::Distinct;
use crate::extent::Extent;

#[derive(Clone, Debug)]
pub enum Encoded<'a> {
    Levels(Codes<'a>),
    /// One column, or the several of a spline or a fractional polynomial.
    Numbers(Vec<Basis<'a>>),
}

/// Each row's level: the rows keep the codes they came with, and `levels` translates them.
#[derive(Clone, Debug)]
pub struct Codes<'a> {
    pub(super) codes: Shared<'a>,
    pub levels: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(super) enum Shared<'a> {
    Borrowed(&'a [u32]),
    Owned(Arc<Vec<u32>>),
}

#[derive(Clone, Debug)]
pub struct Basis<'a> {
    pub values: Values<'a>,
    pub extent: Extent,
}

#[derive(Clone, Debug)]
pub enum Values<'a> {
    Plain(&'a [f64]),
    /// Each row's position in a table.
    Lookup(Arc<Vec<u32>>, Arc<[f64]>),
}

/// One row's variables, by their positions in the layout. Its offsets follow the last variable.
pub trait Row {
    /// A factor's level, and `None` for any other variable.
    fn level(&self, variable: usize) -> Option<usize>;

    /// The value of one of the columns of a variable that is not a factor.
    fn number(&self, variable: usize, index: usize) -> f64;
}

/// The row at this position in a portfolio's encoded variables.
#[derive(Clone, Copy, Debug)]
pub struct PortfolioRow<'a>(pub &'a [Encoded<'a>], pub usize);

impl Row for PortfolioRow<'_> {
    #[inline]
    fn level(&self, variable: usize) -> Option<usize> {
        self.0[variable].codes().map(|codes| codes.level(self.1))
    }

    #[inline]
    fn number(&self, variable: usize, index: usize) -> f64 {
        self.0[variable].bases()[index].values.at(self.1)
    }
}

impl Codes<'_> {
    #[inline]
    pub fn raw(&self) -> &[u32] {
        match &self.codes {
            Shared::Borrowed(codes) => codes,
            Shared::Owned(codes) => codes,
        }
    }

    #[inline]
    pub fn level(&self, row: usize) -> usize {
        self.levels[self.raw()[row] as usize] as usize
    }
}

impl Values<'_> {
    #[inline]
    pub fn at(&self, row: usize) -> f64 {
        match self {
            Self::Plain(values) => values[row],
            Self::Lookup(codes, table) => table[codes[row] as usize],
        }
    }
}

impl<'a> Encoded<'a> {
    /// The same values, apart from the portfolio that they came from.
    pub fn into_owned(self) -> Encoded<'static> {
        let own = |Basis { values, extent }| match values {
            Values::Lookup(codes, table) => Basis {
                values: Values::Lookup(codes, table),
                extent,
            },
            Values::Plain(values) => {
                let distinct = Distinct::new(values);
                distinct.lookup(distinct.values.clone())
            }
        };
        match self {
            Self::Numbers(bases) => Encoded::Numbers(bases.into_iter().map(own).collect()),
            Self::Levels(Codes { codes, levels }) => {
                let codes = Shared::Owned(match codes {
                    Shared::Borrowed(codes) => Arc::new(codes.to_vec()),
                    Shared::Owned(codes) => codes,
                });
                Encoded::Levels(Codes { codes, levels })
            }
        }
    }

    #[inline]
    pub fn codes(&self) -> Option<&Codes<'a>> {
        match self {
            Self::Levels(codes) => Some(codes),
            Self::Numbers(_) => None,
        }
    }

    /// The columns of numbers; a factor has none.
    #[inline]
    pub fn bases(&self) -> &[Basis<'a>] {
        match self {
            Self::Levels(_) => &[],
            Self::Numbers(bases) => bases,
        }
    }
}
