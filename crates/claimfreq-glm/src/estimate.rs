//! The maximum of the likelihood for one layout.

use claimfreq_terms::internal::{Encoded, Layout, PortfolioRow, occurring};

use crate::design::{Design, Ranked, Status};
use crate::likelihood::{Likelihood, Newton, Solution, Termination};
use crate::response::Observations;
use crate::{Error, Family};

pub(crate) struct Estimate<'a> {
    pub(crate) layout: Layout,
    pub(crate) design: Design<'a>,
    /// With a mean of 0 for the rows of levels without claims.
    pub(crate) observations: Observations<'a>,
    pub(crate) status: Vec<Status>,
    pub(crate) solution: Solution,
}

impl<'a> Estimate<'a> {
    pub(crate) fn new(
        mut layout: Layout,
        encoded: &[Encoded<'a>],
        observations: &Observations<'a>,
        family: Family,
    ) -> Result<Self, Error> {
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
            family,
            free,
        };
        let solution = newton.solve_from_scratch(likelihood.poisson_from(start));

        // If a column was estimable at the start and is singular at the end, the means of the rows
        // that determined it have gone to 0.
        let mut unbounded: Vec<usize> = (0..status.len())
            .filter(|&j| newton.free[j] && !solution.free[j])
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
        Ok(Self {
            layout,
            design,
            observations,
            status,
            solution,
        })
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

    pub(crate) fn warnings(&self) -> Vec<String> {
        let notes = [
            ("no claims, so a relativity of 0", self.claim_free_cells()),
            (
                "left out as collinear with earlier terms",
                self.names(Status::Aliased),
            ),
            (
                "not estimable beside the levels without claims",
                self.names(Status::Undetermined),
            ),
        ];
        let notes = notes.into_iter().filter(|(_, names)| !names.is_empty());
        notes
            .map(|(what, names)| format!("{what}: {}", list(&names)))
            .collect()
    }

    /// The cells without claims, less those that lie within a level without claims.
    fn claim_free_cells(&self) -> Vec<String> {
        let layout = &self.layout;
        let is_listed = |&(factor, level): &(usize, usize)| {
            layout
                .terms
                .iter()
                .any(|term| term.variables() == [factor] && term.claim_free.contains(&level))
        };
        let mut names = Vec::new();
        for term in &layout.terms {
            let factors = term.variables();
            for &cell in &term.claim_free {
                let levels: Vec<_> = factors
                    .iter()
                    .copied()
                    .zip(layout.levels(&factors, cell))
                    .collect();
                if levels.len() == 1 || !levels.iter().any(is_listed) {
                    let parts = levels
                        .iter()
                        .map(|&(factor, level)| layout.variables[factor].name(level));
                    names.push(parts.collect::<Vec<_>>().join(":"));
                }
            }
        }
        names
    }
}

fn find_claim_free_cells(layout: &mut Layout, encoded: &[Encoded<'_>], claims: &[u64]) {
    for index in 0..layout.terms.len() {
        if !layout.is_categorical(&layout.terms[index]) {
            continue;
        }
        let factors = layout.terms[index].variables();
        let cells = layout.cells(&factors);
        let cell = |row| layout.cell(factors.iter().copied(), &PortfolioRow(encoded, row));
        let claimed = occurring(
            cells,
            (0..claims.len()).filter(|&row| claims[row] > 0).map(cell),
        );
        if claimed.contains(&false) {
            let occupied = occurring(cells, (0..claims.len()).map(cell));
            layout.terms[index].claim_free = (0..cells)
                .filter(|&cell| occupied[cell] && !claimed[cell])
                .collect();
        }
    }
}

fn list(names: &[String]) -> String {
    const SHOWN: usize = 20;
    match names.split_at_checked(SHOWN) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
