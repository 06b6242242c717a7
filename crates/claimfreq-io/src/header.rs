//! The names of a table's columns, and finding one by the name a user gave.

use claimfreq_text::nearest;

use crate::cell::fold;
use crate::error::Error;

#[derive(Clone, Debug)]
pub(crate) struct Header {
    /// A name for every field of a row; empty where the file gives none.
    pub(crate) names: Vec<String>,
    /// The fields that hold data: neither blank nor an index written by R or pandas.
    pub(crate) data_columns: Vec<usize>,
}

impl Header {
    pub(crate) fn data_names(&self) -> Vec<String> {
        self.data_columns
            .iter()
            .map(|&field| self.name(field))
            .collect()
    }

    /// The fields that are compared with their sums, to recognise totals.
    pub(crate) fn compared_fields(&self) -> impl Iterator<Item = usize> {
        self.data_columns.iter().copied().take(64)
    }

    /// A field's name, or R's for a field that has none.
    pub(crate) fn name(&self, field: usize) -> String {
        match self.names[field].as_str() {
            "" => format!("V{}", field + 1),
            name => name.to_owned(),
        }
    }

    pub(crate) fn find(&self, file: &str, name: &str) -> Result<usize, Error> {
        let matching = |is_match: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.names.len())
                .filter(|&field| is_match(&self.name(field)))
                .collect()
        };
        let folded = fold(name);
        let mut found = matching(&|other| other == name);
        if found.is_empty() {
            found = matching(&|other| fold(other) == folded);
        }
        let (file, name) = (file.to_owned(), name.to_owned());
        match found[..] {
            [field] => Ok(field),
            [] => {
                let names = self.data_names();
                let nearest = nearest(&name, names.iter().map(String::as_str)).map(str::to_owned);
                Err(Error::UnknownColumn {
                    file,
                    name,
                    nearest,
                    names,
                })
            }
            _ => Err(Error::DuplicateColumn { file, name }),
        }
    }
}

/// Whether R or pandas gives this name to the row labels that it writes or reads back.
pub(crate) fn is_index_name(name: &str) -> bool {
    matches!(name, "" | "Unnamed: 0" | "...1" | "row.names") || name.starts_with("__index_level_")
}
