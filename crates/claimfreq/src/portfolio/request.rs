//! Which columns to read, and as what.

use claimfreq_formula::{Formula, Transform};
use claimfreq_glm::{InputKind, MAX_COLUMNS, Model};
use claimfreq_io::{Column, Frame, Text};

use super::load::{Role, load};
use super::loaded::Loaded;
use crate::Error;
use crate::input::{Batches, Input};
use crate::warning::{Log, WarningKind};

/// The variables of a formula or a model, and whichever other columns a command wants.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    columns: Vec<(Role, Column)>,
    /// Set for a formula, to point at the place of an unknown name.
    formula: Option<Formula>,
    strict: bool,
    keep_zero_exposure: bool,
}

/// Some of a file's rows, of which those with a missing value are not in the portfolio.
#[derive(Debug)]
pub(crate) struct Batch {
    pub(crate) loaded: Loaded,
    /// All the rows that were read; `loaded.origin.row` gives a portfolio row's position in them.
    pub(crate) frame: Frame,
    carried: Option<usize>,
}

impl Batch {
    /// The carried column, for all the rows that were read.
    pub(crate) fn carried(&self) -> Option<&Text> {
        self.carried.map(|column| self.frame.text(column))
    }
}

impl Request {
    /// The claims and the variables of a formula.
    pub(crate) fn for_formula(formula: &Formula) -> Self {
        let terms = formula.terms().iter().flat_map(|term| term.variables());
        let uses: Vec<_> = terms
            .map(|variable| (variable.column(), variable.transform()))
            .chain(
                formula
                    .offsets()
                    .iter()
                    .map(|offset| (offset.column(), &Transform::Log)),
            )
            .collect();
        let mut request = Self {
            formula: Some(formula.clone()),
            ..Self::default()
        };
        for (index, &(name, _)) in uses.iter().enumerate() {
            if uses[..index].iter().any(|&(earlier, _)| earlier == name) {
                continue;
            }
            let all = |is: fn(&Transform) -> bool| {
                uses.iter()
                    .all(|&(other, transform)| other != name || is(transform))
            };
            let column = if all(|transform| matches!(transform, Transform::Factor { .. })) {
                Column::labels(name).max_levels(MAX_COLUMNS)
            } else if all(|transform| {
                matches!(transform, Transform::Factor { .. } | Transform::Identity)
            }) {
                Column::inferred(name).max_levels(MAX_COLUMNS)
            } else {
                Column::numbers(name)
            };
            request.columns.push((Role::Variable, column));
        }
        request.claims(formula.response())
    }

    /// The variables of a saved model, without its claims, exposure, weights or ids.
    pub(crate) fn for_model(model: &Model) -> Self {
        Self::default().and_model(model)
    }

    /// Adds the variables of another model.
    pub(crate) fn and_model(mut self, model: &Model) -> Self {
        for input in model.inputs() {
            let is_same = |(role, column): &(Role, Column)| {
                *role == Role::Variable && column.name() == input.name
            };
            match (input.kind, self.columns.iter().position(is_same)) {
                (InputKind::Numbers, Some(known)) => {
                    self.columns[known].1 = Column::numbers(input.name)
                }
                (InputKind::Numbers, None) => self
                    .columns
                    .push((Role::Variable, Column::numbers(input.name))),
                (_, None) => self
                    .columns
                    .push((Role::Variable, Column::labels(input.name))),
                (_, Some(_)) => {}
            }
        }
        self
    }

    pub(crate) fn claims(self, name: &str) -> Self {
        self.with(Role::Claims, Some(Column::counts(name)))
    }

    pub(crate) fn exposure(self, name: Option<&str>) -> Self {
        self.with(Role::Exposure, name.map(Column::non_negative))
    }

    /// Rows of weight 0 stand for no policy, and are left out without a word.
    pub(crate) fn weight(self, name: Option<&str>) -> Self {
        self.with(Role::Weight, name.map(Column::counts))
    }

