//! A fitted model apart from its data.

use claimfreq_terms::Error;
use claimfreq_terms::internal::{Key, Layout, PolicyEncoder, Variable};
use claimfreq_text::date::DateOrder;
use serde::{Deserialize, Serialize};

use crate::checks::Checks;
use crate::covariance::CovarianceMatrix;
use crate::data::DataSummary;
use crate::doubt::{Doubt, Doubts};
use crate::evidence::Evidence;
use crate::exposure::Exposure;
use crate::input::{Input, merged};
use crate::linear::LinearModel;
use crate::lookup::{Lookup, used_tables};
use crate::request::typed_inputs;
use crate::risk::AlphaPower;

/// The terms, coefficients and covariance of a regression, and the distribution of its exposure
/// over each variable. It holds no policy's data.
///
/// It comes from [`from_json`](Self::from_json), from `Fit::model` in `claimfreq-glm`, or from a
/// rating table through [`from_csv`](Self::from_csv).
/// `Serialize` and `Deserialize` use the saved format, with the same checks.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub(crate) formula: String,
    pub(crate) family: Family,
    pub(crate) panel: bool,
    pub(crate) alpha: f64,
    pub(crate) alpha_power: Option<AlphaPower>,
    pub(crate) columns: Columns,
    pub(crate) linear: LinearModel,
    /// The tables of shrunk terms, of fixed relativities, or of a rating table's file.
    pub(crate) lookups: Vec<Lookup>,
    /// The positions of the lookups that prices depend on.
    pub(crate) used: Vec<usize>,
    /// It turns one policy into a row of the design. It is derived, and is not saved.
    pub(crate) encoder: PolicyEncoder,
    /// The codes that stood for a missing value in the fitted data.
    pub(crate) missing: Vec<String>,
    pub(crate) dates: Option<DateOrder>,
    pub(crate) data: Option<DataSummary>,

    /// These two are derived as well, and are not saved.
    pub(crate) checks: Checks,
    pub(crate) typed_inputs: Vec<Input>,
    /// See [`Model::absent`].
    pub(crate) is_absent: bool,
}

/// The distribution of a row's claims.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Family {
    /// Variance μ.
    #[serde(rename = "poisson")]
    Poisson,
    /// NB2, with variance μ + αμ². R's `theta` is 1/α.
    #[default]
    #[serde(rename = "negbin")]
    NegativeBinomial,
    /// The Poisson's estimates with variance φμ, where φ is Pearson's dispersion. It widens errors
    /// and intervals; probabilities of counts stay the Poisson's.
    #[serde(rename = "quasipoisson")]
    QuasiPoisson,
}

/// The names of the columns that are not variables.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Columns {
    pub(crate) response: String,
    pub(crate) exposure: Option<String>,
    pub(crate) weight: Option<String>,
    pub(crate) id: Option<String>,
}

impl Model {
    /// A Poisson model of these terms and tables, with no formula and no names of columns.
    pub(crate) fn new(linear: LinearModel, lookups: Vec<Lookup>) -> Self {
        let used = used_tables(&lookups);
        let used_keys = used.iter().flat_map(|&table| &lookups[table].keys);
        let keys = lookups.iter().flat_map(|lookup| &lookup.keys);
        let key_columns = keys.flat_map(|key| key.computed.expression.columns());
        let inputs = inputs(&linear, used_keys.clone());
        Self {
            formula: String::new(),
            family: Family::Poisson,
            panel: false,
            alpha: 0.0,
            alpha_power: None,
            columns: Columns::default(),
            encoder: PolicyEncoder::new(&linear.layout, key_columns),
            typed_inputs: typed_inputs(&inputs, used_keys),
            checks: Checks::new(&linear, inputs),
            missing: Vec::new(),
            dates: None,
            data: None,
            is_absent: false,
            linear,
            lookups,
            used,
        }
    }

