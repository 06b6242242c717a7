//! A function's keyword arguments, by name.

use std::fmt::Display;
use std::str::FromStr;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::failure::Failure;

/// Binds each keyword argument to a variable of its name: `take!(options => seed: u64, id: Text)`.
macro_rules! take {
    ($options:ident => $($name:ident: $type:ty),+ $(,)?) => {
        $(let $name: $type = $options.get(stringify!($name))?;)+
    };
}

/// A column's name or an expression, if one was given.
pub(crate) type Text = Option<String>;

pub(crate) struct Options<'py>(pub(crate) Bound<'py, PyDict>);

impl<'py> Options<'py> {
    /// An argument that is absent counts as `None`.
    pub(crate) fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        let py = self.0.py();
        let value = self.0.get_item(name)?;
        let value = value.unwrap_or_else(|| py.None().into_bound(py));
        value.extract::<T>().map_err(|error| {
            let error: PyErr = error.into();
            Failure::usage(format_args!("{name}: {}", error.value(py))).into()
        })
    }

    pub(crate) fn parse<T: FromStr<Err: Display>>(&self, name: &str) -> PyResult<Option<T>> {
        let parsed = self.get::<Text>(name)?.map(|text| text.parse()).transpose();
        Ok(parsed.map_err(|error| Failure::usage(format_args!("{name}: {error}")))?)
    }

    /// An argument that takes one of a few names.
    pub(crate) fn one_of<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        let Some(given) = self.get::<Text>(name)? else {
            return Ok(None);
        };
        if let Some(&(_, found)) = choices.iter().find(|(choice, _)| *choice == given) {
            return Ok(Some(found));
        }
        let names: Vec<_> = choices
            .iter()
            .map(|(choice, _)| format!("{choice:?}"))
            .collect();
        let message = format!(
            "{name} is {given:?}; it must be one of {}",
            names.join(", ")
        );
        Err(Failure::usage(message).into())
    }
}
