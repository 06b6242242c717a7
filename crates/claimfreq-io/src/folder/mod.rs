//! A folder of Parquet or CSV parts, as Spark and its like write a table.

mod listing;

use std::collections::VecDeque;
use std::path::Path;

use self::listing::Part;
use crate::cell::Missing;
use crate::error::Error;
use crate::header::Header;
use crate::options::{Decimal, ReadOptions};
use crate::piece::{Cells, Piece};
use crate::source::{Source, Table};

struct FolderSource {
    options: ReadOptions,
    /// The columns of the first part, then those of its partition.
    header: Header,
    /// The decimal mark that goes with the first part's delimiter.
    usual: Option<Decimal>,
    current: (Part, Table),
    waiting: VecDeque<Part>,
    with_other_fields: bool,
    /// The bytes of the parts that are done, and of them all.
    done: u64,
    size: u64,
}

/// Where a part has a column.
enum Location<'a> {
    Field(usize),
    Partition(&'a str),
}

pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Table, Error> {
    let name = path.display().to_string();
    let (parts, left_out) = listing::parts(path)?;
    if parts.is_empty() {
        return Err(Error::format(
            &name,
            "it is a folder with no Parquet or CSV files",
        ));
    }
    let (size, mut waiting) = (
        parts.iter().map(|part| part.size).sum(),
        VecDeque::from(parts),
    );
    let (part, mut first) =
        open_next(&mut waiting, options)?.ok_or_else(|| Error::no_rows(&name))?;
    let mut header = first.header.clone();
    for (column, _) in &part.partition {
        if !header.names.contains(column) {
            header.data_columns.push(header.names.len());
            header.names.push(column.clone());
        }
    }
    Ok(Table {
        name,
        header: header.clone(),
        storage: first.storage.clone(),
        hints: first.hints,
        warnings: first.warnings.drain(..).chain(left_out).collect(),
        source: Box::new(FolderSource {
            options: options.clone(),
            header,
            usual: first.hints.usual,
            current: (part, first),
            waiting,
            with_other_fields: false,
            done: 0,
            size,
        }),
    })
}

/// The next part that has any lines.
fn open_next(
    waiting: &mut VecDeque<Part>,
    options: &ReadOptions,
) -> Result<Option<(Part, Table)>, Error> {
    while let Some(part) = waiting.pop_front() {
        let table = match part.size {
            0 => Err(Error::format(
                &part.path.display().to_string(),
                "it is damaged (it is empty)",
            )),
            _ => options.open_file(&part.path),
        };
        if !matches!(table, Err(Error::NoRows { .. })) {
            return Ok(Some((part, table?)));
        }
    }
    Ok(None)
}

impl FolderSource {
    /// The next pieces of the current part, with their columns in the order of `fields`.
    fn next_of_part(&mut self, fields: &[usize]) -> Result<Option<Vec<Piece>>, Error> {
        let (part, table) = &mut self.current;
        let locate = |&field: &usize| {
            let name = self.header.name(field);
            let partition = part.partition.iter().find(|(column, _)| *column == name);
            match (table.header.find(&table.name, &name), partition) {
                (Ok(field), None) => Ok(Location::Field(field)),
                (Ok(field), _) if table.header.names[field] == name => Ok(Location::Field(field)),
                (_, Some((_, value))) => Ok(Location::Partition(value)),
                (Err(Error::UnknownColumn { .. }), _) => Err(Error::format(
                    &table.name,
                    format!("it lacks the column {name}, which the first part has"),
                )),
                (Err(error), _) => Err(error),
            }
        };
        let locations = fields.iter().map(locate).collect::<Result<Vec<_>, _>>();
        let stored: Vec<_> = (locations.iter().flatten())
            .filter_map(|location| match location {
                Location::Field(field) => Some(*field),
                Location::Partition(_) => None,
            })
            .collect();
        // A part without rows need not have the columns.
        let Some(mut pieces) = table.source.next_round(&stored)? else {
            return Ok(None);
        };
        pieces.retain(|piece| piece.rows > 0);
        if pieces.is_empty() {
            return Ok(Some(pieces));
        }
        let locations = locations?;
        if self
            .usual
            .zip(table.hints.usual)
            .is_some_and(|(first, this)| first != this)
        {
            return Err(Error::format(
                &table.name,
                "it has another delimiter than the first part",
            ));
        }
        let missing = Missing::new(&self.options);
        for piece in &mut pieces {
            piece.warnings.append(&mut table.warnings);
            for (position, location) in locations.iter().enumerate() {
                if let Location::Partition(value) = location {
                    piece
                        .columns
                        .insert(position, Cells::constant(piece.rows, value, &missing));
                }
            }
            // The other fields are known by their positions, which hold only under the same header.
            if !self.header.names.starts_with(&table.header.names) {
                piece.other_fields.clear();
            }
        }
        Ok(Some(pieces))
    }
}

impl Source for FolderSource {
    fn next_round(&mut self, fields: &[usize]) -> Result<Option<Vec<Piece>>, Error> {
        loop {
            if self.with_other_fields {
                self.current.1.source.include_other_fields();
            }
            if let Some(pieces) = self.next_of_part(fields)? {
                return Ok(Some(pieces));
            }
            let Some(next) = open_next(&mut self.waiting, &self.options)? else {
                return Ok(None);
            };
            self.done += std::mem::replace(&mut self.current, next).0.size;
        }
    }

    fn include_other_fields(&mut self) {
        self.with_other_fields = true;
    }

    fn progress(&self) -> (u64, Option<u64>) {
        (
            self.done + self.current.1.source.progress().0,
            Some(self.size),
        )
    }
}
