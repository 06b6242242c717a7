//! The maximum of the likelihood for one layout.

mod aliases;
mod cell_names;
mod cells;
mod warnings;

use claimfreq_terms::internal::{Encoded, Layout, PortfolioRow};

use crate::Error;
use crate::design::{Design, Ranked, Status};
use crate::law::CountLaw;
use crate::likelihood::{Likelihood, Newton, Solution, Termination};
use crate::response::Observations;

pub(crate) use cells::binary_columns_with_claim_free_cells;
use cells::find_claim_free_cells;

pub(crate) struct Estimate<'a> {
    pub(crate) layout: Layout,
    pub(crate) design: Design<'a>,
    /// In these, the rows of levels without claims have a mean of 0.
    pub(crate) observations: Observations<'a>,
    pub(crate) status: Vec<Status>,
    /// The information on each working column in the Poisson model without variables. For a
    /// level, that is the claims that it expects at the portfolio's frequency.
    pub(crate) null_information: Vec<f64>,
    pub(crate) solution: Solution,
}

impl<'a> Estimate<'a> {
    pub(crate) fn new(
        layout: Layout,
        encoded: &[Encoded<'a>],
        observations: &Observations<'a>,
        law: CountLaw,
        on_step: &dyn Fn(),
    ) -> Result<Self, Error> {
        let estimate = Self::unchecked(layout, encoded, observations, law, on_step);
        let Self {
            layout,
            status,
            solution,
            ..
        } = &estimate;

        // If a column was estimable at the start and is singular at the end, the means of the rows
        // that determined it have gone to 0.
        let mut unbounded: Vec<usize> = (0..status.len())
            .filter(|&j| status[j] == Status::Estimated && !solution.free[j])
            .collect();
        if let Termination::Unbounded(growing) = &solution.termination {
            unbounded.extend(
                growing
                    .iter()
                    .filter(|&&column| column > 0 || growing.len() == 1),
            );
        }
        if !unbounded.is_empty() {
            let names = layout.names();
            let terms = unbounded.iter().take(10).map(|&j| names[j].clone());
            return Err(Error::separation(terms.collect()));
        }
        if solution.termination != Termination::Converged {
            return Err(Error::not_converged(solution.iterations));
        }
        Ok(estimate)
    }

    /// The estimate at which the iteration ends, even if that is not a maximum.
    pub(crate) fn unchecked(
        mut layout: Layout,
        encoded: &[Encoded<'a>],
        observations: &Observations<'a>,
        law: CountLaw,
        on_step: &dyn Fn(),
    ) -> Self {
        let mut observations = observations.clone();
        find_claim_free_cells(&mut layout, encoded, observations.claims);
        if layout.terms.iter().any(|term| !term.claim_free.is_empty()) {
            observations.mark_claim_free(|row| {
                layout
                    .terms
                    .iter()
                    .any(|term| layout.is_claim_free(term, &PortfolioRow(encoded, row)))
            });
        }
        let Ranked {
            design,
            status,
            start,
        } = Ranked::new(&layout, encoded, &observations);
        let likelihood = Likelihood {
            design: &design,
            observations: &observations,
        };
        let free = status
            .iter()
            .map(|&status| status == Status::Estimated)
            .collect();
        let newton = Newton {
            likelihood,
            law,
            free,
            on_step,
        };
        let null_information = (0..status.len()).map(|j| start.gram.at(j, j)).collect();
        let solution = newton.highest(newton.solve_from_scratch(likelihood.poisson_from(start)));
        Self {
            layout,
            design,
            observations,
            status,
            null_information,
            solution,
        }
    }

    pub(crate) fn likelihood(&self) -> Likelihood<'_> {
        Likelihood {
            design: &self.design,
            observations: &self.observations,
        }
    }

    /// The rank of the design matrix. As in R, a level without claims counts.
    pub(crate) fn rank(&self) -> usize {
        self.status
            .iter()
            .filter(|&&status| status != Status::Aliased)
            .count()
    }

    /// The names of the columns with this status.
    pub(crate) fn names(&self, wanted: Status) -> Vec<String> {
        let columns = self.layout.names().into_iter().zip(&self.status);
        columns
            .filter(|&(_, &status)| status == wanted)
            .map(|(name, _)| name)
            .collect()
    }
}
