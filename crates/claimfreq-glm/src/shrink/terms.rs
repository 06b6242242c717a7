//! From a formula's terms to the tables that a fit starts with, and its searches.

use claimfreq_design::internal::chunks;
use claimfreq_formula::internal::Shrunk;
use claimfreq_formula::{Formula, Variable};

use super::block::Block;
use super::column::Column;
use super::pair::PairAxis;
use super::screen::{Candidate, Screen};
use super::search::{DEFAULT_PAIRS, same_cells};
use super::table::Table;
use crate::{Error, FitWarning, FitWarningKind, Portfolio};

pub(super) struct StartingTables<'c> {
    pub(super) first: Vec<(Table, Block)>,
    pub(super) screen: Screen<'c>,
    pub(super) automatic: Vec<Automatic<'c>>,
    pub(super) warnings: Vec<FitWarning>,
}

/// A term `auto()`.
pub(super) struct Automatic<'c> {
    pub(super) columns: Vec<&'c Column<'c>>,
    pub(super) pairs: usize,
    pub(super) tries_values: bool,
}

/// The values of each variable of the formula's tables, once.
pub(super) fn columns<'a>(
    formula: &'a Formula,
    portfolio: &'a Portfolio<'_>,
) -> Result<Vec<Column<'a>>, Error> {
    let mut variables: Vec<&Variable> = Vec::new();
    for variable in formula.shrunk().iter().flat_map(Shrunk::variables) {
        variables.extend((!variables.contains(&variable)).then_some(variable));
    }
    let columns = chunks::map(&variables, |variable| Column::new(variable, portfolio));
    columns.into_iter().collect()
}

impl<'c> StartingTables<'c> {
    pub(super) fn new(
        formula: &Formula,
        columns: &'c [Column<'c>],
        portfolio: &Portfolio<'_>,
    ) -> Result<Self, Error> {
        let column = |variable: &Variable| {
            let found = columns.iter().find(|column| column.variable == variable);
            found.expect("every variable has its column")
        };
        let is_written = |variable: &Variable| {
            let one_way = formula
                .shrunk()
                .iter()
                .filter(|term| matches!(term, Shrunk::Cred { .. } | Shrunk::Smooth { .. }));
            let mut all = formula
                .terms()
                .iter()
                .flat_map(|term| term.variables())
                .chain(one_way.flat_map(Shrunk::variables));
            all.any(|other| other.source() == variable.source())
        };
        let (mut first, mut warnings) = (Vec::<(Table, Block)>::new(), Vec::new());
        let mut automatic = Vec::new();
        for term in formula.shrunk() {
            let mut named: Vec<&Column<'_>> = Vec::new();
            for variable in term.variables() {
                named.extend(
                    named
                        .iter()
                        .all(|known| known.variable != variable)
                        .then(|| column(variable)),
                );
            }
            if let Shrunk::Auto { pairs, values, .. } = term {
                named = usable_columns(named, formula, portfolio, &mut warnings)?;
                automatic.push(Automatic {
                    columns: named.clone(),
                    pairs: pairs.unwrap_or(DEFAULT_PAIRS),
                    tries_values: *values,
                });
            }
            // A two-way table holds only the interaction, so its variables get one-way tables too.
            let implied = named.iter().filter(|column| !is_written(column.variable));
            let mut tables = chunks::map(&Vec::from_iter(implied), |column| Table::one_way(column));
            match *term {
                Shrunk::Cred { sd, .. } => tables.push(Table::cred(named[0], sd)),
                Shrunk::Smooth { rises, .. } => tables.push(Table::smooth(named[0], rises)),
                Shrunk::Pair(_) => tables.push(Ok(Table::pair(
                    [&PairAxis::new(named[0])?, &PairAxis::new(named[1])?],
                    portfolio,
                ))),
                Shrunk::Auto { .. } => {}
            }
            for table in tables {
                let (table, block) = table?;
                match first
                    .iter()
                    .find(|known| same_cells(&known.0.term, &table.term))
                {
                    Some((known, _)) if known.term != table.term && table.keys.len() == 1 => {
                        let reason = format!(
                            "{} and {} are two tables of the same cells",
                            known.term, table.term
                        );
                        return Err(Error::parameter(reason));
                    }
                    Some(_) => {}
                    None => first.push((table, block)),
                }
            }
        }
        // A table of `auto` is tested, unless another term of the formula asks for its variable too.
        let others = formula
            .shrunk()
            .iter()
            .filter(|term| !matches!(term, Shrunk::Auto { .. }));
        let asked_for = Vec::from_iter(others.flat_map(Shrunk::variables).map(Variable::source));
        let tried_as = |table: &Table| {
            let source = table.term.variables()[0].source();
            let is_of_table = |column: &&&Column<'_>| {
                column.variable.source() == source
                    && column.unit.is_none() == matches!(table.term, Shrunk::Cred { .. })
            };
            let mut terms = automatic.iter().filter(|_| !asked_for.contains(&source));
            terms.find_map(|term: &Automatic<'c>| {
                Some((*term.columns.iter().find(is_of_table)?, term.tries_values))
            })
        };
        let tried = Vec::from_iter(first.iter().map(|(table, _)| tried_as(table)));
        let mut waiting = Vec::new();
        if Screen::is_needed(tried.iter().flatten().count()) {
            for (table, tried) in std::mem::take(&mut first).into_iter().zip(tried) {
                match tried {
                    Some((column, tries_values)) => waiting.push(Candidate {
                        column,
                        table,
                        tries_values,
                    }),
                    None => first.push(table),
                }
            }
        }
        Ok(Self {
            screen: Screen::new(waiting),
            automatic,
            first,
            warnings,
        })
    }
}

/// The columns that `auto()` can rate by.
fn usable_columns<'c>(
    columns: Vec<&'c Column<'c>>,
    formula: &Formula,
    portfolio: &Portfolio<'_>,
    warnings: &mut Vec<FitWarning>,
) -> Result<Vec<&'c Column<'c>>, Error> {
    let claims = portfolio.claims().unwrap_or_default();
    let leaks = chunks::map(&columns, |column| column.check_leak(portfolio, claims));
    leaks.into_iter().collect::<Result<(), _>>()?;
    let is_usable = |column: &&Column<'_>| {
        let name = column.variable.column();
        if column.size() == 1 {
            let message = format!("auto() leaves out `{name}`, which has a single value");
            warnings.push(FitWarning::new(
                FitWarningKind::SingleLevel,
                [name],
                message,
            ));
        } else if formula.is_from_dot(name) && column.is_identifier(claims) {
            warnings.push(FitWarning::of_identifier(name));
        } else {
            return true;
        }
        false
    };
    Ok(columns.into_iter().filter(is_usable).collect())
}
