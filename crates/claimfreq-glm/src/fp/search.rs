//! The cycles through the variables, and the closed test of each.

use std::cell::Cell;

use claimfreq_dist::special::chi_square_sf;
use claimfreq_formula::Fp;
use claimfreq_terms::internal::Powers;

use super::basis::{Bases, Form};
use super::contest::{Contest, Entrant};
use super::{FpSelection, Outcome, Progress};
use crate::fit::Estimate;
use crate::learn::Learnt;
use crate::likelihood::{Likelihood, Newton, Observations, Point};
use crate::{Error, Regression};

const MAX_CYCLES: usize = 20;

struct Search<'a> {
    options: &'a Regression,
    /// The terms that always stay in.
    fixed: Estimate<'a>,
    /// Their coefficients in the current model, and α.
    point: Point,
    curves: Vec<Curve>,
    failures: Cell<usize>,
}

/// A searched variable and its current function.
struct Curve {
    options: Fp,
    bases: Bases,
    form: Form,
    coefficients: Vec<f64>,
    selection: FpSelection,
    /// Whether its last test was made with the others as they are now.
    is_settled: bool,
}

pub(crate) fn search(
    options: &Regression,
    learnt: Learnt<'_>,
    observations: &Observations<'_>,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Outcome, Error> {
    let Learnt {
        layout,
        encoded,
        open,
        ..
    } = learnt;
    let fixed = layout.only(|term| open.iter().all(|open| term.variables() != [open.variable]))?;
    let fixed = Estimate::new(fixed, &encoded, observations, options.family)?;
    let curves = open.into_iter().map(|open| Curve {
        selection: FpSelection::new(
            &layout.variables[open.variable].column,
            Powers {
                shift: open.shift,
                powers: vec![1.0],
            },
        ),
        options: open.options,
        bases: Bases::new(open.distinct, open.shift),
        form: Form::linear(),
        coefficients: vec![0.0],
        is_settled: false,
    });
    let point = fixed.solution.point.clone();
    let mut search = Search {
        options,
        fixed,
        point,
        curves: curves.collect(),
        failures: Cell::new(0),
    };

    let order = search.order();
    for cycle in 1..=MAX_CYCLES {
        for &index in &order {
            if !search.curves[index].is_settled {
                progress(Progress {
                    cycle,
                    variable: &search.curves[index].selection.variable,
                });
                search.visit(index);
            }
        }
    }

    let mut warnings = Vec::new();
    if search.curves.iter().any(|curve| !curve.is_settled) {
        warnings.push(format!(
            "the powers still changed after {MAX_CYCLES} cycles; these are the last cycle's"
        ));
    }
    if search.failures.get() > 0 {
        warnings.push(format!(
            "{} candidate fits for the fractional polynomials did not converge, and competed with the likelihood that they had reached",
            search.failures.get()
        ));
    }
    let chosen = search
        .curves
        .into_iter()
        .map(|curve| (curve.options, curve.selection))
        .collect();
    Ok(Outcome { chosen, warnings })
}

impl Search<'_> {
    /// Fits the all-linear model, and sorts the variables by what it loses without each.
    fn order(&mut self) -> Vec<usize> {
        let last = self.curves.len() - 1;
        let Contest {
            rest,
            mut free,
            mut point,
            bases,
            form,
            observations,
            ..
        } = self.contest(last);
        let design = &rest.with(bases.columns(form).products);
        free.push(true);
        point.coefficients.push(0.0);
        let newton = Newton {
            likelihood: Likelihood {
                design,
                observations,
            },
            family: self.options.family,
            free,
        };
        let linear = Entrant {
            form: form.clone(),
            solution: newton.solve(point),
        };
        drop(rest);
        self.adopt(last, linear);

        let remaining: Vec<f64> = (0..=last)
            .map(|index| self.contest(index).without().solution.log_likelihood)
            .collect();
        let mut order: Vec<usize> = (0..=last).collect();
        order.sort_by(|&a, &b| remaining[a].total_cmp(&remaining[b]));
        order
    }

    fn contest(&self, index: usize) -> Contest<'_> {
        let others = || {
            self.curves
                .iter()
                .enumerate()
                .filter(|&(other, _)| other != index)
                .map(|(_, curve)| curve)
        };
        let rest = self
            .fixed
            .design
            .with(others().flat_map(|curve| curve.bases.columns(&curve.form).products));
        let mut point = self.point.clone();
        point
            .coefficients
            .extend(others().flat_map(|curve| &curve.coefficients));
        let mut free = self.fixed.solution.free.clone();
        free.resize(rest.columns(), true);
        let Curve {
            bases,
            form,
            coefficients,
            ..
        } = &self.curves[index];
        let (observations, failures) = (&self.fixed.observations, &self.failures);
        Contest {
            options: self.options,
            observations,
            rest,
            free,
            point,
            bases,
            form,
            coefficients,
            failures,
        }
    }

    /// The closed test: the best function of the highest degree against no term, the linear term
    /// and the best of degree 1. The first that it does not beat is taken.
    fn visit(&mut self, index: usize) {
        let Fp { degree, keep, .. } = self.curves[index].options;
        let ladder: Vec<Entrant> = {
            let contest = self.contest(index);
            let (without, screen) = (contest.without(), contest.screen());
            let rungs = [vec![Form::linear()]]
                .into_iter()
                .chain((1..=degree).map(Form::all));
            let fitted = rungs.map(|forms| contest.best(&forms, screen.as_ref(), &without));
            [without.clone()].into_iter().chain(fitted).collect()
        };
        let top = ladder.len() - 1;
        // Each power counts as a parameter beside its coefficient.
        let parameters = [0.0, 1.0, 2.0, 4.0];
        let p_value = |rung: usize| {
            let statistic =
                2.0 * (ladder[top].solution.log_likelihood - ladder[rung].solution.log_likelihood);
            (rung < top)
                .then(|| chi_square_sf(statistic.max(0.0), parameters[top] - parameters[rung]))
        };
        let stands = |&rung: &usize| p_value(rung).is_some_and(|p| p >= self.options.significance);
        let chosen = ladder[(usize::from(keep)..top).find(stands).unwrap_or(top)].clone();

        if chosen.form != self.curves[index].form {
            self.curves
                .iter_mut()
                .for_each(|curve| curve.is_settled = false);
        }
        let Curve {
            selection,
            is_settled,
            ..
        } = &mut self.curves[index];
        *is_settled = true;
        selection.powers = chosen.form.powers();
        (selection.p_inclusion, selection.p_linear, selection.p_fp1) =
            (p_value(0), p_value(1), p_value(2));
        self.adopt(index, chosen);
    }

    /// Makes an entrant of the variable's contest the current model.
    fn adopt(&mut self, index: usize, Entrant { form, solution }: Entrant) {
        let mut coefficients = solution.point.coefficients.into_iter();
        let others = self
            .curves
            .iter_mut()
            .enumerate()
            .filter(|&(other, _)| other != index);
        let slots = self
            .point
            .coefficients
            .iter_mut()
            .chain(others.flat_map(|(_, curve)| &mut curve.coefficients));
        slots
            .zip(&mut coefficients)
            .for_each(|(slot, value)| *slot = value);
        self.point.alpha = solution.point.alpha;
        self.curves[index].coefficients = coefficients.collect();
        self.curves[index].form = form;
    }
}
