//! Actual against expected claims in the labelled groups of a variable.

use serde::{Deserialize, Serialize};

use crate::error::{Error, check_length};
use crate::predictions::Predictions;
use crate::totals::{Band, Sums, Totals};

/// Actual against expected claims by one rating variable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variable {
    /// The column's name.
    pub variable: String,
    /// The names of its two parts, if it is a [pair](Predictions::by_pair) of variables.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variables: Vec<String>,
    /// Its levels or ranges.
    pub groups: Vec<Group>,
}

/// A level of a factor, or a range of a continuous variable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Group {
    /// The level, or the range in words.
    pub label: String,
    /// The level of each variable of a [pair](Predictions::by_pair).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<String>,
    /// The least value of a range.
    pub lower: Option<f64>,
    /// The largest value of a range.
    pub upper: Option<f64>,
    /// Its actual and expected claims.
    #[serde(flatten)]
    pub totals: Totals,
}

impl Predictions<'_> {
    /// The totals by a factor called `name`, whose level in row `r` is `labels[codes[r]]`. The groups
    /// are in the order of `labels`, without the levels that do not occur.
    ///
    /// ```
    /// let predictions = claimfreq_validate::Predictions::new(&[1, 0, 2], &[0.5, 0.25, 1.0])?;
    /// let zones = predictions.by_label("zone", &[1, 0, 1], &["rural", "urban"])?;
    /// assert_eq!((zones.groups[1].label.as_str(), zones.groups[1].totals.ratio), ("urban", Some(2.0)));
    /// # Ok::<(), claimfreq_validate::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless there is one code per row, and each is a position in `labels`.
    pub fn by_label(
        &self,
        name: &str,
        codes: &[u32],
        labels: &[impl AsRef<str>],
    ) -> Result<Variable, Error> {
        check_codes(codes, labels.len())?;
        check_length("levels", codes.len(), self.claims.len())?;
        let mut levels = vec![(Sums::default(), false); labels.len()];
        for row in self.rows() {
            let (sums, occurs) = &mut levels[codes[row] as usize];
            *sums += self.sums(row);
            *occurs = true;
        }
        let levels = labels.iter().zip(levels).filter(|(_, (_, occurs))| *occurs);
        let groups = levels.map(|(label, (sums, _))| Group {
            label: label.as_ref().to_owned(),
            levels: Vec::new(),
            lower: None,
            upper: None,
            totals: sums.totals(),
        });
        Ok(Variable {
            variable: name.to_owned(),
            variables: Vec::new(),
            groups: groups.collect(),
        })
    }

    /// The totals by two factors together, under one `name`. Each factor is its name, its codes and
    /// its labels, as for [`by_label`](Self::by_label). The groups are the combinations that occur,
    /// with the second factor changing fastest.
    ///
    /// ```
    /// let predictions = claimfreq_validate::Predictions::new(&[1, 0, 2], &[0.5, 0.25, 1.0])?;
    /// let (years, zones) = (["2023", "2024"], ["rural", "urban"]);
    /// let pair = predictions.by_pair("year:zone", [("year", &[1, 0, 1], &years), ("zone", &[0, 1, 0], &zones)])?;
    /// assert_eq!((pair.groups[1].label.as_str(), pair.groups[1].totals.actual), ("2024:rural", 3.0));
    /// # Ok::<(), claimfreq_validate::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`by_label`](Self::by_label), for either factor.
    pub fn by_pair<L: AsRef<str>>(
        &self,
        name: &str,
        factors: [(&str, &[u32], &[L]); 2],
    ) -> Result<Variable, Error> {
        for (_, codes, labels) in factors {
            check_length("levels", codes.len(), self.claims.len())?;
            check_codes(codes, labels.len())?;
        }
        let codes = Vec::from_iter(factors[0].1.iter().zip(factors[1].1).map(|(&a, &b)| [a, b]));
        let group = |(codes, totals): ([u32; 2], Totals)| {
            let levels = [0, 1].map(|at| factors[at].2[codes[at] as usize].as_ref().to_owned());
            Group {
                label: levels.join(":"),
                levels: levels.into(),
                lower: None,
                upper: None,
                totals,
            }
        };
        Ok(Variable {
            variable: name.to_owned(),
            variables: factors.map(|(name, ..)| name.to_owned()).into(),
            groups: self.by_level(&codes)?.into_iter().map(group).collect(),
        })
    }

    /// The totals by a continuous variable called `name`, in the ranges of
    /// [`by_band`](Self::by_band), with labels such as `18 to 24`.
    ///
    /// # Errors
    /// Those of [`by_band`](Self::by_band).
    pub fn by_range(&self, name: &str, values: &[f64], bands: usize) -> Result<Variable, Error> {
        let group = |Band {
                         lower,
                         upper,
                         totals,
                     }| Group {
            label: match lower == upper {
                true => shortest(lower),
                false => format!("{} to {}", shortest(lower), shortest(upper)),
            },
            levels: Vec::new(),
            lower: Some(lower),
            upper: Some(upper),
            totals,
        };
        Ok(Variable {
            variable: name.to_owned(),
            variables: Vec::new(),
            groups: self
                .by_band(values, bands)?
                .into_iter()
                .map(group)
                .collect(),
        })
    }
}

fn check_codes(codes: &[u32], labels: usize) -> Result<(), Error> {
    match codes.iter().position(|&code| code as usize >= labels) {
        Some(row) => Err(Error::Value {
            name: "the code",
            row,
            value: codes[row].into(),
            rule: "below the number of labels",
        }),
        None => Ok(()),
    }
}

/// A number in full, with an exponent only if it is very large or very small.
fn shortest(value: f64) -> String {
    if value == 0.0 || (1e-6..1e16).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}
