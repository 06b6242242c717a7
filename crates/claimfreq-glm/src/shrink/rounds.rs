//! The rounds in which tables are added to a model, each with its fit.

use super::block::Block;
use super::screen::Screen;
use super::search::{LEAST_GAIN, TableSearch};
use super::solver::{CONVERGED_GAIN, PosteriorFit, Solver, Tolerance};
use super::table::Table;
use super::terms::Automatic;
use crate::progress::{Progress, Stage};
use crate::{Error, MAX_COLUMNS, Portfolio};

/// The tolerance between the rounds of a search, which need only rank the candidates.
const ROUGH: Tolerance = Tolerance {
    gain: 1.0,
    drift: 0.15,
    is_fresh: false,
};
/// The tolerance of the final fit.
const FINE: Tolerance = Tolerance {
    gain: CONVERGED_GAIN,
    drift: 0.03,
    is_fresh: false,
};
/// The tolerance of the final fit of a small problem, whose iterations cost next to nothing.
const EXACT: Tolerance = Tolerance {
    gain: 1e-10,
    drift: 1e-7,
    is_fresh: true,
};
/// A problem is small if its dense system has at most this many effects, and its rows times its
/// tables are at most `SMALL_WORK`. An iteration then takes milliseconds.
const SMALL_SIZE: usize = 300;
const SMALL_WORK: usize = 500_000;

pub(super) struct GrowingModel<'a, 'p> {
    pub(super) solver: Solver<'a>,
    /// The table of each of the solver's blocks after the first.
    pub(super) tables: Vec<Table>,
    /// The fits so far.
    pub(super) cycle: usize,
    pub(super) progress: &'p mut dyn FnMut(Progress<'_>),
}

impl GrowingModel<'_, '_> {
    /// Adds the `new` tables and the variables that earn a place beside them. It returns the tables
    /// that are still to be added, which are all of them if no variable is waiting.
    pub(super) fn screen<'c>(
        &mut self,
        mut new: Vec<(Table, Block)>,
        screen: &mut Screen<'c>,
        automatic: &[Automatic<'c>],
    ) -> Result<Vec<(Table, Block)>, Error> {
        while !screen.waiting.is_empty() {
            if !new.is_empty() {
                self.refit(new, false)?;
            }
            new = screen.choose(&self.solver.state);
            if new.is_empty() {
                for term in automatic.iter().filter(|term| term.pairs > 0) {
                    new.extend(screen.choose_partners(&term.columns, &self.solver.state)?);
                }
                break;
            }
        }
        Ok(new)
    }

    /// Adds the `new` tables and what the searches find, and ends with the final fit.
    pub(super) fn search(
        &mut self,
        mut new: Vec<(Table, Block)>,
        mut searches: Vec<TableSearch<'_>>,
        portfolio: &Portfolio<'_>,
    ) -> Result<PosteriorFit, Error> {
        new.extend(
            searches
                .iter_mut()
                .flat_map(TableSearch::tables_to_fit_first),
        );
        while !searches.is_empty() {
            let solution = self.refit(new, false)?;
            for k in (0..self.tables.len()).rev() {
                let gain = || solution.gain(k + 1, &self.solver.blocks[k + 1]);
                if self.tables[k].is_from_search && gain() < LEAST_GAIN {
                    self.tables.remove(k);
                    self.solver.remove(k + 1);
                }
            }
            let chosen = searches
                .iter_mut()
                .map(|search| search.choose(&self.solver.state, portfolio));
            new = chosen.flatten().collect();
            if new.is_empty() {
                break;
            }
        }
        self.refit(new, true)
    }

    fn refit(&mut self, new: Vec<(Table, Block)>, is_last: bool) -> Result<PosteriorFit, Error> {
        self.cycle += 1;
        for (table, block) in new {
            self.tables.push(table);
            self.solver.blocks.push(block);
        }
        let variable = (self.tables.last()).map_or_else(String::new, |last| last.term.to_string());
        let work = self.solver.state.means.len() * self.tables.len();
        let tolerance = match self.solver.size() {
            size if size > 2 * MAX_COLUMNS => {
                return Err(Error::parameter(format!(
                    "the tables have {size} effects to be solved together, and the limit is {}; name fewer variables",
                    2 * MAX_COLUMNS
                )));
            }
            _ if !is_last => ROUGH,
            size if size <= SMALL_SIZE && work <= SMALL_WORK => EXACT,
            _ => FINE,
        };
        let report = Progress {
            stage: Stage::Tables,
            cycle: self.cycle,
            variable: &variable,
        };
        self.solver
            .solve(tolerance, &mut || (self.progress)(report))
    }
}
