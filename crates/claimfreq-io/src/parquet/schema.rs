//! What Arrow and pandas record about a column beyond Parquet's own types.
//!
//! Arrow's schema is a FlatBuffers message. A few of its fields are read here, which spares the
//! `parquet` feature the Arrow crates.

use base64::Engine;
use foldhash::HashMap;
use parquet::basic::ConvertedType;
use parquet::file::metadata::FileMetaData;
use serde_json::Value;

use crate::typed::Style;

// Positions of fields, and a type's tag, in Arrow's Message.fbs and Schema.fbs.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_TAG: usize = 2;
const FIELD_TYPE: usize = 3;
const FIELD_DICTIONARY: usize = 4;
const FIELD_CHILDREN: usize = 5;
const FIELD_METADATA: usize = 6;
const DICTIONARY_IS_ORDERED: usize = 2;
const ENTRY_KEY: usize = 0;
const ENTRY_VALUE: usize = 1;
const DURATION_UNIT: usize = 0;
const DURATION_TAG: u8 = 18;
const TIMESTAMP_ZONE: usize = 1;
const TIMESTAMP_TAG: u8 = 10;

pub(super) struct Annotation {
    pub(super) is_categorical: bool,
    /// Whether its dictionary lists the categories from the lowest to the highest.
    pub(super) is_ordered: bool,
    /// The time zone of its timestamps.
    pub(super) zone: Option<String>,
    /// That of durations and periods, which Parquet stores as plain integers.
    pub(super) style: Option<Result<Style, String>>,
}

/// An annotation for each column. A record that cannot be decoded says nothing.
pub(super) fn annotations(file: &FileMetaData) -> Vec<Annotation> {
    let entry = |key: &str| {
        file.key_value_metadata()?
            .iter()
            .find(|entry| entry.key == key)?
            .value
            .as_deref()
    };
    let arrow =
        entry("ARROW:schema").and_then(|text| base64::prelude::BASE64_STANDARD.decode(text).ok());
    let fields = arrow
        .as_deref()
        .and_then(Object::schema)
        .into_iter()
        .flat_map(|schema| schema.objects(SCHEMA_FIELDS));
    let fields: HashMap<_, _> = fields
        .filter_map(|field| Some((field.text(FIELD_NAME)?, field)))
        .collect();
    let pandas: Value = entry("pandas")
        .and_then(|text| serde_json::from_str(text).ok())
        .unwrap_or_default();
    let series = pandas["columns"].as_array().into_iter().flatten();
    let series: HashMap<_, _> = series
        .filter_map(|series| Some((series["field_name"].as_str()?, series)))
        .collect();

    let annotate = |column: &parquet::schema::types::ColumnDescPtr| {
        let path = column.path().parts();
        let field = path.split_first().and_then(|(name, rest)| {
            rest.iter()
                .try_fold(*fields.get(name.as_str())?, |parent, name| {
                    parent
                        .objects(FIELD_CHILDREN)
                        .find(|child| child.text(FIELD_NAME) == Some(name))
                })
        });
        let series = series
            .get(column.path().string().as_str())
            .copied()
            .unwrap_or(&Value::Null);
        let extension = Style::of_extension(|key| field?.metadata(key));
        let duration = || Some(Ok(Style::Duration(field?.duration_rate()?)));
        let period = || {
            series["numpy_type"]
                .as_str()?
                .strip_prefix("period[")?
                .strip_suffix(']')
        };
        // fastparquet stores a duration as a time of day.
        let is_timedelta = series["numpy_type"]
            .as_str()
            .is_some_and(|name| name.starts_with("timedelta64"));
        let is_time = column.converted_type() == ConvertedType::TIME_MICROS;
        Annotation {
            style: (extension
                .or_else(duration)
                .or_else(|| period().map(Style::period)))
            .or((is_timedelta && is_time).then_some(Ok(Style::Duration(1_000_000)))),
            is_categorical: column.converted_type() == ConvertedType::ENUM
                || field.is_some_and(|field| field.slot(FIELD_DICTIONARY).is_some())
                || series["pandas_type"] == "categorical",
            is_ordered: field.and_then(Object::is_ordered) == Some(true)
                || series["metadata"]["ordered"] == true,
            zone: field
                .and_then(Object::zone)
                .or(series["metadata"]["timezone"].as_str())
                .map(str::to_owned),
        }
    };
    file.schema_descr().columns().iter().map(annotate).collect()
}