    /// The column that groups rows into policies.
    pub(crate) fn id(self, name: Option<&str>) -> Self {
        self.with(Role::Id, name.map(Column::labels))
    }

    /// The same, with an id such as `1001.0` taken for the `1001` among those `known`.
    pub(crate) fn known_id(self, name: &str, known: &[String]) -> Self {
        self.with(Role::Id, Some(Column::labels(name).known_levels(known)))
    }

    /// A column that batches hand on as typed. Unlike an id, it takes no memory between batches.
    pub(crate) fn carry(self, name: Option<&str>) -> Self {
        self.with(Role::Carried, name.map(Column::text))
    }

    /// Makes the first row that cannot be used an error.
    pub(crate) fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Keeps the rows without exposure, which can be predicted although they cannot be fitted.
    pub(crate) fn keep_zero_exposure(self) -> Self {
        Self {
            keep_zero_exposure: true,
            ..self
        }
    }

    fn with(mut self, role: Role, column: Option<Column>) -> Self {
        self.columns.extend(column.map(|column| (role, column)));
        self
    }

    /// Reads the whole file, and warns of the rows that are left out.
    pub(crate) fn read(&self, input: Input, log: &mut Log) -> Result<Loaded, Error> {
        let (name, columns) = (input.name().to_owned(), self.columns(&input)?);
        let frame = input.read(&columns, log)?;
        let (loaded, warning) = load(frame, &self.columns, self.strict, self.keep_zero_exposure)?;
        if let Some(warning) = warning {
            log.warn(WarningKind::LeftOut, warning)
                .rows(loaded.excluded.rows);
        }
        if loaded.portfolio.rows() == 0 {
            return Err(Error::data(format!("{name} has no row that can be used")));
        }
        Ok(loaded)
    }

    /// Opens `input` for [`next_batch`](Self::next_batch).
    pub(crate) fn batches(&self, input: Input) -> Result<Batches, Error> {
        let columns = self.columns(&input)?;
        input.batches(&columns)
    }

    /// What to say of the rows that are left out is up to the caller.
    pub(crate) fn next_batch(
        &self,
        batches: &mut Batches,
        log: &mut Log,
    ) -> Result<Option<Batch>, Error> {
        let Some(frame) = batches.next(log)? else {
            return Ok(None);
        };
        let columns = &self.columns;
        let (loaded, _) = load(frame.clone(), columns, self.strict, self.keep_zero_exposure)?;
        Ok(Some(Batch {
            loaded,
            frame,
            carried: columns.iter().position(|(role, _)| *role == Role::Carried),
        }))
    }

    fn columns(&self, input: &Input) -> Result<Vec<Column>, Error> {
        let mut columns: Vec<Column> = self
            .columns
            .iter()
            .map(|(_, column)| column.clone())
            .collect();
        if let Some(formula) = &self.formula {
            let found = columns
                .iter()
                .map(Column::name)
                .filter(|name| input.has(name));
            let names: Vec<&str> = input
                .names()
                .iter()
                .map(String::as_str)
                .chain(found)
                .collect();
            formula
                .check_columns(&names)
                .map_err(|error| unknown_column(&error, input))?;
        }
        // A model without variables still has to count the rows.
        if columns.is_empty() {
            columns.extend(input.names().first().map(Column::text));
        }
        Ok(columns)
    }
}

fn unknown_column(error: &claimfreq_formula::Error, input: &Input) -> Error {
    const SHOWN: usize = 30;
    if let claimfreq_formula::Error::UnknownColumn {
        suggestion: Some(_),
        ..
    } = error
    {
        return Error::usage(error);
    }
    let names = input.names();
    let more = if names.len() > SHOWN { ", …" } else { "" };
    Error::usage(format!(
        "{error}\n{} has: {}{more}\nIf those are not its columns, give --skip, --delimiter or --encoding.",
        input.name(),
        names[..names.len().min(SHOWN)].join(", ")
    ))
}
