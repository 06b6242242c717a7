//! A Parquet file, a piece at a time.

mod cells;
mod chunk;
mod pages;
mod positions;
mod schema;

use std::path::Path;
use std::sync::Arc;

use parquet::file::metadata::ParquetMetaData;
use rayon::prelude::*;

use self::cells::style;
use self::chunk::Chunk;
use self::pages::Store;
use self::schema::Annotation;
use crate::cell::Missing;
use crate::error::Error;
use crate::guard::{damaged, guarded};
use crate::options::ReadOptions;
use crate::piece::{Cells, MAX_ROWS, Piece};
use crate::place::Origin;
use crate::source::{Source, Storage, Table};

/// The most whole pieces in one round. It then spans several row groups of the usual sizes, so that no
/// thread waits for the one column of a group that is slow to decode.
const ROUND_PIECES: usize = 4;
/// A round has fewer if its pieces would have more columns than this in all, which bounds its memory.
const ROUND_COLUMNS: usize = 48;

struct ParquetFile {
    store: Store,
    metadata: ParquetMetaData,
    annotations: Vec<Annotation>,
    origin: Arc<Origin>,
    missing: Missing,
}

/// A row group that is being read.
struct Group {
    index: usize,
    rows_left: usize,
    /// A column's chunk is open only from its first row to its last.
    chunks: Vec<Option<Chunk>>,
}

struct ParquetSource {
    file: ParquetFile,
    size: u64,
    next_group: usize,
    /// The row group that the last round did not finish.
    unfinished: Option<Group>,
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
    let file = ParquetFile {
        store,
        metadata,
        annotations,
        origin: Origin::new(name, "row"),
        missing: Missing::new(options),
    };
    let source = ParquetSource {
        file,
        size,
        next_group: 0,
        unfinished: None,
        rows_done: 0,
        rows: rows.try_into().map_err(|error| damaged(name, error))?,
    };
    Ok(Table::typed(name, columns, options, source))
}

impl ParquetSource {
    fn next_pieces(&mut self, fields: &[usize]) -> Result<Option<Vec<Piece>>, Error> {
        let pieces = (ROUND_COLUMNS / fields.len().max(1)).clamp(1, ROUND_PIECES);
        let (file, mut room) = (&self.file, pieces * MAX_ROWS);
        // Each group of this round, with the rows of each piece that it gives.
        let mut groups = Vec::<(Group, Vec<usize>)>::new();
        while room >= MAX_ROWS
            && (self.unfinished.is_some() || self.next_group < file.metadata.num_row_groups())
        {
            let mut group = match self.unfinished.take() {
                Some(group) => group,
                None => {
                    self.next_group += 1;
                    file.group(self.next_group - 1, fields.len())?
                }
            };
            let rows = group.rows_left.min(room);
            let sizes = (0..rows)
                .step_by(MAX_ROWS)
                .map(|start| MAX_ROWS.min(rows - start));
            (group.rows_left, room) = (group.rows_left - rows, room - rows);
            groups.push((group, sizes.collect()));
        }
        let read = |(group, sizes): &mut (Group, Vec<usize>)| {
            let columns = group.chunks.par_iter_mut().zip(fields).with_max_len(1);
            let of_column = |(chunk, &field): (&mut Option<Chunk>, &usize)| {
                let cells = sizes
                    .iter()
                    .map(|&rows| file.next_cells(chunk, group.index, field, rows));
                let cells = cells.collect::<Result<Vec<_>, _>>();
                chunk.take_if(|_| group.rows_left == 0);
                cells.map(Vec::into_iter)
            };
            columns.map(of_column).collect::<Vec<_>>()
        };
        let read: Vec<_> = groups.par_iter_mut().with_max_len(1).map(read).collect();
        let mut pieces = Vec::new();
        for ((group, sizes), columns) in groups.into_iter().zip(read) {
            let mut columns: Vec<_> = columns.into_iter().collect::<Result<_, _>>()?;
            for rows in sizes {
                let cells = columns.iter_mut().filter_map(Iterator::next).collect();
                pieces.push(Piece::new(rows, cells, &file.origin, self.rows_done + 1));
                self.rows_done += rows as u64;
            }
            self.unfinished = Some(group).filter(|group| group.rows_left > 0);
        }
        Ok((!pieces.is_empty()).then_some(pieces))
    }
}

impl ParquetFile {
    fn group(&self, index: usize, columns: usize) -> Result<Group, Error> {
        let rows = usize::try_from(self.metadata.row_group(index).num_rows());
        Ok(Group {
            index,
            rows_left: rows.map_err(|error| damaged(&self.origin.name, error))?,
            chunks: (0..columns).map(|_| None).collect(),
        })
    }

    /// The next rows of a column in a row group. At the first, it opens the `chunk`.
    fn next_cells(
        &self,
        chunk: &mut Option<Chunk>,
        group: usize,
        field: usize,
        rows: usize,
    ) -> Result<Cells, Error> {
        let (file, group) = (&self.origin.name, self.metadata.row_group(group));
        let (metadata, all_rows) = (group.column(field), group.num_rows() as usize);
        let chunk = match chunk {
            Some(chunk) => chunk,
            None => {
                let (column, annotation) = (metadata.column_descr(), &self.annotations[field]);
                let recorded = annotation
                    .style
                    .clone()
                    .filter(|_| column.max_rep_level() == 0);
                let style = (recorded.unwrap_or_else(|| style(column, annotation.zone.as_deref())))
                    .map_err(|reason| Error::column_type(file, &column.path().string(), &reason))?;
                let order = annotation
                    .is_ordered
                    .then(|| self.store.dictionary(metadata, all_rows));
                chunk.insert(Chunk::new(style, order.flatten()))
            }
        };
        let open = || self.store.pages(metadata, all_rows);
        (chunk.next(rows, metadata, open, &self.missing)).map_err(|error| damaged(file, error))
    }
}

impl Source for ParquetSource {
    fn next_round(&mut self, fields: &[usize]) -> Result<Option<Vec<Piece>>, Error> {
        let origin = Arc::clone(&self.file.origin);
        guarded(&origin.name, || self.next_pieces(fields))
    }

    fn progress(&self) -> (u64, Option<u64>) {
        let share = self.rows_done as f64 / self.rows.max(1) as f64;
        ((self.size as f64 * share).ceil() as u64, Some(self.size))
    }
}
