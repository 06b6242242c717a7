//! The terms `cred()`, `s()` and `auto()`: tables of log relativities with a normal prior.
//!
//! The effects are the mode of their posterior. The spreads and α maximise Laplace's approximation
//! to the marginal likelihood, with the plain coefficients integrated out as in REML.

mod ascent;
mod block;
mod column;
mod information;
mod matrix;
mod monotone;
mod outcome;
mod pair;
mod posterior;
mod prior;
mod search;
mod solver;
mod spreads;
mod state;
mod suspects;
mod table;
mod terms;

use std::sync::Arc;

use claimfreq_formula::Formula;
use claimfreq_numeric::internal::dot;
use claimfreq_tariff::internal::Lookup;
use faer::Mat;

use self::block::{Block, Rows, Sparse};
pub use self::outcome::{ShrunkCell, ShrunkTerm};
use self::search::LEAST_GAIN;
use self::solver::{CONVERGED_GAIN, Solution, Solver, Tolerance};
use self::state::State;
use self::table::Table;
use self::terms::Terms;
use crate::design::Status;
use crate::estimate::Estimate;
use crate::symmetric::Symmetric;
use crate::{Error, Family, FitWarning, MAX_COLUMNS, Portfolio, Progress};

/// Between the rounds of a search.
const ROUGH: Tolerance = Tolerance {
    gain: 1.0,
    drift: 0.15,
    is_fresh: false,
};
const FINE: Tolerance = Tolerance {
    gain: CONVERGED_GAIN,
    drift: 0.03,
    is_fresh: false,
};
/// Where iterations cost next to nothing: for so many effects, and so many rows times tables.
const EXACT: Tolerance = Tolerance {
    gain: 1e-10,
    drift: 1e-7,
    is_fresh: true,
};
const SMALL: (usize, usize) = (300, 500_000);

/// The fitted tables.
pub(crate) struct Tables {
    /// With the terms that `auto()` chose in its place.
    pub(crate) formula: Formula,
    pub(crate) lookups: Vec<Lookup>,
    pub(crate) terms: Vec<ShrunkTerm>,
    /// Of the plain working coefficients, with the tables' means added to the intercept. The
    /// cells' variances are relative to those means.
    pub(crate) covariance: Symmetric,
    pub(crate) warnings: Vec<FitWarning>,
}

