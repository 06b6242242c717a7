//! Which columns to read, and as what.

use claimfreq_formula::internal::Shrunk;
use claimfreq_formula::{Expression, Formula};
use claimfreq_io::{Column, Frame, Text};
use claimfreq_tariff::Model;
use claimfreq_terms::MAX_COLUMNS;
use claimfreq_terms::internal::Need;

use super::load::{Role, load};
use super::loaded::LoadedPortfolio;
use crate::Error;
use crate::input::{Input, Wanted, in_order};
use crate::log::Log;
use crate::warning::WarningKind;

/// The columns to read from an [`Input`]: the variables of a formula or a model, and any claims,
/// exposure, weights and ids. The default asks for nothing. A column that is given as text may also be
/// an expression.
///
/// ```
/// use claimfreq_source::{Input, Log, Request, Source, load_model};
///
/// let table = "table,variable,level,relativity\n(Base),,,0.1\nzone,zone,A,1\n";
/// let model = load_model(Source::reader("tariff.csv", table.as_bytes()))?;
/// let renewals = Source::reader("renewals.csv", "policy,zone\nP1,A\nP2,B\n".as_bytes());
/// let input = Input::open_for([&model], renewals)?;
/// let loaded = Request::for_model(&model).id(Some("policy")).read(input, &mut Log::default())?;
/// assert_eq!(loaded.id(1), Some("P2"));
///
/// let error = loaded.error(model.predict(&loaded.portfolio).unwrap_err());
/// assert_eq!((error.row(), error.column()), (Some(3), Some("zone")));
/// # Ok::<(), claimfreq_source::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Request {
    sources: Vec<SourceColumn>,
    /// The variables' expressions that have to be evaluated to find the rows in which they are
    /// missing. Any other expression is missing exactly where one of its columns is.
    expressions: Vec<Expression>,
    /// Whether those are a formula's, which have yet to learn the order of the data's categories.
    is_for_formula: bool,
    /// The variables' expressions that would measure time if their columns held dates.
    periods: Vec<Expression>,
    /// The columns that are not variables.
    others: Vec<(Role, Wanted)>,
    strict: bool,
    keep_zero_exposure: bool,
}

/// A column that variables read, with the most demanding of their needs.
#[derive(Clone, Debug)]
struct SourceColumn {
    name: String,
    need: Need,
    /// Whether a row in which it is missing has to be left out.
    is_required: bool,
    /// Whether each of its labels would be a coefficient.
    is_factor: bool,
}

/// Some of a file's rows, of which those with a missing value are not in the portfolio.
#[derive(Debug)]
#[non_exhaustive]
pub struct Batch {
    /// The rows that can be used.
    pub loaded: LoadedPortfolio,
    /// All the rows that were read. [`Origin::row`](crate::Origin::row) gives a usable row's position in them.
    pub frame: Frame,
    carried: Option<usize>,
}

impl Batch {
    /// The column that was asked for with [`Request::carry`], for all the rows that were read.
    pub fn carried(&self) -> Option<&Text> {
        self.carried.map(|column| self.frame.text(column))
    }
}

impl Request {
    /// Asks for the claims and the variables of a formula whose `.` has been
    /// [expanded](Formula::expand), as by the input's [names](Input::names).
    ///
    /// # Errors
    /// If the formula names a column that `input` lacks.
    pub fn for_formula(formula: &Formula, input: &Input) -> Result<Self, Error> {
        let names = input.names_for(formula.mentions().chain([formula.response()]));
        (formula.check_columns(&names)).map_err(|error| input.unknown_column(error))?;
        let mut request = Self {
            is_for_formula: true,
            ..Self::default()
        };
        for variable in formula.variables() {
            let need = match formula.offsets().contains(variable) {
                true => Need::Numbers,
                false => variable.transform().need(),
            };
            let expression = variable.expression();
            request.add_required(
                variable.columns().zip(variable.source().needs(need)),
                expression,
                expression.is_none(),
            );
        }
        // A shrunk table has a cell for a missing value, so its columns are not required.
        for variable in formula.shrunk().iter().flat_map(Shrunk::variables) {
            let needs = variable.source().needs(match variable.transform().need() {
                // `s(x)` of a plain column accepts dates as well as numbers.
                Need::Any if variable.expression().is_none() => Need::Ordered,
                need => need,
            });
            request.add(variable.columns().zip(needs), false, false);
            request.note_period(variable.expression());
        }
        Ok(request.claims(formula.response()))
    }

    /// Asks for the variables of a model, but not for its claims, exposure, weights or ids.
    pub fn for_model(model: &Model) -> Self {
        Self::default().and_model(model)
    }

