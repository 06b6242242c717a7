//! Functions of one number that become columns of a model.

pub(crate) mod polynomial;
pub(crate) mod powers;
pub(crate) mod spline;

use self::polynomial::Polynomial;
use self::powers::Powers;
use self::spline::{BSpline, NaturalBasis, Spline};
use crate::bands::round::totals_by_value;
use crate::error::{Error, MAX_COLUMNS};

/// A spline or a polynomial: the functions of one number that are a model's columns for it.
///
/// The columns are those of R's `ns`, `bs` and `poly`, without a column for the intercept, so a
/// model has the same coefficients here as there.
///
/// ```
/// use claimfreq_terms::{Basis, quantile_knots};
///
/// let ages = [20.0, 30.0, 40.0, 60.0, 80.0];
/// let knots = quantile_knots(&ages, 2)?;
/// assert_eq!(knots, [20.0, 40.0, 80.0]);
///
/// // B-splines of degree 1 interpolate linearly between the knots.
/// let basis = Basis::b_spline(&knots, 1)?;
/// assert_eq!(basis.at(50.0), Some(vec![0.75, 0.25]));
/// # Ok::<(), claimfreq_terms::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Basis(pub(crate) Functions);

/// The functions of a basis, with everything that does not depend on their argument worked out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Functions {
    Linear,
    Log,
    Powers(Powers),
    Spline(NaturalBasis),
    /// A [padded](BSpline::padded) spline.
    BSpline(BSpline),
    Polynomial(Polynomial),
}

impl Basis {
    /// The natural cubic spline of `ns()`, which is linear beyond its first and last knots. It has
    /// one column fewer than it has `knots`.
    ///
    /// # Errors
    /// Fails unless there are two or more knots, finite and increasing.
    pub fn natural_spline(knots: &[f64]) -> Result<Self, Error> {
        let knots = checked_knots(knots)?;
        Ok(Self(Functions::Spline(NaturalBasis::new(&Spline {
            knots,
        }))))
    }

    /// The B-splines of `bs()`, whose outer pieces continue beyond the first and last knots. There
    /// are `degree` columns, and one more for each knot between those two.
    ///
    /// # Errors
    /// Fails unless there are two or more knots, finite and increasing, and the degree is 1, 2 or 3.
    pub fn b_spline(knots: &[f64], degree: usize) -> Result<Self, Error> {
        let knots = checked_knots(knots)?;
        if !(1..=3).contains(&degree) {
            let reason = format!("the degree is {degree}; it must be 1, 2 or 3");
            return Err(Error::parameter(reason));
        }
        Ok(Self(Functions::BSpline(BSpline { knots, degree }.padded())))
    }

    /// The polynomials of `poly()`, of degrees 1 to `degree`. Over `values` each sums to 0 and has
    /// a sum of squares of 1, and any two are orthogonal.
    ///
    /// # Errors
    /// Fails unless the values are finite, and the degree is at least 1 and below the number of
    /// different values.
    pub fn orthogonal_polynomial(values: &[f64], degree: usize) -> Result<Self, Error> {
        let polynomial = Polynomial::orthonormal(&frequencies(values)?, degree);
        if degree == 0 || polynomial.steps.len() < degree {
            return Err(Error::parameter(format!(
                "the degree is {degree}; it must be at least 1, and below the number of \
                 different values"
            )));
        }
        Ok(Self(Functions::Polynomial(polynomial)))
    }

    /// The fractional polynomial of `fp()` with these powers, for a positive number x. The power 0
    /// stands for ln x, and each repeat of a power multiplies its column by ln x once more.
    ///
    /// # Errors
    /// Fails unless there is at least one power, and they are finite and in ascending order.
    pub fn fractional_polynomial(powers: &[f64]) -> Result<Self, Error> {
        if powers.is_empty() || !powers.is_sorted() || !powers.iter().all(|p| p.is_finite()) {
            return Err(Error::parameter(format!(
                "the powers are {powers:?}; there must be one or more, finite and ascending"
            )));
        }
        let powers = powers.to_vec();
        Ok(Self(Functions::Powers(Powers { shift: 0.0, powers })))
    }

    /// The columns at `x`, or `None` if one of them is not finite there.
    pub fn at(&self, x: f64) -> Option<Vec<f64>> {
        let mut columns = Vec::new();
        self.push(x, &mut columns);
        (x.is_finite() && columns.iter().all(|value| value.is_finite())).then_some(columns)
    }

    /// Appends the columns at `x` to `numbers`.
    #[inline]
    pub(crate) fn push(&self, x: f64, numbers: &mut Vec<f64>) {
        match &self.0 {
            Functions::Linear => numbers.push(x),
            Functions::Log => numbers.push(x.ln()),
            Functions::Powers(powers) => {
                numbers.extend((0..powers.powers.len()).map(|column| powers.evaluate(column, x)));
            }
            Functions::Spline(basis) => basis.push(x, numbers),
            Functions::BSpline(spline) => spline.push(x, numbers),
            Functions::Polynomial(polynomial) => polynomial.push(x, numbers),
        }
    }
}

/// Knots that cut `values` into `pieces` of equal frequency, with the least and the greatest value
/// at the ends. The quantiles are R's default ones. Knots that coincide are merged.
///
/// `ns(x, df)` has `df` pieces, and `bs(x, df, degree)` has `df + 1 - degree`.
///
/// # Errors
/// Fails unless there are values, all finite, and `pieces` is from 1 to [`MAX_COLUMNS`].
pub fn quantile_knots(values: &[f64], pieces: usize) -> Result<Vec<f64>, Error> {
    if !(1..=MAX_COLUMNS).contains(&pieces) {
        let reason =
            format!("the number of pieces is {pieces}; it must be from 1 to {MAX_COLUMNS}");
        return Err(Error::parameter(reason));
    }
    Ok(Spline::at_quantiles(&frequencies(values)?, pieces).knots)
}

fn checked_knots(knots: &[f64]) -> Result<Vec<f64>, Error> {
    match knots {
        [first, .., last] if knots.is_sorted_by(|a, b| a < b) && (last - first).is_finite() => {
            Ok(knots.to_vec())
        }
        _ => Err(Error::parameter(format!(
            "the knots are {knots:?}; there must be two or more, finite and increasing"
        ))),
    }
}

/// The different values, ascending, each with the number of times that it occurs.
fn frequencies(values: &[f64]) -> Result<Vec<(f64, f64)>, Error> {
    if values.is_empty() {
        let reason = "there are no values; a basis needs at least one";
        return Err(Error::parameter(reason.to_owned()));
    }
    match values.iter().position(|x| !x.is_finite()) {
        Some(row) => Err(Error::not_finite(row, "the value", values[row])),
        None => Ok(totals_by_value(values.iter().map(|&x| (x, 1.0)))),
    }
}
