//! The terms `cred()`, `s()` and `auto()`: tables of log relativities with a normal prior.
//!
//! The effects are the mode of their posterior. The prior's variances and α maximise Laplace's
//! approximation to the marginal likelihood, with the plain coefficients integrated out as in REML.
//! A prior standard deviation is what the output calls a *spread*.

mod ascent;
mod block;
mod column;
mod gain;
mod information;
mod matrix;
mod monotone;
mod outcome;
mod pair;
mod posterior;
mod prior;
mod rounds;
mod scoring;
mod screen;
mod search;
mod solver;
mod state;
mod suspects;
mod table;
mod terms;

use std::sync::Arc;

use claimfreq_design::Symmetric;
use claimfreq_formula::Formula;
use claimfreq_numeric::internal::dot;
use claimfreq_tariff::internal::Lookup;
use faer::Mat;

use self::block::{Block, Rows, Sparse};
pub use self::outcome::{ShrunkCell, ShrunkTerm};
use self::rounds::GrowingModel;
use self::search::TableSearch;
use self::solver::{PosteriorFit, Solver};
use self::state::RowState;
use self::terms::StartingTables;
use crate::design::Status;
use crate::estimate::Estimate;
use crate::law::CountLaw;
use crate::progress::Progress;
use crate::{Error, FitWarning, Portfolio};

/// The fitted tables.
pub(crate) struct ShrunkTables {
    /// The formula with the terms that `auto()` chose in its place.
    pub(crate) formula: Formula,
    pub(crate) lookups: Vec<Lookup>,
    pub(crate) terms: Vec<ShrunkTerm>,
    /// The covariance of the plain working coefficients, with the tables' means in the intercept.
    /// The cells' variances are relative to those means.
    pub(crate) covariance: Symmetric,
    pub(crate) warnings: Vec<FitWarning>,
}

/// Fits the tables of `formula` beside the plain terms of `estimate`, which then has the tables as
/// an offset and the coefficients and α of the whole model.
pub(crate) fn fit(
    formula: &Formula,
    portfolio: &Portfolio<'_>,
    estimate: &mut Estimate<'_>,
    law: CountLaw,
    critical_value: f64,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<ShrunkTables, Error> {
    let columns = terms::columns(formula, portfolio)?;
    let StartingTables {
        first,
        mut screen,
        automatic,
        mut warnings,
    } = StartingTables::new(formula, &columns, portfolio)?;
    let mut model = GrowingModel {
        solver: start(estimate, law),
        tables: Vec::new(),
        cycle: 0,
        progress,
    };
    let new = model.screen(first, &mut screen, &automatic)?;
    let known = (model.tables.iter()).chain(new.iter().map(|(table, _)| table));
    let known = Vec::from_iter(known.map(|table| &table.term));
    let searches = automatic.iter().map(|term| {
        TableSearch::new(
            &screen.entered(&term.columns),
            term.pairs,
            term.tries_values,
            &known,
        )
    });
    let searches = searches.collect::<Result<_, _>>()?;
    let mut solution = model.search(new, searches, portfolio)?;
    let GrowingModel {
        mut solver, tables, ..
    } = model;
    solver.finish(&mut solution)?;
    update_estimate(&solver, estimate);

    let fitted = Vec::from_iter(tables.iter().map(|table| table.term.clone()));
    let described = (tables.into_iter().zip(1..))
        .map(|(table, k)| solution.describe(k, &solver.blocks[k], table, critical_value));
    let left_out = screen.waiting.into_iter();
    let left_out = left_out.map(|candidate| candidate.table.0.without_effect(critical_value));
    let (lookups, terms): (Vec<_>, _) = described.chain(left_out).unzip();
    warnings.extend(monotone::warnings(formula, &fitted, &lookups, &columns));
    let plain = 0..solver.blocks[0].width();
    let covariance = solution.posterior.between(&plain, &plain);
    Ok(ShrunkTables {
        formula: formula.with_shrunk(fitted)?,
        lookups,
        terms,
        covariance: centred(&covariance, &solution),
        warnings,
    })
}

/// A solver at the estimates of the plain terms alone.
fn start<'a>(estimate: &Estimate<'a>, law: CountLaw) -> Solver<'a> {
    let (design, point) = (&estimate.design, &estimate.solution.point);
    let mut all_entries = Vec::new();
    let rows = match design.columns() {
        1 => Rows::Codes(Arc::new(vec![0; design.rows()])),
        _ => Rows::Sparse(Sparse::new(design.rows(), |row, entries| {
            design.matrix.row(row, &mut all_entries);
            entries.extend(
                all_entries
                    .iter()
                    .filter(|(j, _)| estimate.status[*j] == Status::Estimated),
            );
        })),
    };
    let plain = Block {
        rows,
        cells: design.columns(),
        basis: None,
        components: Vec::new(),
        effects: point.coefficients.clone(),
        monotone: None,
    };
    let mut observations = estimate.observations.clone();
    observations.shift(&estimate.design.matrix.times(&point.coefficients), 1.0);
    Solver {
        blocks: vec![plain],
        state: RowState::new(observations, law.has_alpha().then_some(point.alpha)),
        iterations: estimate.solution.iterations,
    }
}

/// Gives `estimate` the solver's plain coefficients and α, and the tables as an offset.
fn update_estimate(solver: &Solver<'_>, estimate: &mut Estimate<'_>) {
    let mut effects: Vec<Vec<f64>> = solver
        .blocks
        .iter()
        .map(|block| block.effects.clone())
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

/// The covariance of the plain coefficients, with the tables' means added to the intercept.
///
/// The weighted mean of the linear predictor has the variance 1 / Σw, and is uncorrelated with
/// every slope. The intercept with the tables' means is that mean minus the slopes' part of it.
fn centred(covariance: &Mat<f64>, solution: &PosteriorFit) -> Symmetric {
    let totals = &solution.information.diagonals[0];
    let mut means: Vec<f64> = totals.iter().map(|total| total / totals[0]).collect();
    means[0] = 0.0;
    let shared: Vec<f64> = (0..means.len())
        .map(|j| dot(covariance.col_as_slice(j), &means))
        .collect();
    Symmetric::from_fn(means.len(), |i, j| match (i, j) {
        (0, 0) => totals[0].recip() + dot(&shared, &means),
        (0, other) | (other, 0) => -shared[other],
        _ => covariance[(i, j)],
    })
}