    /// The model of a rating table, whose only coefficient is the logarithm of `base`.
    ///
    /// # Errors
    /// Fails unless the base frequency is positive and finite.
    pub(crate) fn of_tables(base: f64, lookups: Vec<Lookup>) -> Result<Self, Error> {
        if !base.ln().is_finite() {
            return Err(Error::parameter(format!(
                "the base frequency is {base}; it must be positive"
            )));
        }
        let names: Vec<&str> = lookups.iter().map(|lookup| lookup.term.as_str()).collect();
        let formula = if names.is_empty() {
            "1".to_owned()
        } else {
            names.join(" + ")
        };
        let intercept = LinearModel {
            layout: Layout::new(Vec::new(), &[], Vec::new())?,
            coefficients: vec![Some(base.ln())],
            covariance: CovarianceMatrix::new(1, |_, _| 0.0, 0..0, std::iter::empty()),
            centres: vec![0.0],
            exposure: Exposure::default(),
            evidence: Evidence::default(),
        };
        Ok(Self {
            formula,
            ..Self::new(intercept, lookups)
        })
    }

    /// Records which columns of a file held the exposure, the weights and the policies' ids, so
    /// that whoever loads the model can read another file the same way.
    pub fn with_columns(
        mut self,
        exposure: Option<&str>,
        weight: Option<&str>,
        id: Option<&str>,
    ) -> Self {
        let [exposure, weight, id] = [exposure, weight, id].map(|name| name.map(str::to_owned));
        self.columns = Columns {
            exposure,
            weight,
            id,
            ..self.columns
        };
        self
    }

    /// Records the codes that stood for a missing value in the fitted data, such as `-99`, in place
    /// of any earlier ones. Scoring refuses such a code as a number or an exposure.
    pub fn with_missing(mut self, codes: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.missing = codes
            .into_iter()
            .map(|code| code.as_ref().to_owned())
            .collect();
        self.checks.numbers.set_missing(&self.missing);
        self
    }

    /// The recorded codes for a missing value, with which to read another file the same way.
    pub fn missing(&self) -> &[String] {
        &self.missing
    }

    /// Records the order of day and month in the fitted file.
    pub fn with_dates(mut self, order: impl Into<Option<DateOrder>>) -> Self {
        self.dates = order.into();
        self
    }

    /// The recorded order of day and month, for reading a file whose dates could be in either
    /// order.
    pub fn dates(&self) -> Option<DateOrder> {
        self.dates
    }

    /// Records the data that it was fitted on, or with `None` forgets it. No price depends on it.
    pub fn with_data(mut self, data: impl Into<Option<DataSummary>>) -> Self {
        self.data = data.into();
        self
    }

    /// The recorded name, filter and totals of the data that it was fitted on.
    pub fn data(&self) -> Option<&DataSummary> {
        self.data.as_ref()
    }

    /// Whether it was read from a rating table. It then names no column of claims or exposure, has
    /// no intervals, and is a Poisson until it is given [α](Self::with_alpha).
    pub fn is_table(&self) -> bool {
        self.columns.response.is_empty()
    }

    /// The formula, with the chosen shifts and powers.
    pub fn formula(&self) -> &str {
        &self.formula
    }

    /// The name of the column of claims.
    pub fn response(&self) -> &str {
        &self.columns.response
    }

    /// The name of the column of exposure, if one was recorded.
    pub fn exposure_column(&self) -> Option<&str> {
        self.columns.exposure.as_deref()
    }

    /// The name of the column of weights, if one was recorded.
    pub fn weight_column(&self) -> Option<&str> {
        self.columns.weight.as_deref()
    }

    /// The name of the column of policies' ids, if one was recorded.
    pub fn id_column(&self) -> Option<&str> {
        self.columns.id.as_deref()
    }

    /// The family that was fitted.
    pub fn family(&self) -> Family {
        self.family
    }

    /// Whether the fit grouped rows by policy.
    pub fn is_panel(&self) -> bool {
        self.panel
    }

