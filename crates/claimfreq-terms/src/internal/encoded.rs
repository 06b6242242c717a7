//! One variable's values for the rows of a portfolio.

use claimfreq_packed::Packed;

use crate::column::NumberColumn;

/// A variable after its coding: a level for each row, or columns of numbers.
#[derive(Clone, Debug)]
pub enum Encoded<'a> {
    Levels(LevelCodes<'a>),
    /// One column, or the several of a spline or a fractional polynomial.
    Numbers(Vec<NumberColumn<'a>>),
}

/// Each row's level of a factor. The rows keep the codes that they came with, so none is copied.
#[derive(Clone, Debug)]
pub struct LevelCodes<'a> {
    /// Each row's code in the portfolio.
    pub raw: Packed<'a, u32>,
    /// The factor's level for each of those codes.
    pub levels: Vec<u32>,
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
        self.0[variable].bases()[index].values.get(self.1)
    }
}

impl LevelCodes<'_> {
    #[inline]
    pub fn level(&self, row: usize) -> usize {
        self.levels[self.raw.get(row) as usize] as usize
    }
}

impl<'a> Encoded<'a> {
    /// The same values, with a copy of any that were borrowed from a portfolio.
    pub fn into_owned(self) -> Encoded<'static> {
        let owned = |NumberColumn { values, extent }| NumberColumn {
            values: values.into_owned(),
            extent,
        };
        match self {
            Self::Numbers(bases) => Encoded::Numbers(bases.into_iter().map(owned).collect()),
            Self::Levels(LevelCodes { raw, levels }) => Encoded::Levels(LevelCodes {
                raw: raw.into_owned(),
                levels,
            }),
        }
    }

    #[inline]
    pub fn codes(&self) -> Option<&LevelCodes<'a>> {
        match self {
            Self::Levels(codes) => Some(codes),
            Self::Numbers(_) => None,
        }
    }

    /// The columns of numbers; a factor has none.
    #[inline]
    pub fn bases(&self) -> &[NumberColumn<'a>] {
        match self {
            Self::Levels(_) => &[],
            Self::Numbers(bases) => bases,
        }
    }
}
