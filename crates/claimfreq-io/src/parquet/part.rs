//! One Parquet file, a piece at a time.

use std::sync::Arc;

use parquet::file::metadata::ParquetMetaData;
use rayon::prelude::*;

use super::cells::{Decoder, style};
use super::pages::Store;
use crate::cell::Missing;
use crate::error::Error;
use crate::guard::damaged;
use crate::piece::{Cells, MAX_ROWS, Piece};
use crate::place::Origin;

pub(super) struct Part {
    pub(super) name: String,
    pub(super) size: u64,
    pub(super) store: Store,
    /// The columns that the folders above it name, as in `year=2024`, with their values.
    pub(super) partition: Vec<(String, String)>,
}

pub(super) struct OpenPart {
    pub(super) part: Part,
    metadata: ParquetMetaData,
    origin: Arc<Origin>,
    next_group: usize,
    feeds: Vec<Feed>,
    rows_left_in_group: usize,
    rows_done: u64,
}

enum Feed {
    Stored(Box<Decoder>),
    /// A column that a folder's name stands for.
    Constant(String),
}

impl Part {
    pub(super) fn open(self) -> Result<OpenPart, Error> {
        let metadata = self
            .store
            .metadata()
            .map_err(|error| damaged(&self.name, error))?;
        let rows: i128 = metadata
            .row_groups()
            .iter()
            .map(|group| i128::from(group.num_rows()))
            .sum();
        if rows != metadata.file_metadata().num_rows().into() {
            return Err(damaged(
                &self.name,
                "its row groups do not add up to its rows",
            ));
        }
        Ok(OpenPart {
            origin: Origin::new(&self.name, "row"),
            part: self,
            metadata,
            next_group: 0,
            feeds: Vec::new(),
            rows_left_in_group: 0,
            rows_done: 0,
        })
    }
}

impl OpenPart {
    /// The file's columns, a struct's field as `car.power`, then those of its partition.
    pub(super) fn names(&self) -> Vec<String> {
        let columns = self.metadata.file_metadata().schema_descr().columns();
        let mut names: Vec<_> = columns
            .iter()
            .map(|column| column.path().string())
            .collect();
        for (name, _) in &self.part.partition {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        names
    }

    pub(super) fn bytes_done(&self) -> u64 {
        let rows = self.metadata.file_metadata().num_rows().max(1);
        (self.part.size as f64 * self.rows_done as f64 / rows as f64) as u64
    }

    pub(super) fn next_piece(
        &mut self,
        names: &[&str],
        missing: &Missing,
    ) -> Result<Option<Piece>, Error> {
        while self.rows_left_in_group == 0 {
            let Some(group) = self.metadata.row_groups().get(self.next_group) else {
                return Ok(None);
            };
            self.rows_left_in_group = usize::try_from(group.num_rows())
                .map_err(|error| damaged(&self.part.name, error))?;
            if self.rows_left_in_group > 0 {
                self.feeds = names
                    .iter()
                    .map(|name| self.feed(name))
                    .collect::<Result<_, _>>()?;
            }
            self.next_group += 1;
        }
        let rows = self.rows_left_in_group.min(MAX_ROWS);
        let columns: Vec<_> = self
            .feeds
            .par_iter_mut()
            .map(|feed| match feed {
                Feed::Stored(decoder) => decoder.next(rows, missing),
                Feed::Constant(text) => {
                    let mut cells = Cells::new(vec![0; rows], 1);
                    cells.add_text(text, missing);
                    Ok(cells)
                }
            })
            .collect();
        let columns = columns
            .into_iter()
            .collect::<Result<_, _>>()
            .map_err(|error| damaged(&self.part.name, error))?;
        let piece = Piece::new(rows, columns, &self.origin, self.rows_done + 1);
        self.rows_left_in_group -= rows;
        self.rows_done += rows as u64;
        Ok(Some(piece))
    }

    /// The values of a column in the next row group.
    fn feed(&self, name: &str) -> Result<Feed, Error> {
        let Part {
            name: file,
            store,
            partition,
            ..
        } = &self.part;
        let chunks = self.metadata.row_group(self.next_group).columns();
        let Some(chunk) = chunks
            .iter()
            .find(|chunk| chunk.column_path().string() == name)
        else {
            return match partition.iter().find(|(column, _)| column == name) {
                Some((_, value)) => Ok(Feed::Constant(value.clone())),
                None => Err(Error::format(
                    file,
                    format!("it lacks the column {name}, which the first part has"),
                )),
            };
        };
        let column = chunk.column_descr_ptr();
        let style = style(&column, None).map_err(|why| Error::column_type(file, name, &why))?;
        let pages = store
            .pages(chunk, self.rows_left_in_group)
            .map_err(|error| damaged(file, error))?;
        Ok(Feed::Stored(Box::new(Decoder::new(column, style, pages))))
    }
}
