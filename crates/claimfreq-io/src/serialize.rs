//! Serde for the options and for places.

use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::error::Error;
use crate::options::{Decimal, ReadOptions, Separator, Totals};
use crate::place::Place;

/// The options as the texts that they parse from.
#[derive(Serialize, Deserialize)]
#[serde(rename = "ReadOptions", deny_unknown_fields)]
struct Written {
    delimiter: Option<String>,
    decimal: Option<String>,
    encoding: Option<String>,
    skip: Option<u64>,
    missing: Option<Vec<String>>,
    sheet: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    totals: Option<String>,
}

impl Serialize for ReadOptions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let written = Written {
            delimiter: self.delimiter.map(|delimiter| match delimiter.0 {
                Separator::Byte(byte) => char::from(byte).to_string(),
                Separator::Spaces(1) => "space".to_owned(),
                Separator::Spaces(_) => "aligned".to_owned(),
            }),
            decimal: self.decimal.map(|decimal| match decimal {
                Decimal::Point => "point".to_owned(),
                Decimal::Comma => "comma".to_owned(),
            }),
            encoding: self.encoding.map(|encoding| encoding.0.name().to_owned()),
            skip: self.skip,
            missing: self.missing.clone(),
            sheet: self.sheet.clone(),
            totals: (self.totals == Totals::Keep).then(|| "keep".to_owned()),
        };
        written.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ReadOptions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        fn parse<T: std::str::FromStr<Err = Error>, E: de::Error>(
            text: Option<String>,
        ) -> Result<Option<T>, E> {
            text.map(|text| text.parse().map_err(E::custom)).transpose()
        }
        let written = Written::deserialize(deserializer)?;
        Ok(Self {
            delimiter: parse(written.delimiter)?,
            decimal: parse(written.decimal)?,
            encoding: parse(written.encoding)?,
            skip: written.skip,
            missing: written.missing,
            sheet: written.sheet,
            totals: parse(written.totals)?.unwrap_or_default(),
        })
    }
}

/// As its `file` and its `line`.
impl Serialize for Place {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut place = serializer.serialize_struct("Place", 2)?;
        place.serialize_field("file", self.file())?;
        place.serialize_field("line", &self.line())?;
        place.end()
    }
}
