//! The knots of a spline, and the basis of a polynomial.

use claimfreq_formula::{Transform, Variable};
use claimfreq_terms::internal::{BSpline, Coding, Polynomial, Spline};

use crate::{Error, FitWarning, FitWarningKind};

/// `totals` has the variable's values, ascending, each with its number of policies.
pub(super) fn learn(
    written: &Variable,
    totals: &[(f64, f64)],
) -> Result<(Coding, Option<FitWarning>), Error> {
    let column = written.column();
    if totals.len() == 1 {
        let reason = "has a single value, so no spline or polynomial fits it";
        return Err(Error::column(column, reason));
    }
    let (coding, width, wanted) = match *written.transform() {
        Transform::Spline {
            df,
            ref knots,
            boundary,
            ..
        } => {
            let knots = place(written, totals, df, knots, boundary)?;
            let spline = Spline { knots };
            (Coding::Spline(spline.clone()), spline.width(), df)
        }
        Transform::BSpline {
            df,
            degree,
            ref knots,
            boundary,
            ..
        } => {
            let knots = place(written, totals, df + 1 - degree, knots, boundary)?;
            let spline = BSpline { knots, degree };
            (Coding::BSpline(spline.clone()), spline.width(), df)
        }
        Transform::Polynomial { degree, raw, .. } => {
            let polynomial = match raw {
                true => Polynomial::raw(degree),
                false => Polynomial::orthonormal(totals, degree),
            };
            if polynomial.steps.len() < degree {
                let reason = format!("has too few different values for {written}");
                return Err(Error::column(column, reason));
            }
            return Ok((Coding::Polynomial(polynomial), None));
        }
        _ => {
            let reason = format!("`{written}` needs a newer claimfreq-glm");
            return Err(Error::parameter(reason));
        }
    };
    let warning = (width < wanted).then(|| {
        let message = format!("some knots of {written} coincide, which leaves it {width} df");
        FitWarning::new(FitWarningKind::CoincidingKnots, [column], message)
    });
    Ok((coding, warning))
}

/// All the knots of a spline with this number of `pieces`: those that are given, and otherwise
/// quantiles of the values within the boundary.
fn place(
    written: &Variable,
    totals: &[(f64, f64)],
    pieces: usize,
    inner: &[f64],
    boundary: Option<[f64; 2]>,
) -> Result<Vec<f64>, Error> {
    let [low, high] = boundary.unwrap_or([totals[0].0, totals[totals.len() - 1].0]);
    let within = &totals[totals.partition_point(|&(value, _)| value < low)..];
    let within = &within[..within.partition_point(|&(value, _)| value <= high)];
    if within.is_empty() || inner.iter().any(|&knot| knot <= low || high <= knot) {
        return Err(Error::parameter(format!(
            "the knots of {written}, and some of its values, must lie between {low} and {high}"
        )));
    }
    let mut knots = match inner {
        [] => Spline::at_quantiles(within, pieces).knots,
        _ => inner.to_vec(),
    };
    if inner.is_empty() && boundary.is_some() {
        let ends = [within[0].0, within[within.len() - 1].0];
        knots.retain(|knot| !ends.contains(knot));
    }
    knots = [&[low], &knots[..], &[high]].concat();
    knots.dedup();
    Ok(knots)
}
