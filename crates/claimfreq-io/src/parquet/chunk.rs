//! One column in one row group.
//!
//! Most columns are stored as a dictionary and a position in it for each row, which is the form of a
//! piece. The `parquet` crate gives only values, so such pages are decoded here.

use std::sync::Arc;

use claimfreq_packed::Codes;
use parquet::basic::Encoding;
use parquet::column::page::{Page, PageReader};
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::ColumnDescriptor;

use super::cells::Decoder;
use super::pages::Pages;
use super::positions::{CODED, add_positions};
use crate::cell::Missing;
use crate::piece::{Cells, MAX_ROWS};
use crate::typed::Style;

/// The code of an entry that no row of the piece has had.
const UNSEEN: u32 = u32::MAX;

pub(super) struct Chunk {
    style: Style,
    /// The categories, if they are ordered.
    order: Option<Arc<[String]>>,
    /// It serves until a page does not use the dictionary, as when that has grown too large.
    coded: Option<Coded>,
    plain: Option<Decoder>,
    rows_done: usize,
}

struct Coded {
    /// A row for each of its entries.
    dictionary: Cells,
    pages: Box<dyn PageReader>,
    /// Those of the rows that have been decoded and not yet taken.
    positions: Vec<u16>,
    has_nulls: bool,
    /// The definition level of a value that is not null.
    present: i16,
}

impl Chunk {
    pub(super) fn new(style: Style, order: Option<Arc<[String]>>) -> Self {
        Self {
            style,
            order,
            coded: None,
            plain: None,
            rows_done: 0,
        }
    }

    /// The next rows. `open` gives the column's pages from the first.
    pub(super) fn next(
        &mut self,
        rows: usize,
        metadata: &ColumnChunkMetaData,
        open: impl Fn() -> Result<Box<dyn PageReader>>,
        missing: &Missing,
    ) -> Result<Cells> {
        let column = metadata.column_descr_ptr();
        if self.rows_done == 0 && metadata.encodings().any(|kind| CODED.contains(&kind)) {
            self.coded = Coded::new(&column, self.style.clone(), open()?, missing);
        }
        let coded = self.coded.as_mut().and_then(|coded| coded.next(rows));
        let cells = match (coded, &mut self.plain) {
            (Some(cells), _) => cells,
            (None, Some(plain)) => plain.next(rows, missing)?,
            // The plain decoder starts over, and also reports any damage that stopped the coded one.
            (None, plain) => {
                self.coded = None;
                let plain = plain.insert(Decoder::new(column, self.style.clone(), open()?));
                for start in (0..self.rows_done).step_by(MAX_ROWS) {
                    plain.next(MAX_ROWS.min(self.rows_done - start), missing)?;
                }
                plain.next(rows, missing)?
            }
        };
        self.rows_done += rows;
        let order = self.order.clone();
        Ok(Cells { order, ..cells })
    }
}

impl Coded {
    fn new(
        column: &ColumnDescriptor,
        style: Style,
        mut pages: Box<dyn PageReader>,
        missing: &Missing,
    ) -> Option<Self> {
        let Page::DictionaryPage {
            buf, num_values, ..
        } = pages.next()?.ok()?
        else {
            return None;
        };
        let size = Some(num_values as usize).filter(|&size| size < MAX_ROWS)?;
        // A dictionary is laid out as the page of a column without nulls is.
        let entries = Page::DataPage {
            buf,
            num_values,
            encoding: Encoding::PLAIN,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        let entries = Pages::boxed([Ok(entries)].into_iter());
        let required = ColumnDescriptor::new(column.self_type_ptr(), 0, 0, column.path().clone());
        let mut entries = Decoder::new(required.into(), style, entries);
        Some(Self {
            dictionary: entries.next(size, missing).ok()?,
            pages,
            positions: Vec::new(),
            has_nulls: false,
            present: column.max_def_level(),
        })
    }

    /// The next rows, if they all use the dictionary.
    fn next(&mut self, rows: usize) -> Option<Cells> {
        let size = self.dictionary.codes.rows();
        while self.positions.len() < rows {
            let page = self.pages.next()?.ok()?;
            self.has_nulls |= add_positions(&page, self.present, size as u16, &mut self.positions)?;
        }
        // A piece numbers its cells in order of first appearance.
        let (mut code_of, mut used) = (vec![UNSEEN; size + 1], Vec::new());
        let mut unseen = &self.positions[..rows];
        while used.len() < size + usize::from(self.has_nulls)
            && let Some(row) = (unseen.iter()).position(|&at| code_of[usize::from(at)] == UNSEEN)
        {
            code_of[usize::from(unseen[row])] = used.len() as u32;
            used.push(usize::from(unseen[row]));
            unseen = &unseen[row + 1..];
        }
        let rest = self.positions.split_off(rows);
        let positions = Codes::Shorts(std::mem::replace(&mut self.positions, rest));
        let is_in_order = used.iter().copied().eq(0..used.len());
        let codes = match is_in_order {
            true => positions,
            false => positions.translated(used.len(), &code_of),
        };
        let (mut cells, dictionary) = (Cells::new(Vec::new(), used.len()), &self.dictionary);
        cells.codes = codes.into();
        for position in used {
            match (position < size).then(|| dictionary.codes.get(position)) {
                Some(entry) => cells.add(dictionary.texts.get(entry), dictionary.readings[entry]),
                None => cells.add_null(),
            }
        }
        Some(cells)
    }
}
