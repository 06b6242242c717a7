//! One variable's values for the rows of a portfolio.

use claimfreq_packed::Packed;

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
    pub raw: Packed<'a, u32>,
    pub levels: Vec<u32>,
}

#[derive(Clone, Debug)]
pub struct Basis<'a> {
    pub values: Packed<'a, f64>,
    pub extent: Extent,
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

impl Codes<'_> {
    #[inline]
    pub fn level(&self, row: usize) -> usize {
        self.levels[self.raw.get(row) as usize] as usize
    }
}

impl<'a> Encoded<'a> {
    /// The same values, apart from the portfolio that they came from.
    pub fn into_owned(self) -> Encoded<'static> {
        let own = |Basis { values, extent }| Basis {
            values: values.into_owned(),
            extent,
        };
        match self {
            Self::Numbers(bases) => Encoded::Numbers(bases.into_iter().map(own).collect()),
            Self::Levels(Codes { raw, levels }) => Encoded::Levels(Codes {
                raw: raw.into_owned(),
                levels,
            }),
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
