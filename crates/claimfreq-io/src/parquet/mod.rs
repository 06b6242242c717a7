//! A Parquet file, a piece at a time.

mod cells;
mod pages;
mod schema;

use std::path::Path;
use std::sync::Arc;

use parquet::file::metadata::ParquetMetaData;
use rayon::prelude::*;

use self::cells::{Decoder, style};
use self::pages::Store;
use self::schema::Annotation;
use crate::cell::Missing;
use crate::error::Error;
use crate::guard::{damaged, guarded};
use crate::options::ReadOptions;
use crate::piece::{MAX_ROWS, Piece};
use crate::place::Origin;
use crate::source::{Source, Storage, Table};

struct ParquetSource {
    store: Store,
    size: u64,
    metadata: ParquetMetaData,
    annotations: Vec<Annotation>,
    origin: Arc<Origin>,
    missing: Missing,
    next_group: usize,
    decoders: Vec<Decoder>,
    rows_left_in_group: usize,
    rows_done: u64,
    rows: u64,
}

pub(crate) fn open_path(path: &Path, options: &ReadOptions) -> Result<Table, Error> {
    let name = path.display().to_string();
    let size = path
        .metadata()
        .map_err(|error| Error::io(&name, error))?
        .len();
    guarded(&name, || {
        open(&name, Store::File(path.to_owned()), size, options)
    })
}

pub(crate) fn open_bytes(
    name: &str,
    bytes: Vec<u8>,
    options: &ReadOptions,
) -> Result<Table, Error> {
    let size = bytes.len() as u64;
    guarded(name, || {
        open(name, Store::Memory(bytes.into()), size, options)
    })
}

fn open(name: &str, store: Store, size: u64, options: &ReadOptions) -> Result<Table, Error> {
    let metadata = store.metadata().map_err(|error| damaged(name, error))?;
    let (file, groups) = (metadata.file_metadata(), metadata.row_groups().iter());
    let rows: i128 = groups.map(|group| i128::from(group.num_rows())).sum();
    // Some writers leave the file's own count at zero.
    if rows != file.num_rows().into() && file.num_rows() != 0 {
        return Err(damaged(name, "its row groups do not add up to its rows"));
    }
    let annotations = schema::annotations(file);
    // A struct's field is named `car.power`.
    let columns =
        file.schema_descr()
            .columns()
            .iter()
            .zip(&annotations)
            .map(|(column, annotation)| {
                let storage = if annotation.is_categorical {
                    Storage::Categorical
                } else {
                    Storage::Plain
                };
                (column.path().string(), storage)
            });
    let columns = columns.collect();
    let source = ParquetSource {
        store,
        size,
        metadata,
        annotations,
        origin: Origin::new(name, "row"),
        missing: Missing::new(options),
        next_group: 0,
        decoders: Vec::new(),
        rows_left_in_group: 0,
        rows_done: 0,
        rows: rows.try_into().map_err(|error| damaged(name, error))?,
    };
    Ok(Table::typed(name, columns, options, source))
}

impl ParquetSource {
    fn next_piece(&mut self, fields: &[usize]) -> Result<Option<Piece>, Error> {
        let file = &self.origin.name;
        while self.rows_left_in_group == 0 {
            let Some(group) = self.metadata.row_groups().get(self.next_group) else {
                return Ok(None);
            };
            self.rows_left_in_group =
                usize::try_from(group.num_rows()).map_err(|error| damaged(file, error))?;
            if self.rows_left_in_group > 0 {
                self.decoders = fields
                    .iter()
                    .map(|&field| self.decoder(field))
                    .collect::<Result<_, _>>()?;
            }
            self.next_group += 1;
        }
        let rows = self.rows_left_in_group.min(MAX_ROWS);
        let decoders = self.decoders.par_iter_mut();
        let columns: Vec<_> = decoders
            .map(|decoder| decoder.next(rows, &self.missing))
            .collect();
        let columns = columns.into_iter().collect::<Result<_, _>>();
        let columns = columns.map_err(|error| damaged(file, error))?;
        let piece = Piece::new(rows, columns, &self.origin, self.rows_done + 1);
        self.rows_left_in_group -= rows;
        self.rows_done += rows as u64;
        Ok(Some(piece))
    }

    /// The values of a column in the next row group.
    fn decoder(&self, field: usize) -> Result<Decoder, Error> {
        let file = &self.origin.name;
        let chunk = self.metadata.row_group(self.next_group).column(field);
        let column = chunk.column_descr_ptr();
        let annotation = &self.annotations[field];
        let recorded = annotation
            .style
            .clone()
            .filter(|_| column.max_rep_level() == 0);
        let style = (recorded.unwrap_or_else(|| style(&column, annotation.zone.as_deref())))
            .map_err(|reason| Error::column_type(file, &column.path().string(), &reason))?;
        let pages = self.store.pages(chunk, self.rows_left_in_group);
        let mut decoder = Decoder::new(column, style, pages.map_err(|error| damaged(file, error))?);
        if annotation.is_ordered {
            decoder.order = self.store.dictionary(chunk, self.rows_left_in_group);
        }
        Ok(decoder)
    }
}

impl Source for ParquetSource {
    fn next_round(&mut self, fields: &[usize]) -> Result<Option<Vec<Piece>>, Error> {
        let origin = Arc::clone(&self.origin);
        Ok(guarded(&origin.name, || self.next_piece(fields))?.map(|piece| vec![piece]))
    }

    fn progress(&self) -> (u64, Option<u64>) {
        let share = self.rows_done as f64 / self.rows.max(1) as f64;
        ((self.size as f64 * share).ceil() as u64, Some(self.size))
    }
}
