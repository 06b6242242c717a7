//! The saved form of a model: JSON whose floats read back exactly.

mod check;
mod pretty;

use claimfreq_terms::Error;
use claimfreq_terms::internal::{Coding, Variable};
use claimfreq_text::date::DateOrder;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::covariance::{CovarianceMatrix, LargeFactor};
use crate::data::DataSummary;
use crate::evidence::Evidence;
use crate::exposure::Exposure;
use crate::linear::LinearModel;
use crate::lookup::Lookup;
use crate::model::{Columns, Family, Model};
use crate::risk::AlphaPower;
use check::{SavedTerm, covers, layout, require};
use pretty::lay_out;

const FORMAT: &str = "claimfreq-model";
const VERSION: u64 = 5;

/// The keys that every version of the format has.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct File {
    format: String,
    #[serde(deserialize_with = "known_version")]
    version: u64,
    formula: String,
    family: Family,
    panel: bool,
    alpha: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    alpha_power: Option<AlphaPower>,
    columns: Columns,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    missing: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    dates: Option<DateOrder>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    data: Option<DataSummary>,
    variables: Vec<Variable>,
    offsets: Vec<Variable>,
    terms: Vec<SavedTerm>,
    coefficients: Vec<SavedCoefficient>,
    covariance: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    large_factor: Option<LargeFactor>,
    exposure: Exposure,
    #[serde(default, skip_serializing_if = "Evidence::is_empty")]
    evidence: Evidence,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tables: Vec<Lookup>,
}

#[derive(Serialize, Deserialize)]
struct SavedCoefficient {
    term: String,
    // Without this, serde would take a missing estimate for null.
    #[serde(deserialize_with = "Option::deserialize")]
    estimate: Option<f64>,
    centre: f64,
}

impl Model {
    /// The model as JSON, which [`from_json`](Self::from_json) reads back exactly.
    pub fn to_json(&self) -> String {
        if self.is_absent {
            return "null".to_owned();
        }
        lay_out(&serde_json::to_string(self).expect("strings, numbers and lists always serialise"))
    }

