//! A portfolio's columns as they are stored. The public methods give slices, for which a coded
//! column has to be expanded to a value for each row.

use claimfreq_packed::Packed;

use super::Portfolio;
use crate::column::Column;
use crate::error::Error;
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

    /// Adds a column, in place of any column of that name.
    pub fn with_column(mut self, name: &str, column: Column<'a>) -> Result<Self, Error> {
        self.check_length(name, column.rows())?;
        self.columns.retain(|(known, _)| known != name);
        self.orders.retain(|(factor, _)| factor != name);
        self.columns.push((name.to_owned(), column));
        Ok(self)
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
            Column::Numbers(numbers) => Some(&numbers.values),
            Column::Levels(..) => None,
        }
    }

    /// The column `name`, which has to hold a number in every row.
    pub fn numeric_column(&self, name: &str) -> Result<(&Packed<'a, f64>, Extent), Error> {
        let numbers = self.column(name)?.complete_numbers(name)?;
        Ok((&numbers.values, numbers.extent))
    }

    pub fn is_factor(&self, name: &str) -> bool {
        matches!(self.column(name), Ok(Column::Levels(..)))
    }
}