/// A FlatBuffers table, string or vector, by its position in the message.
#[derive(Clone, Copy)]
struct Object<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Object<'a> {
    /// The message follows its length, and before that may stand a marker of four bytes.
    fn schema(bytes: &'a [u8]) -> Option<Self> {
        let bytes = bytes.strip_prefix(&[0xff; 4]).unwrap_or(bytes).get(4..)?;
        Self { bytes, at: 0 }.follow(0)?.object(MESSAGE_HEADER)
    }

    fn is_ordered(self) -> Option<bool> {
        let dictionary = self.object(FIELD_DICTIONARY)?;
        Some(dictionary.read(dictionary.slot(DICTIONARY_IS_ORDERED)?)? != [0])
    }

    fn zone(self) -> Option<&'a str> {
        let is_timestamp = self.read(self.slot(FIELD_TYPE_TAG)?)? == [TIMESTAMP_TAG];
        self.object(FIELD_TYPE)
            .filter(|_| is_timestamp)?
            .text(TIMESTAMP_ZONE)
    }

    /// The ticks in a second, if the field holds durations. Without a unit, they are milliseconds.
    fn duration_rate(self) -> Option<i64> {
        let is_duration = self.read(self.slot(FIELD_TYPE_TAG)?)? == [DURATION_TAG];
        let duration = self.object(FIELD_TYPE).filter(|_| is_duration)?;
        let [unit] = duration
            .slot(DURATION_UNIT)
            .map_or(Some([1]), |at| self.read(at))?;
        (unit <= 3).then(|| 1000_i64.pow(unit.into()))
    }

    fn metadata(self, key: &str) -> Option<&'a str> {
        let mut entries = self.objects(FIELD_METADATA);
        entries
            .find(|entry| entry.text(ENTRY_KEY) == Some(key))?
            .text(ENTRY_VALUE)
    }

    fn read<const BYTES: usize>(self, at: usize) -> Option<[u8; BYTES]> {
        self.bytes.get(at..)?.first_chunk().copied()
    }

    /// The object that the offset at `at` points to.
    fn follow(self, at: usize) -> Option<Self> {
        let at = at.checked_add(u32::from_le_bytes(self.read(at)?) as usize)?;
        Some(Self { at, ..self })
    }

    /// Where a table stores one of its fields, if it has it.
    fn slot(self, field: usize) -> Option<usize> {
        let index = self
            .at
            .checked_sub_signed(i32::from_le_bytes(self.read(self.at)?) as isize)?;
        let entry = |at| Some(usize::from(u16::from_le_bytes(self.read(index + at)?)));
        let (size, at) = (entry(0)?, 4 + 2 * field);
        let offset = entry(at).filter(|&offset| at < size && offset > 0)?;
        Some(self.at + offset)
    }

    fn object(self, field: usize) -> Option<Self> {
        self.follow(self.slot(field)?)
    }

    /// The length of a string or a vector, which stands before its contents.
    fn length(self) -> usize {
        self.read(self.at).map_or(0, u32::from_le_bytes) as usize
    }

    fn text(self, field: usize) -> Option<&'a str> {
        let text = self.object(field)?;
        str::from_utf8(self.bytes.get(text.at..)?.get(4..)?.get(..text.length())?).ok()
    }

    fn objects(self, field: usize) -> impl Iterator<Item = Self> {
        self.object(field).into_iter().flat_map(|vector| {
            (1..=vector.length()).map_while(move |index| vector.follow(vector.at + 4 * index))
        })
    }
}