    /// Reads a saved model, and checks that its parts agree with each other.
    ///
    /// # Errors
    /// [`Error::NewerModel`] for a later format, and [`Error::DamagedModel`] for anything else
    /// that is not a model.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let text = text.trim_start_matches('\u{feff}');
        let Header { format, version } = serde_json::from_str(text).map_err(Error::damaged)?;
        check_header(&format, version)?;
        Self::from_file(serde_json::from_str(text).map_err(Error::damaged)?)
    }

    /// The oldest version of the format that can hold this model. It is saved in that version, so
    /// that earlier releases can read it too.
    fn oldest_version(&self) -> u64 {
        let needs_version_2 = |variable: &Variable| {
            variable.computed.is_some()
                || matches!(variable.coding, Coding::BSpline(_) | Coding::Polynomial(_))
                || variable.factor().is_some_and(|factor| factor.left_closed)
        };
        let family_needs_version_2 = match self.family {
            Family::Poisson | Family::NegativeBinomial => false,
            Family::QuasiPoisson => true,
        };
        if self.linear.covariance.large_factor.is_some() {
            5
        } else if self.alpha_power.is_some() {
            4
        } else if self.all_keys().any(|key| !key.unit.is_number()) {
            3
        } else if family_needs_version_2
            || self.variables().any(needs_version_2)
            || !self.lookups.is_empty()
        {
            2
        } else {
            1
        }
    }

    fn to_file(&self) -> File {
        let layout = &self.linear.layout;
        let coefficients = layout
            .names()
            .into_iter()
            .zip(&self.linear.coefficients)
            .zip(&self.linear.centres);
        File {
            format: FORMAT.to_owned(),
            version: self.oldest_version(),
            formula: self.formula.clone(),
            family: self.family,
            panel: self.panel,
            alpha: self.alpha,
            alpha_power: self.alpha_power,
            columns: self.columns.clone(),
            variables: layout.variables.clone(),
            offsets: layout.offsets.clone(),
            terms: layout
                .terms
                .iter()
                .map(|term| SavedTerm {
                    variables: term.variables(),
                    claim_free: term.claim_free.clone(),
                })
                .collect(),
            coefficients: coefficients
                .map(|((term, &estimate), &centre)| SavedCoefficient {
                    term,
                    estimate,
                    centre,
                })
                .collect(),
            covariance: self.linear.covariance.triangle.clone(),
            large_factor: self.linear.covariance.large_factor.clone(),
            exposure: self.linear.exposure.clone(),
            missing: self.missing.clone(),
            dates: self.dates,
            data: self.data.clone(),
            evidence: self.linear.evidence.clone(),
            tables: self.lookups.clone(),
        }
    }

    fn from_file(file: File) -> Result<Self, Error> {
        check_header(&file.format, file.version)?;
        require(
            file.numbers().all(|number| number.is_finite()),
            "a number is not finite",
        )?;
        let layout = layout(file.variables, file.terms, file.offsets)?;

        let names = file
            .coefficients
            .iter()
            .map(|coefficient| &coefficient.term);
        require(
            names.eq(&layout.names()),
            "the coefficients are not those of its terms",
        )?;
        require(
            file.coefficients[0].estimate.is_some(),
            "it has no intercept",
        )?;
        let covariance = CovarianceMatrix {
            triangle: file.covariance,
            large_factor: file.large_factor,
        };
        require(
            covariance.is_valid(layout.columns()),
            "the covariance is not that of its coefficients",
        )?;
        let is_valid_alpha = match file.family {
            Family::Poisson | Family::QuasiPoisson => file.alpha == 0.0,
            Family::NegativeBinomial => file.alpha >= 0.0,
        };
        require(is_valid_alpha, "alpha is impossible for its family")?;
        let is_negbin = file.family == Family::NegativeBinomial;
        require(
            file.alpha_power.is_none_or(|by| is_negbin && by.is_valid()),
            "the power of alpha is impossible",
        )?;
        require(
            covers(&file.exposure, &layout),
            "the exposure is not that of its variables",
        )?;
        require(
            file.evidence.is_valid_for(&layout),
            "the evidence is not that of its terms",
        )?;
        require(
            file.tables.iter().all(Lookup::is_valid),
            "a table is not that of its cells",
        )?;
        let saved = || file.coefficients.iter();
        let linear = LinearModel {
            layout,
            coefficients: saved().map(|coefficient| coefficient.estimate).collect(),
            covariance,
            centres: saved().map(|coefficient| coefficient.centre).collect(),
            exposure: file.exposure,
            evidence: file.evidence,
        };
        let model = Self {
            formula: file.formula,
            family: file.family,
            panel: file.panel,
            alpha: file.alpha,
            alpha_power: file.alpha_power,
            columns: file.columns,
            dates: file.dates,
            data: file.data,
            ..Self::new(linear, file.tables)
        };
        Ok(model.with_missing(file.missing))
    }
}

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.require_present().map_err(serde::ser::Error::custom)?;
        self.to_file().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_file(File::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

impl File {
    /// Every number that has to be finite. JSON has no infinity or NaN, but other formats of serde
    /// do.
    fn numbers(&self) -> impl Iterator<Item = &f64> {
        let variables = self
            .variables
            .iter()
            .flat_map(|variable| match &variable.coding {
                Coding::Linear | Coding::Log => [].iter().chain(None),
                Coding::Factor(factor) => factor.breaks.iter().chain(None),
                Coding::Spline(spline) => spline.knots.iter().chain(None),
                Coding::Powers(powers) => powers.powers.iter().chain(Some(&powers.shift)),
                Coding::BSpline(spline) => spline.knots.iter().chain(None),
                Coding::Polynomial(polynomial) => polynomial
                    .steps
                    .as_flattened()
                    .iter()
                    .chain(Some(&polynomial.constant)),
            });
        let coefficients = self.coefficients.iter();
        let Exposure {
            levels,
            numbers,
            labels,
        } = &self.exposure;
        variables
            .chain([&self.alpha])
            .chain(
                self.data
                    .iter()
                    .flat_map(|data| [&data.rows, &data.exposure].into_iter().chain(&data.claims)),
            )
            .chain(coefficients.flat_map(|saved| saved.estimate.iter().chain([&saved.centre])))
            .chain(self.covariance.iter().flatten())
            .chain(levels.iter().flat_map(|table| &table.exposure))
            .chain(
                labels
                    .iter()
                    .flat_map(|table| &table.exposure)
                    .map(|(_, total)| total),
            )
            .chain(
                numbers
                    .iter()
                    .flat_map(|table| [&table.values, &table.exposure, &table.means])
                    .flatten(),
            )
    }
}

fn check_header(format: &str, version: u64) -> Result<(), Error> {
    require(format == FORMAT && version > 0, "it names another format")?;
    if version > VERSION {
        return Err(Error::newer_model(version));
    }
    Ok(())
}

/// Refuses a newer version as soon as it is read, before its other keys can fail to parse.
fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    let version = u64::deserialize(deserializer)?;
    check_header(FORMAT, version).map_err(de::Error::custom)?;
    Ok(version)
}