    /// Adds the variables of another model.
    pub fn and_model(mut self, model: &Model) -> Self {
        for variable in model.variables() {
            let expression = variable
                .computed
                .as_ref()
                .map(|computed| &computed.expression);
            self.add_required(
                fitted_needs(variable.sources().into_iter(), expression),
                expression,
                false,
            );
        }
        for key in model.keys() {
            let has_bands = key.bands().is_some();
            let needs = fitted_needs(key.computed.sources(), Some(&key.computed.expression));
            let needs = needs.map(|(name, need)| match need {
                Need::Text if !key.unit.is_number() => (name, Need::TextOrDates),
                // Bands that a person typed take numbers, or labels such as 18-24.
                Need::Text if has_bands => (name, Need::TextOrNumbers),
                _ => (name, need),
            });
            self.note_period(Some(&key.computed.expression));
            match key.missing {
                true => self.add(needs, false, false),
                false => self.add_required(needs, Some(&key.computed.expression), false),
            }
        }
        self
    }

    /// Adds those columns of a model's flat tables that `input` has. A flat table changes no price,
    /// so its column is optional, and is read only so that claims can be shown by it.
    #[doc(hidden)]
    pub fn and_flat_tables(mut self, model: &Model, input: &Input) -> Self {
        for key in model.all_keys() {
            let is_new = |name: &str| self.sources.iter().all(|known| known.name != name);
            let needs = fitted_needs(key.computed.sources(), Some(&key.computed.expression));
            let needs: Vec<_> = needs
                .filter(|(name, _)| is_new(name) && input.spelling(name).is_some())
                .collect();
            self.add(needs.into_iter(), false, false);
        }
        self
    }

    /// Not public API: whether some variable reads this column.
    #[doc(hidden)]
    pub fn has_variable(&self, column: &str) -> bool {
        self.sources.iter().any(|source| source.name == column)
    }

