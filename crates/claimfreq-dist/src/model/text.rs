//! Reading and writing `name:key=value,...`.

use std::fmt;
use std::str::FromStr;

use super::Model;
use crate::error::Short;
use crate::{Error, Family, Finite};

impl FromStr for Family {
    type Err = Error;

    /// Reads a name, in either letter case.
    fn from_str(name: &str) -> Result<Self, Error> {
        let name = name.trim();
        let mut families = Self::ALL.iter().copied();
        families
            .find(|family| family.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownFamily { name: name.into() })
    }
}

impl FromStr for Model {
    type Err = Error;

    /// Keys may come in any order and either letter case, with spaces round them.
    fn from_str(text: &str) -> Result<Self, Error> {
        let (name, list) = text.split_once(':').unwrap_or((text, ""));
        let family: Family = name.parse()?;
        let malformed = |problem| Error::Specification { family, problem };
        let pairs = read_pairs(list).map_err(malformed)?;
        if family == Family::Table {
            Ok(Finite::new(read_points(&pairs).map_err(malformed)?)?.into())
        } else {
            Self::new(family, &arrange(family, &pairs).map_err(malformed)?)
        }
    }
}

fn read_pairs(list: &str) -> Result<Vec<(&str, f64)>, String> {
    let mut pairs = Vec::new();
    for item in list
        .split(',')
        .map(str::trim)
        .filter(|item| !item.is_empty())
    {
        let Some((key, value)) = item.split_once('=') else {
            let may_be_decimals =
                !pairs.is_empty() && item.bytes().all(|byte| byte.is_ascii_digit());
            let hint = if may_be_decimals {
                " (the decimal mark is a point)"
            } else {
                ""
            };
            return Err(format!("{item:?} is not of the form key=value{hint}"));
        };
        let (key, value) = (key.trim(), value.trim());
        let number = value
            .parse()
            .map_err(|_| format!("the value of {key:?} is {value:?}, which is not a number"))?;
        pairs.push((key, number));
    }
    Ok(pairs)
}

fn read_points(pairs: &[(&str, f64)]) -> Result<Vec<(u64, f64)>, String> {
    if pairs.is_empty() {
        return Err("the table is empty".into());
    }
    let point = |&(key, probability): &(&str, f64)| match key.parse() {
        Ok(count) => Ok((count, probability)),
        Err(_) => Err(format!("{key:?} is not a count")),
    };
    pairs.iter().map(point).collect()
}

/// The values in the family's order.
fn arrange(family: Family, pairs: &[(&str, f64)]) -> Result<Vec<f64>, String> {
    let names = family.parameter_names();
    let mut values = vec![None; names.len()];
    for &(key, value) in pairs {
        let place = names.iter().position(|name| name.eq_ignore_ascii_case(key));
        let place = place.ok_or_else(|| format!("{family} has no parameter {key:?}"))?;
        if values[place].replace(value).is_some() {
            return Err(format!("{} is given twice", names[place]));
        }
    }
    let present =
        |(value, name): (Option<f64>, &&str)| value.ok_or_else(|| format!("{name} is missing"));
    values.into_iter().zip(names).map(present).collect()
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pair = |key: &dyn fmt::Display, value| format!("{key}={}", Short(value));
        let pairs: Vec<_> = match self.as_table() {
            Some(table) => table
                .points()
                .map(|(count, probability)| pair(&count, probability))
                .collect(),
            None => {
                let named = self.family.parameter_names().iter().zip(self.parameters());
                named.map(|(name, &value)| pair(name, value)).collect()
            }
        };
        write!(f, "{}:{}", self.family, pairs.join(","))
    }
}