    /// The columns that the terms and offsets read, each once. A table whose relativities are all 1
    /// reads none; a policy may have its column, or lack it.
    pub fn inputs(&self) -> Vec<Input> {
        inputs(&self.linear, self.keys())
    }

    /// Each coefficient's name and its effect on the logarithm of the frequency, from
    /// `(Intercept)` on. One that was aliased or belongs to a level without claims has no estimate.
    pub fn coefficients(&self) -> Vec<(String, Option<f64>)> {
        let names = self.linear.layout.names().into_iter();
        names
            .zip(self.linear.coefficients.iter().copied())
            .collect()
    }

    /// The covariance matrix of the [`coefficients`](Self::coefficients), row by row, as R's `vcov`
    /// gives it. The row and the column of a coefficient without an estimate hold zeros.
    /// Beside `cred` or `s` terms, the intercept's are those of its sum with the tables' means.
    pub fn covariance(&self) -> Vec<Vec<f64>> {
        self.linear.covariance_matrix()
    }

    /// What is doubtful in the model itself, whatever rows it will price: curves that run wild,
    /// levels priced at 0, cells of an interaction without data, and robust errors of one row.
    pub fn doubts(&self) -> Vec<Doubt> {
        let mut doubts = Doubts::default();
        (self.checks).note_model(&self.linear.layout, |_| true, &mut doubts.of(None));
        doubts.finish()
    }

    /// The names of the tables in which policies are looked up: all those of a rating table, or a
    /// fitted model's `cred`, `s` and `auto` terms and the tables that it held fixed.
    ///
    /// ```
    /// let model = claimfreq_tariff::Model::from_csv(
    ///     "table,variable,level,relativity
    ///      (Base),,,0.1
    ///      territory,zone,A,1.2
    ///      power,kw / weight,<1,0.9
    ///      power,kw / weight,1+,1.3",
    /// )?;
    /// assert!(model.table_names().eq(["territory", "power"]));
    /// assert!(model.one_way_columns().eq(["zone"]));
    /// # Ok::<(), claimfreq_tariff::Error>(())
    /// ```
    pub fn table_names(&self) -> impl Iterator<Item = &str> {
        self.lookups.iter().map(|lookup| lookup.term.as_str())
    }

    /// The columns that are the only variable of one of [those tables](Self::table_names). A
    /// regression that holds the tables fixed must not have a term in such a column, because its
    /// coefficients would undo the table.
    pub fn one_way_columns(&self) -> impl Iterator<Item = &str> {
        let one_way = self.lookups.iter().filter(|lookup| lookup.keys.len() == 1);
        one_way.filter_map(|lookup| lookup.keys[0].computed.expression.as_column())
    }

    /// Not public API: the tables that prices depend on.
    #[doc(hidden)]
    pub fn used_lookups(&self) -> impl Iterator<Item = &Lookup> {
        self.used.iter().map(|&table| &self.lookups[table])
    }

    /// Not public API: the variables of the plain terms, and then the offsets.
    #[doc(hidden)]
    pub fn variables(&self) -> impl Iterator<Item = &Variable> + Clone {
        self.linear.variables()
    }

    /// Not public API: the keys of the tables that prices depend on.
    #[doc(hidden)]
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.used_lookups().flat_map(|lookup| &lookup.keys)
    }

    /// Not public API: the keys of all tables, including those whose relativities are all 1.
    #[doc(hidden)]
    pub fn all_keys(&self) -> impl Iterator<Item = &Key> {
        self.lookups.iter().flat_map(|lookup| &lookup.keys)
    }
}

/// The columns that the plain terms, the offsets and these keys of tables read.
fn inputs<'a>(linear: &'a LinearModel, keys: impl Iterator<Item = &'a Key>) -> Vec<Input> {
    let of_keys = keys.flat_map(|key| key.computed.sources());
    merged(
        linear
            .variables()
            .flat_map(Variable::sources)
            .chain(of_keys),
    )
}