    /// Adds the columns of expressions that may be missing.
    #[doc(hidden)]
    pub fn optional<'e>(mut self, expressions: impl IntoIterator<Item = &'e Expression>) -> Self {
        for expression in expressions {
            let needs: Vec<_> = expression
                .columns()
                .zip(expression.needs(Need::Any))
                .collect();
            // A column that a model already reads as labels is not turned into numbers unless the
            // expression needs that, because its levels have to keep their spelling.
            let is_new = |(name, need): &(&str, Need)| {
                *need > Need::Any || self.sources.iter().all(|known| known.name != *name)
            };
            let needs: Vec<_> = needs.into_iter().filter(is_new).collect();
            self.add(needs.into_iter(), false, false);
        }
        self
    }

    /// Adds the columns of an expression that has to be a number.
    #[doc(hidden)]
    pub fn required(mut self, expression: &Expression) -> Self {
        let needs = expression.columns().zip(expression.needs(Need::Numbers));
        self.add_required(needs, Some(expression), false);
        self
    }

    /// Adds the columns of an expression that has to have a label, which may be a number.
    #[doc(hidden)]
    pub fn required_label(mut self, expression: &Expression) -> Self {
        let needs = expression.columns().zip(expression.needs(Need::Text));
        self.add_required(needs, Some(expression), false);
        self
    }

    /// Adds the columns of a variable without whose value a row is left out. If its expression deals
    /// with missing values, the columns may have them, and the expression's value decides.
    fn add_required<'n>(
        &mut self,
        needs: impl Iterator<Item = (&'n str, Need)>,
        expression: Option<&Expression>,
        is_factor: bool,
    ) {
        self.note_period(expression);
        let expression = expression.filter(|expression| expression.handles_missing());
        self.add(needs, expression.is_none(), is_factor);
        let new = expression.filter(|new| !self.expressions.contains(new));
        self.expressions.extend(new.cloned());
    }

    /// Keeps an expression for the check on long periods, if it may measure time.
    fn note_period(&mut self, expression: Option<&Expression>) {
        let new = expression.filter(|new| new.may_measure_time() && !self.periods.contains(new));
        self.periods.extend(new.cloned());
    }

    /// Adds columns with their needs. One that is already there takes the stricter of each rule.
    fn add<'n>(
        &mut self,
        needs: impl Iterator<Item = (&'n str, Need)>,
        is_required: bool,
        is_factor: bool,
    ) {
        for (name, need) in needs {
            match self.sources.iter_mut().find(|known| known.name == name) {
                Some(known) => {
                    known.need = known.need.max(need);
                    known.is_required |= is_required;
                    known.is_factor |= is_factor;
                }
                None => self.sources.push(SourceColumn {
                    name: name.to_owned(),
                    need,
                    is_required,
                    is_factor,
                }),
            }
        }
    }

    /// Adds the number of claims of each row.
    pub fn claims(self, text: &str) -> Self {
        self.with(Role::Claims, Some(Wanted::counts(text)))
    }

    /// Adds the time at risk. Here as for the weight and the id, `None` adds nothing.
    pub fn exposure(self, text: Option<&str>) -> Self {
        self.with(Role::Exposure, text.map(Wanted::non_negative))
    }

    /// Adds the number of policies that a row stands for. A row of weight 0 stands for none, so it is
    /// left out without a warning.
    pub fn weight(self, text: Option<&str>) -> Self {
        self.with(Role::Weight, text.map(Wanted::counts))
    }

    /// Adds the column that groups rows into policies.
    pub fn id(self, name: Option<&str>) -> Self {
        self.with(Role::Id, name.map(Column::labels).map(Wanted::column))
    }

    /// Adds that column, and takes an id such as `1001.0` for the `1001` among those `known`.
    #[doc(hidden)]
    pub fn known_id(self, name: &str, known: &[String]) -> Self {
        let column = Column::labels(name).known_levels(known);
        self.with(Role::Id, Some(Wanted::column(column)))
    }

    /// Adds a column that each batch hands on as it was typed. Unlike an id, it takes no memory
    /// between batches.
    #[doc(hidden)]
    pub fn carry(self, name: Option<&str>) -> Self {
        self.with(Role::Carried, name.map(Column::text).map(Wanted::column))
    }

    /// Makes the first row that cannot be used an error.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Keeps the rows without exposure, which can be predicted although they cannot be fitted.
    pub fn keep_zero_exposure(self) -> Self {
        Self {
            keep_zero_exposure: true,
            ..self
        }
    }

    fn with(mut self, role: Role, wanted: Option<Wanted>) -> Self {
        self.others.extend(wanted.map(|wanted| (role, wanted)));
        self
    }

    /// Reads all the rows, and warns of those that are left out for a missing value or zero exposure.
    ///
    /// # Errors
    /// If a value is not what its column has to hold, or no row can be used.
    pub fn read(&self, input: Input, log: &mut Log) -> Result<LoadedPortfolio, Error> {
        let name = input.name().to_owned();
        let (frame, selected) = input
            .with_periods(&self.periods)
            .read(&self.wanted(), log)?;
        let (mut loaded, description) = self.load(frame)?;
        loaded.origin.selected = selected;
        if let Some((description, first)) = description.zip(loaded.origin.first_excluded()) {
            log.warn_at(WarningKind::LeftOut, first, |first| {
                format!("{description}; the first is {first}")
            })
            .rows(loaded.excluded.rows);
        }
        if loaded.portfolio.rows() == 0 {
            return Err(Error::data(format!("{name} has no row that can be used")));
        }
        Ok(loaded)
    }

    /// Hands `visit` the rows a batch at a time, so that memory does not grow with them. It does not
    /// warn of rows that are left out, which each batch counts.
    ///
    /// # Errors
    /// If `input` lacks a column or a value is not what its column has to hold, and those of `visit`.
    #[doc(hidden)]
    pub fn for_each_batch<E: From<Error>>(
        &self,
        input: Input,
        log: &mut Log,
        mut visit: impl FnMut(Batch, &mut Log) -> Result<(), E>,
    ) -> Result<(), E> {
        let input = input.with_periods(&self.periods);
        let mut batches = input.batches(&self.wanted(), log)?;
        while let Some(frame) = batches.next(log)? {
            batches.read_during(|| {
                let batch = Batch {
                    loaded: self.load(frame.clone())?.0,
                    frame,
                    carried: self.columns().position(|(role, _)| role == Role::Carried),
                };
                visit(batch, log)
            })?;
        }
        Ok(())
    }

    fn load(&self, frame: Frame) -> Result<(LoadedPortfolio, Option<String>), Error> {
        let columns: Vec<_> = self.columns().collect();
        let position = |name: &str| self.sources.iter().position(|source| source.name == name);
        let mut expressions = self.expressions.clone();
        for expression in expressions.iter_mut().filter(|_| self.is_for_formula) {
            *expression = in_order(
                expression,
                &frame,
                expression.columns().filter_map(position),
            )?;
        }
        load(
            frame,
            &columns,
            &expressions,
            self.strict,
            self.keep_zero_exposure,
        )
    }

    fn wanted(&self) -> Vec<Wanted> {
        self.columns().map(|(_, wanted)| wanted).collect()
    }

    fn columns(&self) -> impl Iterator<Item = (Role, Wanted)> {
        let sources = self.sources.iter().map(|source| {
            let role = if source.is_required {
                Role::Variable
            } else {
                Role::Optional
            };
            match Wanted::source(&source.name, source.need) {
                wanted if source.is_factor => (role, wanted.max_levels(MAX_COLUMNS)),
                wanted => (role, wanted),
            }
        });
        sources.chain(self.others.iter().cloned())
    }
}

/// How to read the columns of a model's variable, from what they held when it was fitted.
fn fitted_needs<'n>(
    sources: impl Iterator<Item = (&'n str, Need)>,
    expression: Option<&Expression>,
) -> impl Iterator<Item = (&'n str, Need)> {
    let uses = expression
        .map(|expression| expression.needs(Need::Text))
        .unwrap_or_default();
    sources
        .enumerate()
        .map(move |(column, (name, saved))| match saved {
            // A saved model may record the columns of `start == end` as levels although they held dates.
            Need::Text if uses.get(column) == Some(&Need::Ordered) => (name, Need::TextOrDates),
            Need::Presence => (name, Need::Text),
            _ => (name, saved),
        })
}
