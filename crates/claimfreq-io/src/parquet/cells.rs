//! From a Parquet column's values to the cells of a piece.

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::page::PageReader;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use crate::cell::Missing;
use crate::piece::Cells;
use crate::typed::{Style, Value, unsupported};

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
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                batch.read(reader, |value| Value::Boolean(*value))
            }
            ColumnReader::Int32ColumnReader(reader) => {
                batch.read(reader, |value| match is_unsigned {
                    true => Value::Unsigned(value.cast_unsigned().into()),
                    false => Value::Signed((*value).into()),
                })
            }
            ColumnReader::Int64ColumnReader(reader) => {
                batch.read(reader, |value| match is_unsigned {
                    true => Value::Unsigned(value.cast_unsigned()),
                    false => Value::Signed(*value),
                })
            }
            ColumnReader::Int96ColumnReader(reader) => {
                batch.read(reader, |value| Value::Signed(value.to_millis()))
            }
            ColumnReader::FloatColumnReader(reader) => {
                batch.read(reader, |value| Value::Float(value.to_bits()))
            }
            ColumnReader::DoubleColumnReader(reader) => {
                batch.read(reader, |value| Value::Double(value.to_bits()))
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                batch.read(reader, |value| Value::Bytes(value.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                batch.read(reader, |value| match *value.data() {
                    [low, high] if is_half => Value::Half(u16::from_le_bytes([low, high])),
                    _ => Value::Bytes(value.data()),
                })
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

impl Batch<'_> {
    fn read<T: DataType>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
        wrap: impl Fn(&T::T) -> Value<'_>,
    ) -> Result<Cells> {
        let invalid = |reason: &str| ParquetError::General(reason.to_owned());
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) = reader.read_records(self.rows, Some(&mut levels), None, &mut values)?;
        if rows != self.rows {
            return Err(invalid("a column ends before its rows do"));
        }
        levels.resize(rows, self.present);
        let mut values = values.iter().map(wrap);
        let values = levels.iter().map(|&level| {
            let value = (level == self.present).then(|| values.next());
            value.flatten().unwrap_or(Value::Null)
        });
        let cells = self.style.cells(values, self.missing);
        cells.map_err(|_| invalid("a text is not UTF-8"))
    }
}
