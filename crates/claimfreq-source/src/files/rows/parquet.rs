//! Rows as a Parquet file, a row group at a time.

use std::io::{self, Write};
use std::sync::Arc;

use claimfreq_page::Cell;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::sink::RowSink;

const GROUP_ROWS: usize = 100_000;

pub(super) fn write<E: From<io::Error>>(
    out: &mut dyn Write,
    header: &[String],
    fill: impl FnOnce(RowSink<'_>) -> Result<(), E>,
) -> Result<(), E> {
    let mut file = File {
        header,
        columns: vec![Vec::new(); header.len()],
        writer: None,
    };
    fill(&mut |row| {
        (file.columns.iter_mut().zip(row)).for_each(|(column, cell)| column.push(cell.clone()));
        match file.columns[0].len() {
            GROUP_ROWS => file.write_group(out, false),
            _ => Ok(()),
        }
    })?;
    Ok(file.write_group(out, true)?)
}

struct File<'a> {
    header: &'a [String],
    /// The cells that are still to be written.
    columns: Vec<Vec<Cell>>,
    /// The first group decides the types. The writer needs an output that can be sent to another
    /// thread, so it gets a buffer, which is emptied after each group.
    writer: Option<SerializedFileWriter<Vec<u8>>>,
}

impl File<'_> {
    fn write_group(&mut self, out: &mut dyn Write, is_last: bool) -> io::Result<()> {
        let mut writer = self.writer.take().map_or_else(|| self.open(), Ok)?;
        if !self.columns[0].is_empty() {
            let types = Vec::from_iter(
                writer
                    .schema_descr()
                    .columns()
                    .iter()
                    .map(|column| column.physical_type()),
            );
            let mut group = writer.next_row_group()?;
            for (cells, physical) in self.columns.iter_mut().zip(types) {
                let column = group
                    .next_column()?
                    .expect("the schema has a field for each column");
                write_column(column, physical, &std::mem::take(cells))?;
            }
            group.close()?;
        }
        if is_last {
            return out.write_all(&writer.into_inner()?);
        }
        out.write_all(&std::mem::take(self.writer.insert(writer).inner_mut()))
    }

    fn open(&self) -> Result<SerializedFileWriter<Vec<u8>>> {
        let field = |(name, cells): (&String, &Vec<Cell>)| {
            let has = |test: fn(&Cell) -> bool| cells.iter().any(test);
            let (physical, logical) = if has(|cell| matches!(cell, Cell::Text(_))) {
                (Physical::BYTE_ARRAY, Some(LogicalType::String))
            } else if has(|cell| whole(cell).is_some())
                && !has(|cell| matches!(cell, Cell::Real(..)))
            {
                (Physical::INT64, None)
            } else {
                (Physical::DOUBLE, None)
            };
            let field = Type::primitive_type_builder(name, physical).with_logical_type(logical);
            field
                .with_repetition(Repetition::OPTIONAL)
                .build()
                .map(Arc::new)
        };
        let fields = self
            .header
            .iter()
            .zip(&self.columns)
            .map(field)
            .collect::<Result<_>>()?;
        let schema = Type::group_type_builder("schema")
            .with_fields(fields)
            .build()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY);
        SerializedFileWriter::new(Vec::new(), schema.into(), properties.build().into())
    }
}

fn write_column(
    column: SerializedColumnWriter<'_>,
    physical: Physical,
    cells: &[Cell],
) -> Result<()> {
    match physical {
        Physical::BYTE_ARRAY => write_values::<ByteArrayType>(column, cells, |cell| match cell {
            Cell::Text(text) => Some(ByteArray::from(text.as_str())),
            _ => None,
        }),
        Physical::INT64 => write_values::<Int64Type>(column, cells, whole),
        _ => write_values::<DoubleType>(column, cells, |cell| match *cell {
            Cell::Real(value, _) => Some(value),
            _ => Some(whole(cell)? as f64),
        }),
    }
}

/// A blank and an undefined number are null. Any other cell has to have a `value`.
fn write_values<T: DataType>(
    mut column: SerializedColumnWriter<'_>,
    cells: &[Cell],
    value: impl Fn(&Cell) -> Option<T::T>,
) -> Result<()> {
    let is_present = |cell: &Cell| match cell {
        Cell::Real(value, _) => value.is_finite(),
        _ => *cell != Cell::Blank,
    };
    let levels: Vec<i16> = cells.iter().map(|cell| is_present(cell).into()).collect();
    let values: Option<Vec<_>> = cells
        .iter()
        .filter(|cell| is_present(cell))
        .map(value)
        .collect();
    let values = values
        .ok_or_else(|| ParquetError::General("a column holds values of two types".to_owned()))?;
    column
        .typed::<T>()
        .write_batch(&values, Some(&levels), None)?;
    column.close()
}

fn whole(cell: &Cell) -> Option<i64> {
    match *cell {
        Cell::Integer(value) => value.try_into().ok(),
        Cell::Count(value) => value.try_into().ok(),
        _ => None,
    }
}
