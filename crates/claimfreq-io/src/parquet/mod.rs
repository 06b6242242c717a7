//! Parquet files, and folders of them as Spark writes a table.

mod cells;
mod folder;
mod pages;
mod part;

use std::collections::VecDeque;
use std::path::Path;

use self::pages::Store;
use self::part::{OpenPart, Part};
use crate::cell::Missing;
use crate::error::Error;
use crate::guard::guarded;
use crate::options::ReadOptions;
use crate::piece::Piece;
use crate::source::{Source, Storage, Table};

struct ParquetSource {
    names: Vec<String>,
    missing: Missing,
    current: OpenPart,
    waiting: VecDeque<Part>,
    /// The bytes of the parts that are done, and of them all.
    done: u64,
    size: u64,
}

pub(crate) fn open_path(path: &Path, options: &ReadOptions) -> Result<Table, Error> {
    open(&path.display().to_string(), folder::parts(path)?, options)
}

pub(crate) fn open_bytes(
    name: &str,
    bytes: Vec<u8>,
    options: &ReadOptions,
) -> Result<Table, Error> {
    let part = Part {
        name: name.to_owned(),
        size: bytes.len() as u64,
        store: Store::Memory(bytes.into()),
        partition: Vec::new(),
    };
    open(name, vec![part], options)
}

fn open(name: &str, parts: Vec<Part>, options: &ReadOptions) -> Result<Table, Error> {
    let size = parts.iter().map(|part| part.size).sum();
    let mut waiting = VecDeque::from(parts);
    let first = waiting
        .pop_front()
        .ok_or_else(|| Error::format(name, "it is a folder with no Parquet files"))?;
    let current = guarded(name, || first.open())?;
    let names = current.names();
    let columns = names
        .iter()
        .map(|name| (name.clone(), Storage::Plain))
        .collect();
    let source = ParquetSource {
        names,
        missing: Missing::new(options),
        current,
        waiting,
        done: 0,
        size,
    };
    Ok(Table::typed(name, columns, options, source))
}

impl Source for ParquetSource {
    fn next_round(&mut self, fields: &[usize]) -> Result<Option<Vec<Piece>>, Error> {
        let names: Vec<_> = fields
            .iter()
            .map(|&field| self.names[field].as_str())
            .collect();
        loop {
            let file = self.current.part.name.clone();
            if let Some(piece) = guarded(&file, || self.current.next_piece(&names, &self.missing))?
            {
                return Ok(Some(vec![piece]));
            }
            let Some(next) = self.waiting.pop_front() else {
                return Ok(None);
            };
            self.done += self.current.part.size;
            self.current = guarded(&next.name.clone(), || next.open())?;
        }
    }

    fn progress(&self) -> (u64, Option<u64>) {
        (self.done + self.current.bytes_done(), Some(self.size))
    }
}