/// Fits the tables of `formula` beside the plain terms of `estimate`, which then has the tables as
/// an offset and the coefficients and α of the whole model.
pub(crate) fn fit(
    formula: &Formula,
    portfolio: &Portfolio<'_>,
    estimate: &mut Estimate<'_>,
    (family, critical_value): (Family, f64),
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Tables, Error> {
    let columns = terms::columns(formula, portfolio)?;
    let Terms {
        first,
        mut searches,
        mut warnings,
    } = Terms::new(formula, &columns, portfolio)?;
    let (mut solver, mut tables) = (start(estimate, family), Vec::<Table>::new());
    let (mut new, mut cycle) = (first, 0);
    new.extend(searches.iter_mut().flat_map(|search| search.on_trial()));
    let mut solution = loop {
        cycle += 1;
        let is_last = (new.is_empty() && cycle > 1) || searches.is_empty();
        for (table, block) in new {
            tables.push(table);
            solver.blocks.push(block);
        }
        let variable = tables
            .last()
            .map(|last| last.term.to_string())
            .unwrap_or_default();
        let tolerance = match (solver.size(), portfolio.rows() * tables.len()) {
            (size, _) if size > 2 * MAX_COLUMNS => {
                return Err(Error::parameter(format!(
                    "the tables have {size} effects to be solved together, and the limit is {}; name fewer variables",
                    2 * MAX_COLUMNS
                )));
            }
            _ if !is_last => ROUGH,
            (size, work) if size <= SMALL.0 && work <= SMALL.1 => EXACT,
            _ => FINE,
        };
        let variable = &variable;
        let solution = solver.solve(tolerance, &mut || progress(Progress { cycle, variable }))?;
        if is_last {
            break solution;
        }
        for k in (0..tables.len()).rev() {
            if tables[k].is_chosen && solution.gain(k + 1, &solver.blocks[k + 1]) < LEAST_GAIN {
                tables.remove(k);
                solver.remove(k + 1);
            }
        }
        let chosen = searches
            .iter_mut()
            .map(|search| search.choose(&solver.state, portfolio));
        new = chosen.flatten().collect();
    };
    solver.finish(&mut solution)?;
    hand_back(&solver, estimate);

    let fitted = Vec::from_iter(tables.iter().map(|table| table.term.clone()));
    let described = (tables.into_iter().zip(1..))
        .map(|(table, k)| solution.describe(k, &solver.blocks[k], table, critical_value));
    let (lookups, terms): (Vec<_>, _) = described.unzip();
    warnings.extend(monotone::warnings(formula, &fitted, &lookups, &columns));
    let plain = 0..solver.blocks[0].width();
    let covariance = solution.posterior.between(&plain, &plain);
    Ok(Tables {
        formula: formula.with_shrunk(fitted)?,
        lookups,
        terms,
        covariance: centred(&covariance, &solution).into(),
        warnings,
    })
}

/// A solver at the estimates of the plain terms alone.
fn start<'a>(estimate: &Estimate<'a>, family: Family) -> Solver<'a> {
    let (design, point) = (&estimate.design, &estimate.solution.point);
    let mut own = Vec::new();
    let rows = match design.columns() {
        1 => Rows::Codes(Arc::new(vec![0; design.rows()])),
        _ => Rows::Sparse(Sparse::new(design.rows(), |row, entries| {
            design.row(row, &mut own);
            entries.extend(
                own.iter()
                    .filter(|(j, _)| estimate.status[*j] == Status::Estimated),
            );
        })),
    };
    let plain = Block {
        rows,
        cells: design.columns(),
        basis: None,
        spreads: Vec::new(),
        effects: point.coefficients.clone(),
        monotone: None,
    };
    let mut observations = estimate.observations.clone();
    observations.shift(&estimate.likelihood().predictors(&point.coefficients), 1.0);
    Solver {
        blocks: vec![plain],
        state: State::new(
            observations,
            (family == Family::NegativeBinomial).then_some(point.alpha),
        ),
        iterations: estimate.solution.iterations,
    }
}

fn hand_back(solver: &Solver<'_>, estimate: &mut Estimate<'_>) {
    let mut effects: Vec<Vec<f64>> = solver
        .blocks
        .iter()
        .map(|own| own.effects.clone())
        .collect();
    let solution = &mut estimate.solution;
    solution.point.coefficients = effects[0].clone();
    solution.point.alpha = solver.state.alpha.unwrap_or(0.0);
    solution.log_likelihood = solver.state.log_likelihood;
    [solution.alpha_score, solution.alpha_information] = solver.state.by_alpha;
    solution.iterations = solver.iterations;
    effects[0].fill(0.0);
    estimate
        .observations
        .shift(&solver.predictor(&effects), 1.0);
}

/// The weighted mean of the linear predictor has the variance 1 / Σw, and is uncorrelated with
/// every slope. The intercept with the tables' means is that mean less the slopes' part of it.
fn centred(covariance: &Mat<f64>, solution: &Solution) -> Mat<f64> {
    let totals = &solution.information.diagonals[0];
    let mut means: Vec<f64> = totals.iter().map(|own| own / totals[0]).collect();
    means[0] = 0.0;
    let shared: Vec<f64> = (0..means.len())
        .map(|j| dot(covariance.col_as_slice(j), &means))
        .collect();
    Mat::from_fn(means.len(), means.len(), |i, j| match (i, j) {
        (0, 0) => totals[0].recip() + dot(&shared, &means),
        (0, other) | (other, 0) => -shared[other],
        _ => covariance[(i, j)],
    })
}
