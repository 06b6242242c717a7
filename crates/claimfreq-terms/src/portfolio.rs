//! The data of a regression: plain slices and level codes.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::Error;
use crate::extent::Extent;

/// Rows of claims, exposure and rating variables.
///
/// Only an expression can read a missing value: an empty label, or a gap in
/// [`with_optional_numbers`](Self::with_optional_numbers). A date is a label such as `2024-12-31`.
///
/// Numbers and codes come as a slice, which is borrowed, or a `Vec`, which is kept; neither is
/// copied.
///
/// ```
/// use claimfreq_terms::Portfolio;
///
/// let portfolio = Portfolio::new(vec![0, 2, 1])
///     .with_exposure(vec![0.5, 1.0, 1.0])?
///     .with_numbers("age", vec![52.0, 19.0, 33.0])?
///     .with_levels("zone", vec![0, 1, 0], ["rural", "urban"])?;
/// assert_eq!(portfolio.filter(|row| row > 0).claims(), Some(&[2, 1][..]));
/// # Ok::<(), claimfreq_terms::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Portfolio<'a> {
    rows: usize,
    claims: Option<Cow<'a, [u64]>>,
    exposure: Option<Cow<'a, [f64]>>,
    weights: Option<Cow<'a, [f64]>>,
    policies: Option<Cow<'a, [u32]>>,
    columns: Vec<(String, Column<'a>)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Column<'a> {
    Numbers(Cow<'a, [f64]>, Extent),
    Levels(Cow<'a, [u32]>, Vec<String>),
}

impl<'a> Portfolio<'a> {
    /// A portfolio with each row's number of claims.
    pub fn new(claims: impl Into<Cow<'a, [u64]>>) -> Self {
        let claims = claims.into();
        let rows = claims.len();
        Self {
            claims: Some(claims),
            ..Self::without_claims(rows)
        }
    }

    /// A portfolio to predict, whose claims are not known.
    pub fn without_claims(rows: usize) -> Self {
        Self {
            rows,
            claims: None,
            exposure: None,
            weights: None,
            policies: None,
            columns: Vec::new(),
        }
    }

    /// Sets each row's time at risk, which is 1 by default. A fit needs it above 0.
    ///
    /// # Errors
    /// Fails unless there is one finite value of 0 or more for each row.
    pub fn with_exposure(mut self, exposure: impl Into<Cow<'a, [f64]>>) -> Result<Self, Error> {
        self.exposure = Some(self.non_negative("exposure", exposure.into())?);
        Ok(self)
    }

    /// Sets how many identical policies each row stands for. A fit needs it above 0.
    ///
    /// # Errors
    /// Fails unless there is one finite value of 0 or more for each row.
    pub fn with_weights(mut self, weights: impl Into<Cow<'a, [f64]>>) -> Result<Self, Error> {
        self.weights = Some(self.non_negative("weight", weights.into())?);
        Ok(self)
    }

    /// Says which policy each row belongs to. A fit then uses the panel likelihood, in which a
    /// policy's rows share one risk level. Rows may come in any order.
    ///
    /// # Errors
    /// Fails unless there is one code for each row.
    pub fn with_policies(mut self, policies: impl Into<Cow<'a, [u32]>>) -> Result<Self, Error> {
        let policies = policies.into();
        self.check_length("policies", policies.len())?;
        self.policies = Some(policies);
        Ok(self)
    }

    /// Adds a column of numbers, in place of any column of that name.
    ///
    /// # Errors
    /// Fails unless there is one finite value for each row.
    pub fn with_numbers(
        self,
        name: &str,
        values: impl Into<Cow<'a, [f64]>>,
    ) -> Result<Self, Error> {
        let values = values.into();
        self.check_length(name, values.len())?;
        let extent = Extent::of(&values);
        if !extent.mean.is_finite() {
            let row = values
                .iter()
                .position(|value| !value.is_finite())
                .unwrap_or(0);
            return Err(Error::value(row, name, values[row], "it must be finite"));
        }
        Ok(self.with_column(name, Column::Numbers(values, extent)))
    }

    /// Adds a column of numbers of which some may be missing, for a term such as `is.na(age)`.
    /// [`numbers`](Self::numbers) gives those as NaN.
    ///
    /// # Errors
    /// Fails unless there is one value for each row, finite or `None`.
    pub fn with_optional_numbers(
        self,
        name: &str,
        values: impl IntoIterator<Item = Option<f64>>,
    ) -> Result<Self, Error> {
        let check = |(row, value): (usize, Option<f64>)| match value {
            Some(x) if !x.is_finite() => Err(Error::value(row, name, x, "it must be finite")),
            _ => Ok(value.unwrap_or(f64::NAN)),
        };
        let values = values.into_iter().enumerate().map(check);
        let values: Vec<f64> = values.collect::<Result<_, _>>()?;
        self.check_length(name, values.len())?;
        let extent = Extent::of(&values);
        Ok(self.with_column(name, Column::Numbers(values.into(), extent)))
    }

    /// Adds a factor, in place of any column of that name. Each code is a position in `labels`,
    /// which may come in any order and need not all be used.
    ///
    /// # Errors
    /// Fails unless there is one code for each row, and a label for each code.
    pub fn with_levels(
        self,
        name: &str,
        codes: impl Into<Cow<'a, [u32]>>,
        labels: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let codes = codes.into();
        let labels: Vec<String> = labels.into_iter().map(Into::into).collect();
        self.check_length(name, codes.len())?;
        if let Some(row) = codes.iter().position(|&code| code as usize >= labels.len()) {
            let rule = format!(
                "a code must be below the number of labels, {}",
                labels.len()
            );
            return Err(Error::value(row, name, codes[row].into(), &rule));
        }
        Ok(self.with_column(name, Column::Levels(codes, labels)))
    }

    /// Adds a factor from each row's label, in place of any column of that name.
    ///
    /// # Errors
    /// Fails unless there is one label for each row.
    pub fn with_labels(
        self,
        name: &str,
        labels: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, Error> {
        let (mut known, mut levels) = (HashMap::<String, u32>::default(), Vec::new());
        let mut code = |label: &str| {
            known.get(label).copied().unwrap_or_else(|| {
                let code = levels.len() as u32;
                known.insert(label.to_owned(), code);
                levels.push(label.to_owned());
                code
            })
        };
        let codes: Vec<u32> = labels
            .into_iter()
            .map(|label| code(label.as_ref()))
            .collect();
        self.with_levels(name, codes, levels)
    }

    /// A copy of the rows for which `keep` is true.
    pub fn filter(&self, mut keep: impl FnMut(usize) -> bool) -> Portfolio<'static> {
        fn pick<T: Copy>(values: &[T], rows: &[usize]) -> Cow<'static, [T]> {
            rows.iter().map(|&row| values[row]).collect()
        }
        let rows: Vec<usize> = (0..self.rows).filter(|&row| keep(row)).collect();
        let column = |column: &Column<'_>| match column {
            Column::Levels(codes, labels) => Column::Levels(pick(codes, &rows), labels.clone()),
            Column::Numbers(values, _) => {
                let values = pick(values, &rows);
                let extent = Extent::of(&values);
                Column::Numbers(values, extent)
            }
        };
        Portfolio {
            rows: rows.len(),
            claims: self.claims().map(|claims| pick(claims, &rows)),
            exposure: self.exposure().map(|exposure| pick(exposure, &rows)),
            weights: self.weights().map(|weights| pick(weights, &rows)),
            policies: self.policies().map(|policies| pick(policies, &rows)),
            columns: self
                .columns
                .iter()
                .map(|(name, own)| (name.clone(), column(own)))
                .collect(),
        }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Each row's claims, if known.
    #[inline]
    pub fn claims(&self) -> Option<&[u64]> {
        self.claims.as_deref()
    }

    /// Each row's exposure, if given.
    #[inline]
    pub fn exposure(&self) -> Option<&[f64]> {
        self.exposure.as_deref()
    }

    /// Each row's weight, if given.
    #[inline]
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// Each row's policy, if given.
    pub fn policies(&self) -> Option<&[u32]> {
        self.policies.as_deref()
    }

    /// The column of numbers with this name.
    pub fn numbers(&self, name: &str) -> Option<&[f64]> {
        match self.column(name).ok()? {
            Column::Numbers(values, _) => Some(values),
            Column::Levels(..) => None,
        }
    }

    /// The codes and labels of the factor with this name.
    pub fn levels(&self, name: &str) -> Option<(&[u32], &[String])> {
        match self.column(name).ok()? {
            Column::Levels(codes, labels) => Some((codes, labels)),
            Column::Numbers(..) => None,
        }
    }

    pub(crate) fn column(&self, name: &str) -> Result<&Column<'a>, Error> {
        let found = self.columns.iter().find(|(own, _)| own == name);
        found
            .map(|(_, column)| column)
            .ok_or_else(|| Error::column(name, "is missing"))
    }

    fn with_column(mut self, name: &str, column: Column<'a>) -> Self {
        self.columns.retain(|(own, _)| own != name);
        self.columns.push((name.to_owned(), column));
        self
    }

    fn check_length(&self, name: &str, length: usize) -> Result<(), Error> {
        if length == self.rows {
            return Ok(());
        }
        Err(Error::Length {
            column: name.to_owned(),
            length,
            rows: self.rows,
        })
    }

    fn non_negative(&self, name: &str, values: Cow<'a, [f64]>) -> Result<Cow<'a, [f64]>, Error> {
        self.check_length(name, values.len())?;
        match values
            .iter()
            .position(|value| !(0.0..f64::INFINITY).contains(value))
        {
            Some(row) => Err(Error::value(
                row,
                name,
                values[row],
                "it must be finite and not negative",
            )),
            None => Ok(values),
        }
    }
}

/// Not public API: see the module `internal`.
#[doc(hidden)]
impl Portfolio<'_> {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(name, _)| name.as_str())
    }

    /// The same rows, to add columns to without copying any.
    pub fn view(&self) -> Portfolio<'_> {
        let columns = self.columns.iter().map(|(name, column)| {
            let column = match column {
                Column::Numbers(values, extent) => Column::Numbers(values[..].into(), *extent),
                Column::Levels(codes, labels) => Column::Levels(codes[..].into(), labels.clone()),
            };
            (name.clone(), column)
        });
        Portfolio {
            rows: self.rows,
            claims: self.claims().map(Cow::from),
            exposure: self.exposure().map(Cow::from),
            weights: self.weights().map(Cow::from),
            policies: self.policies().map(Cow::from),
            columns: columns.collect(),
        }
    }

    /// The column `name`, which has to hold a number in every row.
    pub fn numeric_column(&self, name: &str) -> Result<(&[f64], Extent), Error> {
        match self.column(name)? {
            Column::Numbers(values, extent) if extent.mean.is_nan() && self.rows > 0 => {
                let row = values.iter().position(|value| value.is_nan());
                Err(Error::in_row(
                    row.unwrap_or(0),
                    format!("{name} is missing"),
                ))
            }
            Column::Numbers(values, extent) => Ok((values, *extent)),
            Column::Levels(..) => Err(Error::column(
                name,
                "holds levels where the model needs numbers",
            )),
        }
    }

    #[inline]
    pub fn weight(&self, row: usize) -> f64 {
        self.weights().map_or(1.0, |weights| weights[row])
    }

    /// The exposure of all the policies that a row stands for.
    #[inline]
    pub fn total_exposure(&self, row: usize) -> f64 {
        self.weight(row) * self.exposure().map_or(1.0, |exposure| exposure[row])
    }
}
