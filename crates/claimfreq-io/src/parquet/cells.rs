//! From a Parquet column's values to the cells of a piece.

use std::hash::Hash;

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::page::PageReader;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::Result;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use super::pages::refusal;
use crate::cell::Missing;
use crate::piece::Cells;
use crate::typed::{Style, Value, encode, unsupported};

/// The values of some pages of one column.
pub(super) struct Decoder {
    reader: ColumnReader,
    column: ColumnDescPtr,
    style: Style,
}

impl Decoder {
    pub(super) fn new(column: ColumnDescPtr, style: Style, pages: Box<dyn PageReader>) -> Self {
        Self {
            reader: get_column_reader(column.clone(), pages),
            column,
            style,
        }
    }

    pub(super) fn next(&mut self, rows: usize, missing: &Missing) -> Result<Cells> {
        use ConvertedType::{UINT_8, UINT_16, UINT_32, UINT_64};
        let is_unsigned = matches!(
            self.column.converted_type(),
            UINT_8 | UINT_16 | UINT_32 | UINT_64
        );
        let is_half = self.column.logical_type_ref() == Some(&LogicalType::Float16);
        let batch = Batch {
            rows,
            missing,
            style: &self.style,
            present: self.column.max_def_level(),
        };
        let integer = |signed: i64, unsigned: u64| match is_unsigned {
            true => Value::Unsigned(unsigned),
            false => Value::Signed(signed),
        };
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => batch.read(reader, |x| *x, Value::Boolean),
            ColumnReader::Int32ColumnReader(reader) => batch.read(
                reader,
                |x| *x,
                |x| integer(x.into(), x.cast_unsigned().into()),
            ),
            ColumnReader::Int64ColumnReader(reader) => {
                batch.read(reader, |x| *x, |x| integer(x, x.cast_unsigned()))
            }
            ColumnReader::Int96ColumnReader(reader) => {
                batch.read(reader, |x| x.to_millis(), Value::Signed)
            }
            ColumnReader::FloatColumnReader(reader) => {
                batch.read(reader, |x| x.to_bits(), Value::Float)
            }
            ColumnReader::DoubleColumnReader(reader) => {
                batch.read(reader, |x| x.to_bits(), Value::Double)
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                let values = batch.values(reader)?;
                batch.cells(&values, |x| x.data(), Value::Bytes)
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                let values = batch.values(reader)?;
                batch.cells(
                    &values,
                    |x| x.data(),
                    |bytes| match *bytes {
                        [low, high] if is_half => Value::Half(u16::from_le_bytes([low, high])),
                        _ => Value::Bytes(bytes),
                    },
                )
            }
        }
    }
}

/// What a column's values stand for, or why it is not read. `zone` is that of its timestamps.
pub(super) fn style(column: &ColumnDescriptor, zone: Option<&str>) -> Result<Style, String> {
    use ConvertedType as Old;
    match (column.logical_type_ref(), column.converted_type()) {
        _ if column.max_rep_level() > 0 => Err(unsupported()),
        (Some(LogicalType::Timestamp(timestamp)), _) => {
            let rate = match timestamp.unit {
                TimeUnit::MILLIS => 1_000,
                TimeUnit::MICROS => 1_000_000,
                TimeUnit::NANOS => 1_000_000_000,
            };
            Style::timestamp(rate, zone)
        }
        (Some(LogicalType::Uuid), _) => Ok(Style::Uuid),
        (_, Old::TIMESTAMP_MILLIS) => Style::timestamp(1_000, zone),
        (_, Old::TIMESTAMP_MICROS) => Style::timestamp(1_000_000, zone),
        _ if column.physical_type() == Type::INT96 => Style::timestamp(1_000, zone),
        (_, Old::DECIMAL) if (0..=255).contains(&column.type_scale()) => {
            Ok(Style::Decimal(column.type_scale()))
        }
        (_, Old::DATE) => Ok(Style::Date),
        (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64)
        | (_, Old::INT_8 | Old::INT_16 | Old::INT_32 | Old::INT_64 | Old::UTF8 | Old::ENUM)
        | (None | Some(LogicalType::Unknown | LogicalType::Float16), Old::NONE) => Ok(Style::Plain),
        _ => Err(unsupported()),
    }
}

struct Batch<'a> {
    rows: usize,
    missing: &'a Missing,
    style: &'a Style,
    /// The definition level of a value that is not null.
    present: i16,
}

/// Each row's definition level, and the values of those that are not null.
type Stored<T> = (Vec<i16>, Vec<T>);

impl Batch<'_> {
    fn read<T: DataType, K: Copy + Eq + Hash>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
        key: impl Fn(&T::T) -> K,
        wrap: impl Fn(K) -> Value<'static>,
    ) -> Result<Cells> {
        self.cells(&self.values(reader)?, key, wrap)
    }

    fn values<T: DataType>(&self, reader: &mut ColumnReaderImpl<T>) -> Result<Stored<T::T>> {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) = reader.read_records(self.rows, Some(&mut levels), None, &mut values)?;
        if rows != self.rows {
            return Err(refusal("a column ends before its rows do"));
        }
        levels.resize(rows, self.present);
        Ok((levels, values))
    }

    /// Values are told apart by a `key` that is quick to hash, and only the different ones are wrapped.
    fn cells<'v, 'w, T, K: Copy + Eq + Hash>(
        &self,
        (levels, values): &'v Stored<T>,
        key: impl Fn(&'v T) -> K,
        wrap: impl Fn(K) -> Value<'w>,
    ) -> Result<Cells> {
        let mut keys = values.iter().map(key);
        let keys = (levels.iter()).map(|&level| (level == self.present).then(|| keys.next())?);
        let (mut cells, distinct) = encode(keys);
        for key in distinct {
            let added = self
                .style
                .add(&mut cells, key.map_or(Value::Null, &wrap), self.missing);
            added.map_err(|_| refusal("a text is not UTF-8"))?;
        }
        Ok(cells)
    }
}
