//! A portfolio's columns as they are held. Asking for a slice would write a coded column out.

use claimfreq_packed::Packed;

use super::{Column, Portfolio};
use crate::Error;
use crate::extent::Extent;

/// Not public API: see the module `internal`.
#[doc(hidden)]
impl<'a> Portfolio<'a> {
    pub fn of_packed_claims(claims: Packed<'a, u64>) -> Self {
        let rows = claims.rows();
        Self {
            claims: Some(claims),
            ..Self::without_claims(rows)
        }
    }

    pub fn with_packed_exposure(mut self, exposure: Packed<'a, f64>) -> Result<Self, Error> {
        self.exposure = Some(self.non_negative("exposure", exposure)?);
        Ok(self)
    }

    pub fn with_packed_weights(mut self, weights: Packed<'a, f64>) -> Result<Self, Error> {
        self.weights = Some(self.non_negative("weight", weights)?);
        Ok(self)
    }

    pub fn with_packed_numbers(self, name: &str, values: Packed<'a, f64>) -> Result<Self, Error> {
        self.check_length(name, values.rows())?;
        let extent = Extent::of_column(&values);
        if !extent.mean.is_finite() {
            let row = values.positions(|x| !x.is_finite()).next().unwrap_or(0);
            return Err(Error::value(
                row,
                name,
                values.get(row),
                "it must be finite",
            ));
        }
        Ok(self.with_column(name, Column::Numbers(values, extent)))
    }

    pub fn with_packed_levels(
        self,
        name: &str,
        codes: Packed<'a, u32>,
        mut labels: Vec<String>,
    ) -> Result<Self, Error> {
        let size = labels.len();
        self.check_length(name, codes.rows())?;
        if let Some(row) = codes.positions(|code| code as usize >= size).next() {
            let rule = format!("a code must be below the number of labels, {size}");
            return Err(Error::value(row, name, codes.get(row).into(), &rule));
        }
        claimfreq_text::level::unify(&mut labels);
        Ok(self.with_column(name, Column::Levels(codes, labels)))
    }

    fn non_negative(&self, name: &str, values: Packed<'a, f64>) -> Result<Packed<'a, f64>, Error> {
        self.check_length(name, values.rows())?;
        let rule = "it must be finite and not negative";
        let fault = values
            .positions(|x| !(0.0..f64::INFINITY).contains(&x))
            .next();
        match fault {
            Some(row) => Err(Error::value(row, name, values.get(row), rule)),
            None => Ok(values),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(name, _)| name.as_str())
    }

    pub fn packed_claims(&self) -> Option<&Packed<'a, u64>> {
        self.claims.as_ref()
    }

    pub fn packed_exposure(&self) -> Option<&Packed<'a, f64>> {
        self.exposure.as_ref()
    }

    pub fn packed_weights(&self) -> Option<&Packed<'a, f64>> {
        self.weights.as_ref()
    }

    pub fn packed_numbers(&self, name: &str) -> Option<&Packed<'a, f64>> {
        match self.column(name).ok()? {
            Column::Numbers(values, _) => Some(values),
            Column::Levels(..) => None,
        }
    }

    /// The column `name`, which has to hold a number in every row.
    pub fn numeric_column(&self, name: &str) -> Result<(&Packed<'a, f64>, Extent), Error> {
        match self.column(name)? {
            Column::Numbers(values, extent) if extent.mean.is_nan() && self.rows > 0 => {
                let row = values.positions(f64::is_nan).next().unwrap_or(0);
                Err(Error::in_row(row, format!("{name} is missing")))
            }
            Column::Numbers(values, extent) => Ok((values, *extent)),
            Column::Levels(..) => Err(Error::column(
                name,
                "holds levels where the model needs numbers",
            )),
        }
    }

    pub fn is_factor(&self, name: &str) -> bool {
        matches!(self.column(name), Ok(Column::Levels(..)))
    }

    #[inline]
    pub fn weight(&self, row: usize) -> f64 {
        self.weights
            .as_ref()
            .map_or(1.0, |weights| weights.get(row))
    }

    /// The exposure of one of the policies that a row stands for.
    #[inline]
    pub fn exposure_of(&self, row: usize) -> f64 {
        self.exposure
            .as_ref()
            .map_or(1.0, |exposure| exposure.get(row))
    }

    /// The exposure of all the policies that a row stands for.
    #[inline]
    pub fn total_exposure(&self, row: usize) -> f64 {
        self.weight(row) * self.exposure_of(row)
    }
}
