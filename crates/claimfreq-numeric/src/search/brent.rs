//! The adapter over argmin's Brent solvers.
//!
//! argmin returns `Ok` at its iteration cap, takes a pole for a root and goes on after a NaN. Each
//! of these is an error here.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, IterState, Solver, State, TerminationReason};
use argmin::solver::brent::{BrentOpt, BrentRoot};

use crate::Error;
use crate::error::require;

const MAX_ITERATIONS: u64 = 300;

/// The relative tolerance for the root of a score, whose last digits are rounding noise.
pub(super) const SCORE_TOLERANCE: f64 = 1e-12;

/// An argument and the function's value there.
type Point = (f64, f64);

/// Where a continuous `function` is zero between `a` and `b`, to the rounding of the larger of them.
///
/// ```
/// let root = claimfreq_numeric::search::root(|x| x * x - 2.0, 0.0, 2.0)?;
/// assert!((root - 2_f64.sqrt()).abs() < 1e-15);
/// # Ok::<(), claimfreq_numeric::Error>(())
/// ```
///
/// # Errors
/// Fails if the function has one sign at both ends, is not finite at a point tried, or changes sign
/// at a pole. For a function with jumps or undefined stretches, see
/// [`first_double`](super::first_double).
pub fn root(mut function: impl FnMut(f64) -> f64, a: f64, b: f64) -> Result<f64, Error> {
    require((b - a).is_finite(), "the bracket", "finite")?;
    let ends = [a, b].map(|x| (x, function(x)));
    root_between(&mut function, ends, f64::EPSILON)
}

/// The root, to twelve digits, of a function of a positive argument that is positive before the
/// root and negative after it. Steps from `start` grow until they bracket it.
///
/// # Errors
/// [`Error::NoSignChange`] if the sign stays the same for as long as the function is finite, within
/// a factor of 10¹⁸ of `start`. Otherwise as [`root`].
pub fn falling_root(mut function: impl FnMut(f64) -> f64, start: f64) -> Result<f64, Error> {
    const REACH: f64 = 1e18;
    let mut near = (start, function(start));
    let mut factor: f64 = if near.1 > 0.0 { 1.1 } else { 1.0 / 1.1 };
    while near.1.is_finite() && (start / REACH..start * REACH).contains(&near.0) {
        let far = (near.0 * factor, function(near.0 * factor));
        if far.1.is_finite() && (far.1 > 0.0) != (near.1 > 0.0) {
            return root_between(&mut function, [near, far], SCORE_TOLERANCE);
        }
        near = far;
        factor = factor.powi(2).clamp(1.0 / 16.0, 16.0);
    }
    Err(Error::NoSignChange)
}

/// The argument and the value at the minimum of a `function` with one valley from `low` to `high`.
///
/// The argument is found within about `tolerance`, or to eight digits if that is coarser. The
/// function may be +∞ or NaN, as after an overflow, from some point up to `high`.
///
/// ```
/// let (at, value) = claimfreq_numeric::search::minimum(|x| x.exp() - 2.0 * x, -5.0, 5e3, 1e-7)?;
/// assert!((at - 2_f64.ln()).abs() < 1e-6 && (value - (2.0 - 4_f64.ln())).abs() < 1e-12);
/// # Ok::<(), claimfreq_numeric::Error>(())
/// ```
///
/// # Errors
/// Fails unless the range is finite and the tolerance positive, or if the least value found is not
/// between ±10¹⁵⁰.
pub fn minimum(
    mut function: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
    tolerance: f64,
) -> Result<(f64, f64), Error> {
    /// Small enough that the solver's parabolas through such values do not overflow.
    const HUGE: f64 = 1e150;
    let width = high - low;
    require(
        width > 0.0 && width.is_finite(),
        "the range",
        "finite and ascending",
    )?;
    require(tolerance > 0.0, "the tolerance", "positive")?;
    // Where the function overflows, a steep line leads the solver back towards `low`.
    let mut cost = |at: f64| match function(at) {
        ..=-1e150 => Err(Error::Undefined { at }),
        value @ ..HUGE => Ok(value),
        _ => Ok(HUGE * (1.0 + (at - low) / width)),
    };
    let solver = BrentOpt::new(low, high).set_tolerance(f64::EPSILON.sqrt(), tolerance / 2.0);
    match run(&mut cost, solver)? {
        (at, HUGE..) => Err(Error::Undefined { at }),
        least => Ok(least),
    }
}

/// The root between two points already evaluated, within `tolerance` times the larger argument.
pub(super) fn root_between(
    function: &mut dyn FnMut(f64) -> f64,
    ends: [Point; 2],
    tolerance: f64,
) -> Result<f64, Error> {
    let finite = |(at, value): Point| match value.is_finite() {
        true => Ok(value),
        false => Err(Error::Undefined { at }),
    };
    let [a, b] = ends;
    // argmin tests the product of the two values, which can underflow.
    if finite(a)?.min(finite(b)?) > 0.0 || a.1.max(b.1) < 0.0 {
        return Err(Error::NoSignChange);
    }
    let mut cost = |x: f64| {
        let known = ends.into_iter().find(|end| end.0 == x);
        finite(known.unwrap_or_else(|| (x, function(x))))
    };
    let solver = BrentRoot::new(a.0, b.0, tolerance * a.0.abs().max(b.0.abs()));
    let (at, residual) = run(&mut cost, solver)?;
    // A pole changes sign too, but its residual grows as the bracket closes.
    if residual > 1e3 * a.1.abs().max(b.1.abs()) {
        return Err(Error::Pole { at });
    }
    Ok(at)
}

type Function<'a> = &'a mut dyn FnMut(f64) -> Result<f64, Error>;

struct Cost<'a>(RefCell<Function<'a>>);

impl CostFunction for Cost<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, &x: &f64) -> Result<f64, argmin::core::Error> {
        Ok(self.0.borrow_mut()(x)?)
    }
}

/// The solver's last point, if it stopped because it had converged.
fn run<'a>(
    function: Function<'a>,
    solver: impl Solver<Cost<'a>, IterState<f64, (), (), (), (), f64>>,
) -> Result<Point, Error> {
    let result = Executor::new(Cost(RefCell::new(function)), solver)
        .configure(|state| state.max_iters(MAX_ITERATIONS))
        .run()
        .map_err(|error| error.downcast().unwrap_or(Error::NotConverged))?;
    let state = result.state();
    match (state.get_termination_reason(), state.get_param()) {
        (Some(TerminationReason::SolverConverged), Some(&at)) => Ok((at, state.get_cost())),
        _ => Err(Error::NotConverged),
    }
}
